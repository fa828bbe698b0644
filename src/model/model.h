/* The model search: a trust-region search on one model that is fitted to the evaluations already
 * paid for. It moves after each value. docs/method.md gives the reasons. */
#ifndef QNES_MODEL_H
#define QNES_MODEL_H

#include "calibration.h"
#include "jump.h"
#include "lookout.h"
#include "margin.h"
#include "proof.h"

/* What the current batch, or its first point, is for. */
typedef enum model_stage {
    MODEL_FRAME, /* the first samples, along the axes */
    MODEL_STEP,
    MODEL_LOOK,     /* where the gradient is least known */
    MODEL_CHECK,    /* of an ending */
    MODEL_PROBE,    /* of the noise */
    MODEL_BISECTION /* of what may be a jump */
} model_stage;

typedef struct model {
    ground *ground;
    model_stage stage;
    calibration calibration;
    surface surface;
    plan plan;
    margin margin;
    proof proof;
    lookout lookout;
    jump jump;

    double *steps;     /* of the first frame, as it was taken */
    double *trial;     /* the batch's first point */
    double *direction; /* scratch */
    bool has_fit;
    bool failed;        /* the latest step gained little of what was predicted */
    qnes_status ending; /* that the model foresees, or QNES_OK */
    int failed_checks;
    int turns;          /* with a gain that was lost in the noise */
    bool smooths;       /* the surface's noise stands for jumps */
    double roughness;   /* the highest small jump so far */
    double before_jump; /* the value at which the search last met one */
    int iterations;

    double *distances, *factor, *slopes; /* for model_findings */
} model;

/* Returns the most points that a batch will need. */
int model_reserve(model *self, ground *ground, bool wanted, arena *memory);

/* False if it was not wanted, or does not pay in this dimension. */
static inline bool model_is_available(const model *self)
{
    return self->surface.dimension > 0;
}

/* Evaluations that were made before the search begins take the place of its first frame. */
void model_forget(model *self);
void model_remember(model *self, const double *point, double value);

/* At the leader. */
void model_begin(model *self, const double *steps);
void model_propose(model *self, batch *batch);
event model_absorb(model *self, const batch *batch);

/* Valid until the search goes on. */
handover model_findings(const model *self);

#endif
