/* The best point told, in the user's units: the lowest feasible one, else the least infeasible. */
#ifndef QNES_BEST_H
#define QNES_BEST_H

#include "ground/search.h"

typedef struct best {
    const ground *ground;
    double *point;
    double value; /* NaN until a point has been usable */
    double *constraints;
    double *multipliers; /* NaN unless a search has converged here */
    double violation;    /* 0 if it is feasible */
    size_t worst;        /* the constraint with that violation */
    bool is_recent;      /* the current local search found it, so that search's scales judge it */
} best;

void best_reserve(best *self, const ground *ground, arena *memory);

/* Whether the objective and all constraints have finite values. */
bool best_can_use(const best *self, double value, const double *constraints);

/* Forgets all else. If these values cannot be used, only the point is kept. */
void best_reset(best *self, const double *point, double value, const double *constraints);

/* Among equal points the earliest stays, unless `wins_ties`. */
void best_offer(best *self, const double *point, double value, const double *constraints,
                bool wins_ties);

/* A local search is over, and stands `here`. `scratch` has room for a point. */
void best_close_search(best *self, const evaluation *here, bool converged, double *scratch);

#endif
