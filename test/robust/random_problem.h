/* Seeded random problems: shape, dimension, units, bounds, constraints, steps, rules and faults all
 * vary. */
#ifndef ROBUST_RANDOM_PROBLEM_H
#define ROBUST_RANDOM_PROBLEM_H

#include "run.h"

typedef enum temper {
    ANY_PROBLEM,     /* with numbers out to the limits of double, for any QN-ES solver */
    SCALABLE_PROBLEM /* far from those limits, with relative tolerances, for a local solver */
} temper;

/* The problem points at the rules beside it, so this is not to be copied. */
typedef struct random_problem {
    problem problem;
    stopping_rules rules;
    attempt how;
} random_problem;

/* `contender` may be NULL, to draw that too. */
void draw_problem(random_problem *self, temper kind, const solver *contender, unsigned seed);

#endif
