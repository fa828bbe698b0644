/* The default's Newton phase. An iteration samples a frame, updates the model from it, and
 * searches along the model's Newton step. */
#ifndef QNES_NEWTON_H
#define QNES_NEWTON_H

#include <stdbool.h>

#include "frame.h"
#include "line_search.h"
#include "model.h"
#include "noise.h"
#include "qnes.h"
#include "secant.h"
#include "survey.h"
#include "valley.h"

typedef enum frame_kind {
    FRAME_ONE_SIDED, /* d samples: the gradient */
    FRAME_MIRRORED,  /* 2d: also the curvature along each column */
    FRAME_FIRST,     /* 2d at the initial step, before anything is known of the scales */
    FRAME_SURVEY     /* d(d + 3)/2: the whole Hessian */
} frame_kind;

typedef struct newton {
    double *x;
    double value;

    model model;
    frame frame;
    secant secant;
    survey survey;
    line_search line;
    valley valley;
    noise noise;

    frame_kind kind;      /* of the current frame */
    double reach;         /* the length of the latest step, in the model's units */
    double share;         /* of the full Newton step that is tried first */
    double pace;          /* a fading mean of log(share taken), which kinks drive far below 0 */
    double last_decrease; /* that the previous model predicted */
    int mirror_wait;      /* iterations until the next mirrored frame */
    int probe_wait;       /* and until a surprise may lead to another probe for noise */
    int steps;
    int failures;      /* in a row */
    bool blocked;      /* the latest step ran into a wall */
    qnes_status small; /* the ending that holds if the step does as the model predicts */
    double predicted;  /* the decrease that the model predicts for its full step */
    bool tilted;       /* the step is an attempt to leave a saddle */
    double first_reach, record;
    int idle;
    bool was_small; /* the previous step was within a tolerance */

    double *scratch;
} newton;

int newton_max_batch(int dimension, size_t workers);
void newton_reserve(newton *self, int dimension, const qnes_settings *settings, arena *memory);

/* Begins at the leader, knowing only a step for each coordinate. */
void newton_begin(qnes_solver *solver);

/* Begins at the leader with the model that is in place, as if a step of this length led there. */
void newton_resume(qnes_solver *solver, double reach);

/* Whether the latest steps had the length that a smooth f would give them. */
bool newton_seems_smooth(const newton *self);

#endif
