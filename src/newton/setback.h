/* What the Newton phase does when a frame looks wrong or a step fails. It first measures the noise,
 * then samples more carefully, and in the end hands the search to the evolution. */
#ifndef QNES_SETBACK_H
#define QNES_SETBACK_H

#include <stdbool.h>

#include "qnes.h"

typedef struct setback {
    double record;  /* the lowest value at x so far */
    int idle_steps; /* since it was set */
    int failures;   /* likewise */
    bool blocked;   /* the latest step ran into a wall */
    int probe_wait; /* iterations until a surprising frame may lead to another probe */
} setback;

void setback_reset(setback *self, double value);

/* Goes on to newton_step, unless the start proves to lie on a penalty. */
void setback_vet_first_frame(qnes_solver *solver);

/* Goes on to newton_step, unless the frame proves to be spoilt by noise. */
void setback_vet_frame(qnes_solver *solver);

/* After a step. If it has failed, this sets the next phase and returns true. */
bool setback_take_over(qnes_solver *solver);

#endif
