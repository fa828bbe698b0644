/* The general route for constraints: the augmented Lagrangian of Hestenes, Powell and Rockafellar.
 * In each round the strategy minimises f plus a penalty, and then the multipliers are corrected. */
#ifndef QNES_LAGRANGIAN_H
#define QNES_LAGRANGIAN_H

#include "strategy.h"

typedef struct lagrangian {
    ground *ground;
    strategy *strategy;
    outset outset;
    evaluation *here;  /* the best point of this round */
    double merit;      /* and its value of the function that the round minimises */
    evaluation origin; /* where the round began */
    bool measuring;    /* the slopes, as before each round */

    double *weights; /* turn each constraint's value into a distance, in initial steps */
    double penalty;  /* ρ, on half the squares of those distances; 0 before the first round */
    int rounds;
    int fruitless;         /* rounds in a row that came no closer to the constraints */
    double least_residual; /* of the rounds so far */
    double *steps, *slopes;
} lagrangian;

void lagrangian_reserve(lagrangian *self, strategy *strategy, evaluation *here, arena *memory);

/* From `here`, and from the multipliers in the ground. Its first steps are a share of the outset's.
 */
void lagrangian_begin(lagrangian *self, outset outset, double step_share);
void lagrangian_propose(lagrangian *self, batch *batch);

/* Replaces the batch's values. As with the strategy, `ending` is QNES_OK until it is over. */
event lagrangian_absorb(lagrangian *self, batch *batch);

#endif
