/* What all searches have in common. A search X has three functions:
 *
 *     void  X_begin(X *, handover);      starts from what the search before it has found
 *     void  X_propose(X *, batch *);     adds points; if it adds none, absorb follows at once
 *     event X_absorb(X *, const batch *) takes their values, and says how it is doing
 *
 * It reads the ground, and knows neither the run nor another search. */
#ifndef QNES_SEARCH_H
#define QNES_SEARCH_H

#include "constraints.h"
#include "jacobian.h"
#include "random.h"
#include "stopping_test.h"

/* The best point by the one value that the secant search and the evolution see: f or, under
 * constraints, the augmented Lagrangian. */
typedef struct leader {
    double *point;
    double value;
} leader;

typedef struct ground {
    space space;
    widths widths;
    tolerance tolerance;
    constraints constraints;
    jacobian jacobian;
    gsl_rng rng;
    size_t workers;
    bool global; /* other local searches follow, so this one need not prove its minimum */

    evaluation current; /* where the search stands: the leader, or a constrained model's centre */
    leader leader;
    double finest_gap; /* the least by which a value has differed from the leader's, or HUGE_VAL */
    claim claim;
} ground;

/* Whether there are residuals or declared rows, of which only the model search makes good use. */
static inline bool ground_is_structured(const ground *self)
{
    return self->widths.residuals > 0 || space_has_rows(&self->space);
}

/* Whether f and the bounds are all that there is. */
static inline bool ground_is_plain(const ground *self)
{
    return self->widths.constraints == 0 && !ground_is_structured(self);
}

/* The search that sees one value gives the current point this one. */
static inline void ground_lead_from_current(ground *self, double value)
{
    vector_copy(self->space.dimension, self->current.point, self->leader.point);
    self->leader.value = value;
}

/* Moves the leader to the batch's best point, if that is better. Returns its index, or −1. */
static inline int ground_lead(ground *self, const batch *batch)
{
    double before = self->leader.value;
    int leading = -1;
    for (int k = 0; k < batch->count; k++) {
        double gap = fabs(batch->values[k] - before);
        self->finest_gap = gap > 0 ? smaller(gap, self->finest_gap) : self->finest_gap;
        if (batch->values[k] < self->leader.value) {
            self->leader.value = batch->values[k];
            leading = k;
        }
    }
    if (leading >= 0)
        batch_read(batch, leading, self->leader.point);
    return leading;
}

/* The same for the current point too, where the batch's values are those of f. */
static inline void ground_follow(ground *self, const batch *batch)
{
    int leading = ground_lead(self, batch);
    if (leading >= 0)
        evaluation_read(self->current, batch, leading);
}

/* What a search knows of f near a point. The arrays belong to the giver. */
typedef struct handover {
    const double *point;
    double value;
    const double *steps; /* how far each coordinate may be from the minimum */
    double noise;        /* in f; 0 if unknown */

    /* Z = √scale times this d by d matrix, where ZZᵀ is the inverse Hessian. NULL if unknown. */
    const double *factor;
    double scale;
    double radius; /* the length of the latest step, in units of Z's columns */
    int free;      /* each later column leaves a bound or a constraint that holds the point */
} handover;

typedef enum event_kind {
    EVENT_GO_ON,
    EVENT_READY,     /* the current point has its outputs, and a search can begin there */
    EVENT_CLAIMED,   /* converged by its own account, which may be wrong */
    EVENT_PROVED,    /* converged, and has passed the stopping test */
    EVENT_STALLED,   /* cannot go on, for the reason in `obstacle` */
    EVENT_EXHAUSTED, /* found no point at which f has a value */
} event_kind;

typedef enum obstacle {
    OBSTACLE_KINK,
    OBSTACLE_WALL, /* f has no value, or jumps, or the constraints cannot be met from here */
    OBSTACLE_NOISE,
    OBSTACLE_VALLEY /* long, narrow and curved */
} obstacle;

typedef struct event {
    event_kind kind;
    qnes_status ending; /* if converged: the tolerance that was met */
    bool smooth;        /* f has looked as the search's model says */
    obstacle obstacle;
    const double *step; /* NULL unless an iteration was completed: then its step, for display */
} event;

static const event GO_ON = {.kind = EVENT_GO_ON};

#endif
