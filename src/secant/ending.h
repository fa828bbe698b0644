/* When the secant search is done. A step is small if both what the model predicts and what then
 * happens are within a tolerance, or within the noise. A small step from a survey proves a minimum.
 * Where a survey would cost too much, two small steps in a row claim one. */
#ifndef QNES_ENDING_H
#define QNES_ENDING_H

#include "iteration.h"

typedef struct ending {
    qnes_status foreseen; /* holds if the current step does as the model predicts */
    int small_steps;      /* in a row */
    bool doubted;         /* a survey among them found no regular minimum */
    double last_decrease; /* of the previous step */
} ending;

typedef enum ending_verdict {
    ENDING_WANTS_STEP,
    ENDING_WANTS_SURVEY,
    ENDING_CLAIMED,
    ENDING_PROVED
} ending_verdict;

/* Before the line search. True if the model predicts a small step. */
bool ending_foresee(ending *self, const iteration *now);

/* After it: the tolerance that the step has met, or QNES_OK. `followed` says that the decrease came
 * from the line search. */
qnes_status ending_outcome(ending *self, const iteration *now, double decrease, bool followed);

ending_verdict ending_note_small_step(ending *self, iteration *now);

/* Noise can force a frame so wide that f is no parabola across it. Then only evolution can tell
 * whether there is more to gain. */
bool ending_is_too_wide(const iteration *now);

/* Whether the next step, at the present rate, will be small and had best come from a survey. */
bool ending_is_in_sight(ending *self, const iteration *now, double decrease);

#endif
