/* Refines the Hessian at a minimum by surveys. It proves it if two in a row agree, and otherwise
 * stalls. */
#ifndef QNES_REFINEMENT_H
#define QNES_REFINEMENT_H

#include "iteration.h"

typedef struct refinement {
    iteration *now; /* borrowed from the secant search, whose model receives the result */
    int surveys;
} refinement;

void refinement_begin(refinement *self, iteration *now, handover from);
void refinement_propose(refinement *self, batch *batch);
event refinement_absorb(refinement *self, const batch *batch);

#endif
