/* Gives the secant search and the evolution one value in place of f and the constraints: the
 * augmented Lagrangian of Hestenes, Powell and Rockafellar. In each round they minimise it, and
 * then the multipliers are corrected. The ground's current point is the round's best. */
#ifndef QNES_AUGMENTED_LAGRANGIAN_H
#define QNES_AUGMENTED_LAGRANGIAN_H

#include "ground/search.h"

typedef struct lagrangian {
    ground *ground;
    double merit;           /* at the current point */
    evaluation origin;      /* where the round began */
    bool restores;          /* the merit is the worst violation, as no point has been feasible, */
    double first_violation; /* in this unit */

    double *weights; /* turn each constraint's value into a distance, in initial steps */
    double penalty;  /* ρ, on half the squares of those distances; 0 before the first round */
    int rounds;
    int fruitless;         /* rounds in a row that came no closer to the constraints */
    double least_residual; /* of the rounds so far */
    double step_share;     /* of the initial steps, for the next round */
    double *slopes, *scratch;
} lagrangian;

void lagrangian_reserve(lagrangian *self, ground *ground, arena *memory);
void lagrangian_begin(lagrangian *self, bool restores);

/* Each round begins with a batch for the slopes. The second then makes the current point the
 * leader. */
void lagrangian_propose_slopes(const lagrangian *self, batch *batch);
void lagrangian_absorb_slopes(lagrangian *self, const batch *batch);

/* Replaces the batch's values by their merits. False if the search has strayed, so that the round
 * begins again with a higher penalty. */
bool lagrangian_follow(lagrangian *self, batch *batch);

/* Takes the ending of a round. Returns that of the whole, or QNES_OK if
 * another round follows. */
qnes_status lagrangian_end_round(lagrangian *self, qnes_status ending);

#endif
