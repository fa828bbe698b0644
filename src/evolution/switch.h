/* The switch between recombination and the quasi-Newton step: the one that has been winning is
 * always tried, the other now and then. */
#ifndef QNES_SWITCH_H
#define QNES_SWITCH_H

#include <stdbool.h>

#include <gsl/gsl_rng.h>

typedef struct step_switch {
    double newton_rate; /* R, a fading record of how often the quasi-Newton step has won */
    bool try_recombination;
    bool try_newton;
} step_switch;

void step_switch_reset(step_switch *self);

/* Decides which candidates to try: at least one. */
void step_switch_draw(step_switch *self, bool newton_possible, const gsl_rng *rng);

/* Takes the values of those tried, recombination first. True if the quasi-Newton step is taken. */
bool step_switch_judge(step_switch *self, const double *values);

#endif
