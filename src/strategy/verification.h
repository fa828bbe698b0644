/* The test of a rough ending. Small steps do not prove a minimum: a saddle, a stalled model or a
 * ridge gives them too. So the search restarts from a random point nearby, with nothing that it has
 * learnt, and the claim is accepted if it comes back and finds nothing better. */
#ifndef QNES_VERIFICATION_H
#define QNES_VERIFICATION_H

#include "ground/search.h"

typedef struct verification {
    ground *ground;
    double *point; /* of the claim */
    double *blur;  /* how far each coordinate of the latest ending could still be off */
    double *steps; /* the size of the perturbation, and the restart's initial steps */
    int misses;    /* restarts since the claim was made that did not come back */
    int attempts;  /* perturbations that landed where f has no value */
    double *scratch;
} verification;

void verification_reserve(verification *self, ground *ground, arena *memory);

/* Takes a search's word that it has converged. Returns the ending, or QNES_OK if a restart is due.
 */
qnes_status verification_judge(verification *self, event event, handover found);

/* These move the leader to where the restart begins. */
void verification_propose(const verification *self, batch *batch);
event verification_absorb(verification *self, const batch *batch);

#endif
