/* Once the search has ended, coordinates that stopped just short of a bound are tried on it. */
#ifndef QNES_BOUND_TRIAL_H
#define QNES_BOUND_TRIAL_H

#include "ground/search.h"

/* Adds that point, unless it is the leader. `blur` is how far each coordinate could be off. */
void bound_trial_propose(const ground *ground, const double *blur, batch *batch);

#endif
