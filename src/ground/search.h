/* What all searches have in common. A search X has three functions:
 *
 *     void  X_begin(X *, handover);      starts from what the search before it has found
 *     void  X_propose(X *, batch *);     adds points; if it adds none, absorb follows at once
 *     event X_absorb(X *, const batch *) takes their values, and says how it is doing
 *
 * It reads the ground, and knows neither the run nor another search. */
#ifndef QNES_SEARCH_H
#define QNES_SEARCH_H

#include "batch.h"
#include "claim.h"
#include "constraints.h"
#include "random.h"
#include "tolerance.h"

/* Where the local search began, or was pushed to, and then the best point that it has found. */
typedef struct leader {
    double *point;
    double value;
} leader;

typedef struct ground {
    space space;
    tolerance tolerance;
    constraints constraints;
    gsl_rng rng;
    size_t workers;
    bool global; /* other local searches follow, so this one need not prove its minimum */

    leader leader;
    double finest_gap; /* the least by which a value has differed from the leader's, or HUGE_VAL */
    claim claim;
} ground;

static inline void ground_note_gap(ground *self, double value)
{
    double gap = fabs(value - self->leader.value);
    if (gap > 0)
        self->finest_gap = smaller(gap, self->finest_gap);
}

/* Moves the leader to the batch's best point, if that is better. Returns its index, or −1. */
static inline int ground_follow(ground *self, const batch *batch)
{
    int leading = -1;
    for (int i = 0; i < batch->count; i++) {
        if (batch->values[i] < self->leader.value) {
            self->leader.value = batch->values[i];
            leading = i;
        }
    }
    if (leading >= 0)
        batch_read(batch, leading, self->leader.point);
    return leading;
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
    double radius;        /* the length of the latest step, in units of Z's columns */
    int free;             /* each later column lies along a coordinate that a bound holds */
    const double *slopes; /* of f along the columns; needed only for those later ones */
} handover;

typedef enum event_kind {
    EVENT_GO_ON,
    EVENT_READY,     /* the leader has a value, and a search can begin there */
    EVENT_CLAIMED,   /* converged by its own account, which may be wrong */
    EVENT_PROVED,    /* converged, and has shown it */
    EVENT_RETURNED,  /* about to step back onto the standing claim */
    EVENT_STALLED,   /* cannot go on, for the reason in `obstacle` */
    EVENT_EXHAUSTED, /* found no point at which f has a value */
} event_kind;

typedef enum obstacle {
    OBSTACLE_KINK,
    OBSTACLE_WALL, /* f has no value, or jumps */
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
