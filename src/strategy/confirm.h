/* Small steps do not prove a minimum: a saddle, a stalled model or a ridge gives them too. Unless a
 * search has proved it, an ending is only a claim. The search is then pushed away, and the claim is
 * accepted if it comes back and finds nothing better. */
#ifndef QNES_CONFIRM_H
#define QNES_CONFIRM_H

#include "ground/search.h"

typedef struct confirm {
    ground *ground;
    double *blur;     /* how far each coordinate of the claim could still be off */
    int misses;       /* searches since it was made that did not come back */
    bool model_holds; /* f was smooth there, and the search's model is not in doubt */
    double *scratch;
} confirm;

void confirm_reserve(confirm *self, ground *ground, arena *memory);
void confirm_reset(confirm *self);

/* Takes a search's word that it has converged. Returns the ending, or QNES_OK if the ground's claim
 * is to be tried by a push. */
qnes_status confirm_judge(confirm *self, event event, handover found);

#endif
