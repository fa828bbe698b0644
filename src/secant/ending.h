/* The secant search's side of the stopping test. A step is small if both what the model predicts
 * and what then happens are within a tolerance, or within the noise. After one such step, a
 * mirrored frame must find the model's curvatures, and lead to another. Else two in a row are a
 * claim. */
#ifndef QNES_ENDING_H
#define QNES_ENDING_H

#include "iteration.h"

typedef struct ending {
    qnes_status foreseen; /* holds if the current step does as the model predicts */
    int small_steps;      /* in a row */
    bool doubted;         /* a test among them found no regular minimum */

} ending;

typedef enum ending_verdict {
    ENDING_WANTS_STEP,
    ENDING_WANTS_TEST,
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

#endif
