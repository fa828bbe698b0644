/* A frame: samples of f along each column of Z. One sample gives a slope; a mirrored pair gives a
 * curvature too. Samples that fail, or that say nothing, are taken again in a further batch. */
#ifndef QNES_FRAME_H
#define QNES_FRAME_H

#include <stdbool.h>

#include "../arena.h"
#include "../phase.h"

/* The samples along one column, at x + offset z. */
typedef struct ray {
    int wanted;  /* 0, 1 or 2 */
    int count;   /* with a value */
    int pending; /* in the current batch */
    double offset[2];
    double rise[2]; /* f there, less f(x) */
    double radius;
    double limit[2]; /* of offsets ahead and behind, set by bounds and by failures */
    int failures, widenings;

    double slope;
    double curvature; /* NaN unless measured */
} ray;

typedef struct frame {
    ray *rays;
    bool calibrating; /* nothing is known yet of the columns' scales */
    double ceiling;   /* a rise above this is a wall, not a slope */
    bool damaged;     /* some sample has failed */
} frame;

void frame_reserve(frame *self, int dimension, arena *memory);

/* Plans `samples` samples along each column. The caller may then lower a ray's `wanted`. */
void frame_begin(qnes_solver *solver, int samples, double radius, double ceiling);

#endif
