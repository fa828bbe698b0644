/* One local search: which search has the turn, and when the last has ended. The paper's variants
 * evolve until they converge. The default follows its models for as long as that pays, then takes
 * secant steps, and evolves where those fail. */
#ifndef QNES_STRATEGY_H
#define QNES_STRATEGY_H

#include "augmented_lagrangian.h"
#include "evolution/evolution.h"
#include "incumbent.h"
#include "model/model.h"
#include "secant/hessian_estimate.h"
#include "secant/secant.h"
#include "start.h"
#include "verification.h"

typedef enum stage {
    STAGE_START,
    STAGE_MODEL,
    STAGE_SLOPES, /* for a round of the augmented Lagrangian */
    STAGE_SECANT,
    STAGE_EVOLUTION,
    STAGE_VERIFICATION,
    STAGE_HESSIAN
} stage;

/* How a local search sets out from the current point, whose value may be HUGE_VAL. */
typedef struct outset {
    const double *steps;
    bool wide;     /* it begins by evolving, to follow a trend across many basins */
    int doublings; /* of the population */
} outset;

typedef struct strategy {
    ground *ground;
    int variant;
    outset outset;
    double *steps;      /* for the first samples of the secant search or the evolution */
    handover inherited; /* the model with which the secant search begins, if any */
    double horizon;     /* a search that has fallen this far from the origin has run away */

    stage stage;
    stage modeller;    /* the latest stage that had a model of f */
    int iterations;    /* in this turn */
    double turn_value; /* the leader's, when this turn began */
    bool evolved;      /* the evolution has had a turn, and holds a distribution of this search */
    int patience;      /* its generations before secant steps may get another */
    bool secant_has_claimed;      /* the ending that is being verified */
    double noise;                 /* as last measured */
    qnes_hessian_quality quality; /* rough after an ending that has shown a strict minimum */
    int stalls;                   /* of the model search under constraints, */
    double stall_value;           /* and f at the latest kink */
    bool met_kink;                /* the model search has */
    bool met_wall;                /* the secant search has */
    bool was_rough;               /* a search has stalled on other than a valley */
    int returns;                  /* to the incumbent, after an ending that it beats */

    start start;
    model model;
    secant secant;
    evolution evolution;
    verification verification;
    hessian_estimate hessian;
    lagrangian lagrangian;
    incumbent incumbent;
    double *scratch;
} strategy;

/* Returns the most points that a batch will need. */
int strategy_reserve(strategy *self, ground *ground, const qnes_settings *settings, arena *memory);

void strategy_begin(strategy *self, outset outset);

/* Evaluations made earlier, to be given between strategy_begin and the first batch. */
void strategy_remember(strategy *self, const batch *batch);

void strategy_propose(strategy *self, batch *batch);

/* May replace the batch's values. The event's `ending` is QNES_OK until the search is over. */
event strategy_absorb(strategy *self, batch *batch);

/* Whether constraints, and not only bounds, may hold the point at which the search has ended. */
bool strategy_is_constrained(const strategy *self);

/* Measures the Hessian at the current point, once the search is over. That ends as a search does.
 * False if it cannot. */
bool strategy_begin_hessian(strategy *self);

/* The latest model of f. */
handover strategy_findings(const strategy *self);

/* For qnes_phase. */
const char *strategy_phase(const strategy *self);

/* Whether the model search's centre has this value. */
static inline bool strategy_stands_at(const strategy *self, double value)
{
    return self->stage == STAGE_MODEL && self->model.surrogate.value == value;
}

#endif
