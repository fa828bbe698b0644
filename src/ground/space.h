/* The coordinates in which the search works. Fixed variables are left out. Each of the others, and
 * the objective, is divided by a power of two near its size. That is exact, and it makes a run the
 * same, bit for bit, when the user changes units by a power of two. */
#ifndef QNES_SPACE_H
#define QNES_SPACE_H

#include <stdbool.h>

#include "arena.h"
#include "qnes.h"

typedef struct space {
    int n;         /* the user's variables */
    int dimension; /* d: those that are not fixed */
    int *variable; /* the user's index of each coordinate */
    double *unit;  /* a variable is its coordinate times this */
    double *start; /* of each coordinate */
    double *step;  /* the initial step of each coordinate */

    /* The linear limits: the d coordinates' bounds, then the rows that the user has declared. */
    int limits;
    double *lower, *upper;
    double *normals; /* of the declared rows, each of which changes by about 1 in an initial step */
    double *interior; /* a point that is clear of all limits, if there are such rows */

    double *user_lower; /* the bounds of each variable, made finite */
    double *user_upper;
    double horizon;    /* no minimum has a coordinate this large */
    bool keeps_signs;  /* the user did not choose the steps */
    bool bounded;      /* some coordinate has a bound */
    double value_unit; /* 0 until the objective has given a value to take it from */
} space;

static inline double settings_lower(const qnes_settings *settings, size_t i)
{
    return settings->lower ? settings->lower[i] : -HUGE_VAL;
}

static inline double settings_upper(const qnes_settings *settings, size_t i)
{
    return settings->upper ? settings->upper[i] : HUGE_VAL;
}

/* A fixed variable may be given any start. */
static inline double settings_start(const qnes_settings *settings, size_t i)
{
    bool is_fixed = settings_lower(settings, i) == settings_upper(settings, i);
    return is_fixed ? settings->lower[i] : settings->start[i];
}

/* The initial step of variable i: positive, and no wider than the bounds. */
double settings_step(const qnes_settings *settings, size_t i);

/* Also sets n, dimension and limits. It is for the caller to fill in the declared rows. */
void space_reserve(space *self, const qnes_settings *settings, int rows, arena *memory);
void space_init(space *self, const qnes_settings *settings);

void space_from_user(const space *self, const double *point, double *coordinates);

/* In place: `point` has room for n numbers. Whatever it held, it ends finite and in the bounds. */
void space_to_user(const space *self, double *point);

/* HUGE_VAL for a value that cannot be used, so that it is worse than any other. */
double space_value_from_user(space *self, double value);

static inline bool space_has_rows(const space *self)
{
    return self->limits > self->dimension;
}

static inline double *space_normal(const space *self, int limit)
{
    return self->normals + (size_t)self->dimension * (size_t)(limit - self->dimension);
}

/* What lies between lower[limit] and upper[limit]. */
double space_height(const space *self, int limit, const double *x);

/* How far inside a limit to stay, so that rounding does not cross it. 0 for a bound. */
double space_rounding(const space *self, int limit, const double *x);

/* How many times `direction` can be added to x before a bound is met. If there is such a bound,
 * *blocker, unless NULL, receives its coordinate. */
double space_room(const space *self, const double *x, const double *direction, double sign,
                  int *blocker);

/* The same for the declared rows. */
double space_row_room(const space *self, const double *x, const double *direction, double sign);

/* How far coordinate i alone can move within all limits. */
double space_axis_room(const space *self, const double *x, int i, double sign);

/* How far a search's first samples may take coordinate i from x in the direction of `sign`, bounds
 * apart. Many objectives break, or lie, where a scale or a variance is 0 or negative. So from the
 * start, a step that the user did not choose goes only part of the way to 0. Else HUGE_VAL. */
double space_first_room(const space *self, int i, double x, double sign);

/* A model's span: the longest step along these columns that moves no coordinate by more than its
 * size at x, or than its initial step if that is more. */
double space_span(const space *self, const double *x, const double *factor, int columns);

void space_clamp(const space *self, double *x);

/* Folds coordinate i back into its bounds as mirrors would. True if it comes out reversed. */
bool space_reflect(const space *self, int i, double *coordinate);

#endif
