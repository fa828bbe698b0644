/* Bounds in the secant search. A coordinate at a bound is held: it gets a column of its own, and
 * the other columns span the face of the box, on which the method runs as if it were unbounded. */
#ifndef QNES_BOUNDS_H
#define QNES_BOUNDS_H

#include "metric.h"

/* Holds each coordinate that is too near a bound for a frame of this radius to fit. */
void bounds_hold(metric *metric, double radius);

/* Whether the coordinate of held column j can go downhill, if f has this slope along it. */
bool bounds_has_room(const metric *metric, int j, double slope);

/* Frees each held coordinate that has room to go downhill. */
void bounds_release(metric *metric);

/* Sets model->step and `target`, the point that it leads to. The step follows the share `reach` of
 * the model's Newton step, and where that meets a bound it goes on along the face. */
void bounds_plan_step(metric *metric, double reach, double *target, double *scratch);

#endif
