/* The model search under constraints: sequential quadratic programming in a trust region, on models
 * that are fitted to the evaluations already paid for (docs/constraints.md). */
#ifndef QNES_SQP_H
#define QNES_SQP_H

#include "opening.h"
#include "outlook.h"
#include "watch.h"

typedef enum sqp_purpose {
    SQP_OPENING,
    SQP_STEP,
    SQP_LOOK,   /* where the slopes are least known */
    SQP_PROBE,  /* for noise */
    SQP_LISTEN, /* the same before noise ends the search, since it was heard elsewhere */
    SQP_CHECK,  /* fresh slopes before an ending, since old points can agree on a wrong one */
    SQP_MIRROR, /* the other side of a check */
    SQP_LANDING /* on the constraints, once all else has settled */
} sqp_purpose;

typedef struct sqp {
    ground *ground;
    models models;
    opening opening;
    step step;
    outlook outlook;
    watch watch;

    sqp_purpose purpose; /* of the batch's first point */
    bool failed;         /* the latest step gained too little */
    int settled;         /* plans in a row that were within the tolerance */
    int landings;
    bool has_listened;
    bool checks_both_sides;
    double *checked;       /* where the latest check was, */
    double *checked_reach; /* and how far it holds in each coordinate; negative before the first */

    evaluation trial;
    double *u, *moved, *scratch;
} sqp;

/* Whether a problem of this size is within its range. */
bool sqp_suits(const ground *ground);

/* It keeps its centre in `here`. Returns the most points that a batch will need. */
int sqp_reserve(sqp *self, ground *ground, evaluation *here, arena *memory);

/* From `here`, with this share of the steps. If `cautious`, they never grow past that. */
void sqp_begin(sqp *self, const double *steps, double share, bool cautious);
void sqp_propose(sqp *self, batch *batch);

/* EVENT_PROVED at an ending, and EVENT_STALLED where the models fail or find nothing feasible. */
event sqp_absorb(sqp *self, const batch *batch);

#endif
