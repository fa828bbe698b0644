/* The course of one local search. The paper's variants evolve until they converge. The default
 * takes Newton steps for as long as they work, and evolves where they do not. */
#ifndef QNES_STRATEGY_H
#define QNES_STRATEGY_H

#include <stdbool.h>

#include "qnes.h"

typedef struct strategy {
    bool evolved; /* the evolution holds a distribution of this search */
    int patience; /* generations before Newton steps get another turn */
    int generations;
    double first_value, last_mean_value;
} strategy;

/* Begins at the leader. */
void strategy_begin(qnes_solver *solver);

/* `ending` is QNES_OK if the Newton steps have stalled, or if the evolution can go on. */
void strategy_after_newton(qnes_solver *solver, qnes_status ending);
void strategy_after_generation(qnes_solver *solver, qnes_status ending);

#endif
