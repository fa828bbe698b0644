/* The points that meet the bounds and the declared linear constraints, in the user's units.
 * Distances are measured in initial steps. */
#ifndef QNES_POLYTOPE_H
#define QNES_POLYTOPE_H

#include "ground/active_set.h"
#include "ground/space.h"

typedef struct polytope {
    int n;
    int count;         /* of the declared constraints */
    int *index;        /* the user's, of each */
    double *rows;      /* a, then b, of each a·x − b */
    bool *is_equality; /* as declared, or as the others leave it no room */
    double *lower, *upper, *steps;

    active_set set;
    double *normal, *move;
} polytope;

void polytope_reserve(polytope *self, int n, int count, arena *memory);
void polytope_init(polytope *self, const qnes_settings *settings);

static inline double *polytope_row(const polytope *self, int i)
{
    return matrix_column(self->rows, self->n + 1, i);
}

/* a·x − b */
double polytope_value(const polytope *self, int i, const double *x);

/* The largest value of constraint i that counts as met at x, whatever its tolerance. */
double polytope_rounding(const polytope *self, int i, const double *x);

/* Moves x to the nearest point. If there is none, the error names what contradicts each other. */
qnes_status polytope_enter(polytope *self, double *x, qnes_error *error);

/* Writes a point near x that is clear of all inequalities and bounds. Those of which no point is
 * clear become equalities, or fix their variable. */
void polytope_find_interior(polytope *self, const double *x, double *interior);

/* Whether x, which meets the equalities, is within the bounds and clear of the inequalities. */
bool polytope_contains(const polytope *self, const double *x);

/* Moves such an x this many times the way to the nearest point that is. */
void polytope_approach(polytope *self, double *x, double times);

#endif
