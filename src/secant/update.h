/* BFGS in product form, with conjugate columns (after Powell 1987 and Coope 1989). The update is
 * split around the frame, and each half costs O(d²). */
#ifndef QNES_UPDATE_H
#define QNES_UPDATE_H

#include <stdbool.h>

#include "metric.h"

/* What is known of model.step, the step that led to x. */
typedef struct update {
    bool valid;      /* it was taken, and the model still holds the gradient at its start */
    bool exact;      /* that gradient came from a narrow frame */
    double decrease; /* in f */
} update;

/* Before the frame: turns the free columns so that the step lies along the first. The directions
 * of earlier steps move down by one. */
void update_align(update *self, metric *metric);

/* After the frame: takes the new gradient, and makes the other columns conjugate to the first. */
void update_apply(const update *self, metric *metric, frame *frame, double *scratch);

#endif
