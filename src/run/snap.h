/* Once the search has ended, coordinates that stopped just short of a bound are tried on it. */
#ifndef QNES_SNAP_H
#define QNES_SNAP_H

#include "ground/search.h"

/* Adds that point, unless it is the leader. `blur` is how far each coordinate could be off. */
void snap_propose(const ground *ground, const double *blur, batch *batch);

#endif
