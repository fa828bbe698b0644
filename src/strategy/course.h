/* The course of one local search that may have constraints. Without any it is the strategy's. With
 * them it is the model search's, and the augmented Lagrangian's where that one does not suit or
 * stalls. */
#ifndef QNES_COURSE_H
#define QNES_COURSE_H

#include "gauge.h"
#include "lagrangian.h"
#include "sqp/sqp.h"

typedef enum course_stage {
    COURSE_UNCONSTRAINED,
    COURSE_START,
    COURSE_MODELS,
    COURSE_LAGRANGIAN
} course_stage;

/* Of the initial steps, which a local search's first batch puts to the test. */
typedef enum gauging {
    GAUGING_DONE,
    GAUGING_DUE,
    GAUGING_UNDER_WAY
} gauging;

typedef struct course {
    ground *ground;
    strategy *strategy;
    outset outset;
    course_stage stage;
    int stalls;     /* of the model search */
    int returns;    /* to the lowest point, after an ending that it beats */
    double horizon; /* a search that has fallen this far from the origin has run away */

    evaluation here;   /* where the search stands, which may be infeasible */
    evaluation lowest; /* the best point of this local search: feasible, or else least infeasible */
    evaluation sample;

    bool has_models; /* the model search suits the problem and the variant */
    sqp sqp;
    gauging gauging;
    gauge gauge;
    lagrangian lagrangian;
} course;

/* Returns the most points that a batch will need, beyond the strategy's. */
int course_reserve(course *self, strategy *strategy, arena *memory);

/* `constraints` are the values at the outset's point, if that has a value. */
void course_begin(course *self, outset outset, const double *constraints);
void course_propose(course *self, batch *batch);

/* May replace the batch's values. The event's `ending` is QNES_OK until the search is over. */
event course_absorb(course *self, batch *batch);

/* Where the search has ended. The value is HUGE_VAL if that is not feasible. */
leader course_result(const course *self);

/* For qnes_phase. */
const char *course_phase(const course *self);

#endif
