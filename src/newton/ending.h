/* When the Newton phase is done. A step is small if both what the model predicts and what then
 * happens are within a tolerance, or within the noise. A small step from a survey proves a minimum.
 * Where a survey would cost too much, two small steps in a row claim one (confirm.h). */
#ifndef QNES_ENDING_H
#define QNES_ENDING_H

#include <stdbool.h>

#include "qnes.h"

typedef struct ending {
    qnes_status foreseen; /* holds if the current step does as the model predicts */
    int small_steps;      /* in a row */
    bool doubted;         /* a survey among them found no regular minimum */
    double last_decrease; /* of the previous step */
} ending;

/* Before the line search. True if the model predicts a small step. */
bool ending_foresee(qnes_solver *solver);

/* After it. If the step was small, this sets the next phase and returns true. `followed` says that
 * the decrease came from the line search. */
bool ending_take_over(qnes_solver *solver, double decrease, bool followed);

/* Whether the next step, at the present rate, will be small and had best come from a survey. */
bool ending_is_in_sight(qnes_solver *solver, double decrease);

#endif
