/* The distance that the model search keeps from the bounds, and cuts in stages. To land on a bound
 * early traps many fits: a variance of 0, for one, freezes the signs of its correlations. */
#ifndef QNES_MARGIN_H
#define QNES_MARGIN_H

#include <stdbool.h>

/* In first steps. Below the last it is dropped. Chosen on mixed models. */
static const double FIRST_MARGIN = 0.3;
static const double MARGIN_CUT = 0.3;
static const double LAST_MARGIN = 0.005;

/* It is cut once what is left to gain within it is the first share of what it withholds, or once so
 * many times d + 1 evaluations have gained only the second. */
static const double SETTLED_SHARE = 0.1;
static const double SLOW_SHARE = 0.3;
static const double SETTLING_TIME = 2;

typedef struct margin {
    double share;
    double value; /* at the latest review */
    int reviewed_at;
} margin;

static inline margin margin_at_first(double value)
{
    return (margin){.share = FIRST_MARGIN, .value = value};
}

static inline void margin_cut(margin *self)
{
    self->share = self->share * MARGIN_CUT > LAST_MARGIN ? self->share * MARGIN_CUT : 0;
}

static inline bool margin_has_settled(double gain, double withheld)
{
    return gain < SETTLED_SHARE * withheld;
}

/* True if a review was due, and has found the progress too slow. */
static inline bool margin_review(margin *self, int evaluations, int dimension, double value,
                                 double withheld)
{
    if (evaluations < self->reviewed_at + SETTLING_TIME * (dimension + 1))
        return false;
    bool slow = self->value - value < SLOW_SHARE * withheld;
    self->reviewed_at = evaluations;
    self->value = value;
    return slow;
}

#endif
