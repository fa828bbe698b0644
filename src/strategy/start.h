/* The beginning of a local search: a point at which the objective has a value. */
#ifndef QNES_START_H
#define QNES_START_H

#include "ground/search.h"

typedef struct start {
    const ground *ground;
    int round; /* of the search around the leader; −1 while the leader itself is tried */
} start;

/* Returns the most points that a batch will need. */
int start_reserve(start *self, const ground *ground);

void start_begin(start *self);
void start_propose(const start *self, batch *batch);

/* The leader tells how the batch went. */
event start_absorb(start *self);

#endif
