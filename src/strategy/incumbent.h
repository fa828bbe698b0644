/* The best point of a constrained local search: the lowest feasible one, or else the least
 * infeasible. The search itself may be elsewhere, and may end at a worse point. */
#ifndef QNES_INCUMBENT_H
#define QNES_INCUMBENT_H

#include "ground/search.h"

typedef struct incumbent {
    ground *ground;
    evaluation best;
    double *scratch;
} incumbent;

void incumbent_reserve(incumbent *self, ground *ground, arena *memory);

/* At the current point. */
void incumbent_begin(incumbent *self);
void incumbent_absorb(incumbent *self, const batch *batch);

/* Only takes note of how point k has changed the constraints. */
void incumbent_see(incumbent *self, const batch *batch, int k);

bool incumbent_is_feasible(const incumbent *self);

/* Makes it the current point. */
void incumbent_restore(const incumbent *self);

/* Whether, after this ending, the run's answer would be a point that the search has merely passed.
 */
bool incumbent_beats_current(const incumbent *self, qnes_status ending);

#endif
