/* Small steps do not prove a minimum: a saddle, a stalled model or a ridge gives them too. Unless a
 * survey has proved it, an ending is only a claim. The search is then pushed away, and the claim is
 * accepted if it comes back and finds nothing better. */
#ifndef QNES_CONFIRM_H
#define QNES_CONFIRM_H

#include <stdbool.h>

#include "arena.h"
#include "push.h"
#include "qnes.h"

typedef struct confirm {
    qnes_status claim; /* QNES_OK while there is none */
    double *point;     /* where it was made */
    double value;
    double *blur; /* how far each coordinate could still be off there */
    int misses;   /* searches since then that did not come back */
    push push;

    bool model_holds; /* the search ended at a smooth, strict minimum that its model describes */
} confirm;

void confirm_reserve(confirm *self, int dimension, arena *memory);
void confirm_reset(confirm *self);

/* The two ways in which a phase reports convergence. */
void confirm_proven(qnes_solver *solver, qnes_status ending);
void confirm_claim(qnes_solver *solver, qnes_status ending);

/* Whether the Newton step that is planned leads back to the claim. Then confirm_accept is due. */
bool confirm_has_returned(const qnes_solver *solver);
void confirm_accept(qnes_solver *solver);

/* False while a search that was pushed away, and is at `value` with `decrease` in sight, has too
 * far to go for a tolerance to end it. */
bool confirm_allows_ending(const confirm *self, double value, double decrease);

#endif
