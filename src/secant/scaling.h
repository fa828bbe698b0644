/* Scales each column by the curvature that a mirrored frame measured along it, as HE-ES does. */
#ifndef QNES_SCALING_H
#define QNES_SCALING_H

#include "metric.h"

/* From the first frame, which thereby learns the variables' units. Also takes the gradient.
 * Returns the frame's radius in the model's new units. */
double scaling_calibrate(metric *metric, const frame *frame, double noise);

/* From a later frame, within limits. */
void scaling_adjust(metric *metric, const frame *frame, double noise);

#endif
