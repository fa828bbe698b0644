/* Where offspring keep failing on one side, the distribution flattens against that wall and so can
 * slide along it (after Arnold and Hansen 2012). Without this, σ collapses at the first contact. */
#ifndef QNES_WALL_H
#define QNES_WALL_H

#include "offspring.h"

typedef struct wall {
    double *normal; /* a fading sum of the directions that failed, in the coordinates of A */
    double *image;  /* A times that */
} wall;

void wall_reserve(wall *self, int dimension, arena *memory);
void wall_reset(wall *self, int dimension);

/* Flattens A, keeping det A = 1. Returns the factor by which σ must shrink so that the directions
 * along the wall keep their length: 1 if no offspring failed. */
double wall_flatten(wall *self, const offspring *offspring, double *factor);

#endif
