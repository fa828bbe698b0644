/* The rules for the trust region's radius, and for the margin that the steps keep from the bounds.
 * To land on a bound early traps many fits: a variance of 0, for one, freezes the signs of its
 * correlations. So the margin is cut in stages, as the rest settles. */
#ifndef QNES_TRUST_REGION_H
#define QNES_TRUST_REGION_H

#include "step.h"

/* Sets the radius after the initial design. It plans a step, with these first steps. */
void trust_region_begin(surrogate *surrogate, step *step, const double *first_steps);

/* `ratio` is the gain over the predicted one, or NaN if the value could not be used. */
bool trust_region_has_failed(double ratio);

/* The factor for the radius after the planned step, or else after a sample. */
double trust_region_change(const step *step, bool was_step, double ratio);

/* The factor, from 1 to `most`, at which the model stands clear of the noise. */
double trust_region_clearing(const step *step, double most);

typedef struct margin {
    double share; /* of the first steps */
    double value; /* at the latest review */
    int reviewed_at;
} margin;

margin margin_at_first(double value);
void margin_cut(margin *self);

/* Whether so little is left to gain within the margin that it should be cut. */
bool margin_has_settled(double gain, double withheld);

/* True if a review was due, and has found the progress too slow. */
bool margin_review(margin *self, const step *step, int evaluations);

#endif
