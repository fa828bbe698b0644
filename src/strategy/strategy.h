/* The course of one local search: which search has the turn, and when the last has ended. The
 * paper's variants evolve until they converge. The default follows a model for as long as that
 * pays, then takes secant steps, and evolves where those fail.
 *
 * To add a search, give it a stage, a member, and a line in each switch of strategy.c. */
#ifndef QNES_STRATEGY_H
#define QNES_STRATEGY_H

#include "confirm.h"
#include "evolution/evolution.h"
#include "model/model.h"
#include "push.h"
#include "secant/refinement.h"
#include "secant/secant.h"
#include "start.h"

typedef enum stage {
    STAGE_START,
    STAGE_MODEL,
    STAGE_SECANT,
    STAGE_EVOLUTION,
    STAGE_PUSH,
    STAGE_REFINEMENT
} stage;

/* How a local search sets out. */
typedef struct outset {
    const double *point;
    double value; /* HUGE_VAL if it is not known */
    const double *steps;
    bool wide;     /* it begins by evolving, to follow a trend across many basins */
    int doublings; /* of the population */
} outset;

typedef struct strategy {
    ground *ground;
    int variant;
    outset outset; /* after a push, `steps` are the push's */

    stage stage;
    stage modeller;    /* the latest stage that had a model of f */
    int iterations;    /* in this turn */
    double turn_value; /* the leader's, when this turn began */
    bool evolved;      /* the evolution has had a turn, and holds a distribution of this search */
    bool secant_has_claimed; /* the ending that the latest push tests */
    int patience;            /* its generations before secant steps may get another */
    double noise;            /* as last measured */
    qnes_hessian_quality quality;

    start start;
    model model;
    secant secant;
    evolution evolution;
    confirm confirm;
    push push;
    refinement refinement;
    double *steps; /* that the model search leaves to the later ones */
    double *scratch;
} strategy;

/* Returns the most points that a batch will need. */
int strategy_reserve(strategy *self, ground *ground, const qnes_settings *settings, arena *memory);

void strategy_begin(strategy *self, outset outset);
/* An evaluation made earlier, to be given between strategy_begin and the first batch. */
void strategy_remember(strategy *self, const double *point, double value);

void strategy_propose(strategy *self, batch *batch);

/* The event's `ending` is QNES_OK until the local search is over. */
event strategy_absorb(strategy *self, const batch *batch);

/* Measures the Hessian at the leader, once the search is over. That ends as a search does. */
void strategy_begin_refinement(strategy *self);

/* The latest model of f. */
handover strategy_findings(const strategy *self);

/* For qnes_phase. */
const char *strategy_phase(const strategy *self);

#endif
