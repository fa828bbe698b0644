/* Constrained problems with a planted minimum, f = 0 at a random point.
 *
 * Each constraint is a random plane, bent. The objective is a convex bowl less the constraints
 * times their multipliers, so the Lagrangian is that bowl and no feasible point is lower. Members
 * left at zero are neutral. */
#ifndef ROBUST_PLANTED_H
#define ROBUST_PLANTED_H

#include "simulation.h"

/* What is wrong with the objective, or with each constraint. */
typedef struct flaws {
    double noise;          /* a standard deviation */
    double quantum;        /* values are rounded to a multiple of it */
    double failure_chance; /* of NaN */
    bool has_wall;         /* NaN just past the minimum */
    bool fails_outside;    /* NaN wherever the first constraint is broken */
    bool is_clipped;       /* at 0, from below */
    bool has_kinks;        /* at the minimum */
} flaws;

typedef struct planting {
    unsigned n;
    unsigned holding;  /* inequalities with a multiplier */
    unsigned touching; /* those that are active without one */
    unsigned slack;    /* those that are not active */
    unsigned equalities;
    unsigned copies;          /* further copies of every constraint */
    double unit_decades;      /* the constraints' units run from 10^-this to 10^this */
    unsigned declared_period; /* every such constraint is not bent, and is declared linear */
    flaws objective, constraints;
} planting;

typedef struct planted {
    const planting *plan;
    unsigned seed;
    unsigned inequalities, count; /* with the copies */
    gsl_rng *random;
    double *minimum, *start; /* the start is infeasible */
    double *units;
    double *normals;
    double *step, *lower, *upper;
    double *rows; /* those that are declared, to which `linear` points */
    const double **linear;
} planted;

void planted_open(planted *self, const planting *plan, unsigned seed);
void planted_close(planted *self);

/* A global run gets bounds, and a budget to end it. */
qnes_settings planted_settings(const planted *self, bool global);

/* Its data is the `planted`. */
simulation planted_evaluate;

/* The greater of |f| and the worst violation, without noise, rounding, NaN and units. */
double planted_error(const planted *self, const double *x);

/* The diagonal of the Lagrangian's Hessian at the minimum. The rest of it is zero. */
double planted_curvature(unsigned index);

#endif
