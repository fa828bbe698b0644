/* The default's Newton phase. An iteration samples a frame, updates the model from it, and
 * searches along the model's Newton step. docs/method.md gives the reasons. */
#ifndef QNES_NEWTON_H
#define QNES_NEWTON_H

#include <stdbool.h>

#include "ending.h"
#include "frame.h"
#include "line_search.h"
#include "model.h"
#include "noise.h"
#include "pace.h"
#include "qnes.h"
#include "secant.h"
#include "setback.h"
#include "survey.h"
#include "valley.h"

typedef struct newton {
    double *x; /* the leader, but for noise and for a leap that lands uphill */
    double value;
    int steps;

    frame_kind kind;  /* of the current frame */
    double share;     /* of the full Newton step that is tried first */
    double predicted; /* the decrease that the model predicts for the full step */

    model model;
    frame frame;
    secant secant;
    survey survey;
    line_search line;
    valley valley;
    noise noise;
    pace pace;
    setback setback;
    ending ending;

    double *scratch;
} newton;

int newton_max_batch(int dimension, size_t workers);
void newton_reserve(newton *self, int dimension, const qnes_settings *settings, arena *memory);

/* The model's span: the longest step along its free columns that moves no coordinate by more than
 * its size at x, or than its initial step if that is more. */
double newton_span(const qnes_solver *solver);

/* Begins at the leader, knowing only the search's initial steps. */
void newton_begin(qnes_solver *solver);

/* Begins at the leader with the model that is in place, as if a step of this length led there. */
void newton_resume(qnes_solver *solver, double reach);

/* The two halves of an iteration, at which a setback or an ending can take the loop up again. */
void newton_sample(qnes_solver *solver, frame_kind kind);
void newton_step(qnes_solver *solver);

#endif
