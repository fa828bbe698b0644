/* The multipliers of the declared constraints. Those of the inequalities are the search's own. It
 * never leaves an equality, so each of those takes one more point, just off it. */
#ifndef QNES_SENSITIVITY_H
#define QNES_SENSITIVITY_H

#include "best.h"

typedef struct sensitivity {
    const ground *ground;
    const presolve *presolve;
    best *best;
    double *forces; /* for each row of the tableau */
    int row;        /* whose point comes next */
} sensitivity;

void sensitivity_reserve(sensitivity *self, const ground *ground, const presolve *presolve,
                         best *best, arena *memory);

/* After a search has converged at the best point. It `leaves` the equalities, or their multipliers
 * stay unknown. */
void sensitivity_begin(sensitivity *self, bool leaves);

/* Its points are the user's own. It adds none once it is done. */
void sensitivity_propose(const sensitivity *self, batch *batch);
void sensitivity_absorb(sensitivity *self, const batch *batch);

#endif
