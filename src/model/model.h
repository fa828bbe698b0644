/* The model search: a trust-region search on models that are fitted to the evaluations already paid
 * for, of f, the constraints and the residuals. It moves after each one. docs/method.md gives the
 * reasons. */
#ifndef QNES_MODEL_H
#define QNES_MODEL_H

#include "convergence.h"
#include "ground/noise_estimate.h"
#include "initial_design.h"
#include "noise_probe.h"
#include "trust_region.h"

/* What the current batch, or its first point, is for. */
typedef enum model_stage {
    MODEL_DESIGN,
    MODEL_STEP,
    MODEL_SAMPLE,    /* where the gradient is least known */
    MODEL_JACOBIAN,  /* of the residuals, near the end */
    MODEL_TEST,      /* of an ending */
    MODEL_PROBE,     /* of the noise */
    MODEL_BISECTION, /* of what may be a jump */
    MODEL_LANDING    /* on the constraints, once all else has settled */
} model_stage;

typedef struct model {
    ground *ground;
    model_stage stage;
    surrogate surrogate;
    initial_design design;
    step step;
    geometry geometry;
    margin margin;
    convergence convergence;
    diagnosis diagnosis;
    noise_probe probe;
    bisection bisection;

    double *trial;     /* the batch's first point */
    double *direction; /* scratch */
    double *merits;    /* of the batch's points */
    bool has_fit;
    bool is_wary;         /* an earlier turn has gone astray */
    bool is_idle;         /* the planned step is within the tolerance */
    bool has_differenced; /* the ground's Jacobian is among the fit's points */
    bool failed;          /* the latest step gained little of what was predicted */
    qnes_status ending;   /* that the model foresees, or QNES_OK */

    int failed_tests;
    int turns;   /* with a gain that was lost in the noise */
    int designs; /* since the search began */
    double size; /* what the model spanned before the latest */
    int landings;
    event verdict;      /* that waits for them */
    bool smooths;       /* the surrogate's noise stands for jumps */
    double roughness;   /* the highest small jump so far */
    double before_jump; /* the value at which the search last met one */
    int iterations;

    double *distances, *factor; /* for model_findings */
} model;

/* Returns the most points that a batch will need. */
int model_reserve(model *self, ground *ground, bool wanted, arena *memory);

/* False if it was not wanted, or does not pay in this dimension. */
static inline bool model_is_available(const model *self)
{
    return self->surrogate.dimension > 0;
}

/* Whether a constraint has taken part in a step. */
static inline bool model_is_constrained(const model *self)
{
    return self->step.merit.has_listed;
}

/* Evaluations that were made before the search begins take the place of its initial design. The
 * second gives a row for one. */
void model_forget(model *self);
evaluation model_remember(model *self);

/* At the current point. One that `keeps_inside` fits only points that meet the inequalities, once
 * it has found one. */
void model_begin(model *self, const double *steps, bool is_wary, bool keeps_inside);
void model_propose(model *self, batch *batch);
event model_absorb(model *self, const batch *batch);

/* Valid until the search goes on. */
handover model_findings(const model *self);

#endif
