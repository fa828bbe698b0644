/* One iteration of the secant search: it samples a frame, updates the model from it, aims along
 * the model's Newton step, and advances as far as the line search found good. */
#ifndef QNES_ITERATION_H
#define QNES_ITERATION_H

#include "line_search.h"
#include "pace.h"

#include "update.h"

typedef struct iteration {
    const ground *ground;
    int number;       /* of steps aimed since the search began */
    frame_kind kind;  /* of the current frame */
    double share;     /* of the full Newton step that is tried first */
    bool agrees;      /* a test frame has found the model's curvature along each free column */
    bool is_regular;  /* or at least one that is positive, and within sight of it */
    double predicted; /* the decrease that the model predicts for the full step */

    metric metric;
    frame frame;
    update update;

    line_search line;
    noise noise;
    pace pace;
    double *scratch;
} iteration;

/* Returns the most points that a batch will need. */
int iteration_reserve(iteration *self, const ground *ground, arena *memory);

/* Begins a frame of this kind, or a better one if noise rules it out. A first frame drops the model
 * and goes `first_steps` along the axes. */
void iteration_begin_frame(iteration *self, frame_kind kind, const double *first_steps);

/* Updates the model from the frame, and aims. False if the step is not finite. */
bool iteration_plan_step(iteration *self);

/* Aims at this share of the Newton step. */
void iteration_aim(iteration *self, double share);

/* Moves to the line search's best point, or to a sample of the frame that is better still. True in
 * the first case. */
bool iteration_advance(iteration *self);

#endif
