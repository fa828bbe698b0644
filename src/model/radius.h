/* The rules for the radius of the model search's trust region. */
#ifndef QNES_RADIUS_H
#define QNES_RADIUS_H

#include "plan.h"

/* Sets the radius after the first frame. It plans a step, with these first steps. */
void radius_begin(surface *surface, plan *plan, const double *steps);

/* `ratio` is the gain over the predicted one, or NaN if the value could not be used. */
bool radius_has_failed(double ratio);

/* The factor for the radius after the plan's step, or else after a look. */
double radius_change(const plan *plan, bool was_step, double ratio);

/* The factor, from 1 to `most`, at which the model's bend stands clear of the noise. */
double radius_clearing(const surface *surface, double most);

#endif
