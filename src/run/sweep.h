/* A variable that the objective rounds has no slope, so a search can end although its next value is
 * better. The sweep moves each variable of the leader both ways, and for as long as f stays exactly
 * the same or falls, twice as far. */
#ifndef QNES_SWEEP_H
#define QNES_SWEEP_H

#include "ground/search.h"

typedef struct sweep {
    const ground *ground;
    bool has_gained; /* more than the tolerances, beyond a stretch without a slope */

    int coordinate;
    double *centre; /* the leader when this coordinate's turn began */
    double value;
    int doublings;
    double latest[2]; /* the value on each side; NaN once that side is done */
    bool tied[2];
    double *change;
} sweep;

void sweep_reserve(sweep *self, const ground *ground, arena *memory);
void sweep_begin(sweep *self);
void sweep_propose(const sweep *self, batch *batch);

/* True once the sweep is over. */
bool sweep_absorb(sweep *self, const batch *batch);

#endif
