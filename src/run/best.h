/* The best point told, in the user's units: the lowest feasible one, else the least infeasible. */
#ifndef QNES_BEST_H
#define QNES_BEST_H

#include "ground/search.h"
#include "presolve.h"

/* An evaluation as the user tells it. */
typedef struct told {
    const double *point;
    double value;
    const double *constraints;
    const double *residuals;
} told;

typedef struct best {
    const ground *ground;
    const presolve *presolve;
    int count;        /* of the user's constraints, */
    int inequalities; /* and of those that come first */
    double *point;
    double value; /* NaN until a point has been usable */
    double *constraints;
    double *inner; /* the same, as the searches see them */
    double *residuals;
    double *multipliers; /* NaN unless a search has converged here */
    double violation;    /* 0 if it is feasible */
    size_t worst;        /* the constraint with that violation */
    bool is_recent;      /* the current local search found it, so that search's scales judge it */
    double *scratch;
} best;

void best_reserve(best *self, const ground *ground, const presolve *presolve,
                  const qnes_settings *settings, arena *memory);

/* Writes the constraints that the searches see. False if the point cannot be used. */
bool best_read(const best *self, told evaluation, double *inner);

/* The violation of the worst declared constraint, or 0. `worst` may be NULL. */
double best_declared_violation(const best *self, told evaluation, size_t *worst);

/* Forgets all else. If these outputs cannot be used, only the point is kept. */
void best_reset(best *self, told evaluation);

/* Among equal points the earliest stays, unless `wins_ties`. */
void best_offer(best *self, told evaluation, bool wins_ties);

/* A local search is over at the current point, which is `point` for the user. */
void best_close_search(best *self, const double *point, bool converged);

#endif
