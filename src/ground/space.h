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
    double *lower; /* the bounds of each coordinate */
    double *upper;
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

/* Also sets n and dimension. */
void space_reserve(space *self, const qnes_settings *settings, arena *memory);
void space_init(space *self, const qnes_settings *settings);

void space_from_user(const space *self, const double *point, double *coordinates);

/* In place: `point` has room for n numbers. Whatever it held, it ends finite and in the bounds. */
void space_to_user(const space *self, double *point);

/* HUGE_VAL for a value that cannot be used, so that it is worse than any other. */
double space_value_from_user(space *self, double value);

/* How many times `direction` can be added to x before a bound is met. If there is such a bound,
 * *blocker, unless NULL, receives its coordinate. */
double space_room(const space *self, const double *x, const double *direction, double sign,
                  int *blocker);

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
