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

typedef struct newton {
    double *x;
    double value;

    model model;
    frame frame;
    line_search line;
    noise noise;

    double radius; /* of the frame, in the model's units */
    double reach;  /* the length of the latest step, likewise */
    int steps;
    int failures; /* in a row */
    bool mirrored;
    bool has_step;
    bool rough;
    int since_mirrored, since_probe, calm;
    bool probing_frame;
    qnes_status small;
    double end_slope, end_curvature;
    double *scratch, *change;
} newton;

int newton_max_batch(int dimension, size_t workers);
void newton_reserve(newton *self, int dimension, size_t workers, arena *memory);

/* Begins at the leader, with model.factor filled in. If `calibrate` is set, the columns are only
 * directions and first steps. Otherwise they are a model, which holds within `radius`. */
void newton_begin(qnes_solver *solver, double radius, bool calibrate);

/* Each phase reports back through one of these. */
void newton_after_frame(qnes_solver *solver);
void newton_after_line_search(qnes_solver *solver);
void newton_after_probe(qnes_solver *solver, bool louder);

#endif
