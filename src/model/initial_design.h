/* The model search's first samples: a frame along the axes. It finds steps that the outputs notice
 * and can bear, and gives the surrogate its first shape. The frame is mirrored, for the curvatures,
 * unless constraints or residuals make the slopes worth more. */
#ifndef QNES_INITIAL_DESIGN_H
#define QNES_INITIAL_DESIGN_H

#include "ground/frame.h"
#include "surrogate.h"

typedef struct initial_design {
    surrogate *surrogate;
    frame frame;
    double *steps;     /* set by the search; then changed to those that were taken */
    double *axes;      /* the frame's columns */
    bool keeps_inside; /* set by the search, as for the merit */
    double response;   /* the largest change in f that the frame has met */

    bool *is_deaf; /* a broken constraint that no sample has changed */
    double *values, *responses;
    double *slopes, *curvatures, *stretches;
} initial_design;

void initial_design_reserve(initial_design *self, surrogate *surrogate, arena *memory);

/* Around the surrogate's centre, which is all that its memory holds. The frame is then proposed as
 * any other. `size` is one that f has had. */
void initial_design_begin(initial_design *self, bool is_first, double size);

/* True once the frame is complete. */
bool initial_design_absorb(initial_design *self, const batch *batch);

/* Begins the surrogate at the best of the points. False if the frame has met a wall, a penalty or a
 * plateau. */
bool initial_design_finish(initial_design *self);

#endif
