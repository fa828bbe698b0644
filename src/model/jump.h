/* Tells a jump from a kink, by bisecting the steepest chord from the centre. Across a kink the
 * difference in f halves with the chord. Across a jump, as of an adaptive solver, it stays. */
#ifndef QNES_JUMP_H
#define QNES_JUMP_H

#include "ground/batch.h"
#include "surface.h"

typedef struct jump {
    int dimension;
    double *ends[2];
    double values[2];
    double first; /* the difference at the beginning */
    int halvings;
    double height; /* the result; 0 if f is continuous there */
} jump;

void jump_reserve(jump *self, int dimension, arena *memory);
void jump_begin(jump *self, const surface *surface);
void jump_propose(const jump *self, batch *batch);

/* True once the height is known. */
bool jump_absorb(jump *self, const batch *batch);

#endif
