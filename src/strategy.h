/* The course of one local search. The paper's variants evolve until they converge. The default
 * takes Newton steps for as long as they work, and evolves where they do not. */
#ifndef QNES_STRATEGY_H
#define QNES_STRATEGY_H

#include <stdbool.h>

#include "qnes.h"

typedef struct strategy {
    const double *steps; /* with which the search began */
    bool evolving;
    bool evolved;          /* the evolution holds a distribution of this search */
    int patience;          /* generations before Newton steps get another turn */
    int generations;       /* in this turn */
    double turn_value;     /* the leader's, when this turn began */
    double turn_start;     /* evaluations by then */
    double evolution_rate; /* the decrease per evaluation in the evolution's latest turn */
} strategy;

/* Begins at the leader. */
void strategy_begin(qnes_solver *solver);

/* Newton steps have failed several times in a row. */
void strategy_after_stall(qnes_solver *solver);

/* `ending` is QNES_OK if the evolution can go on. */
void strategy_after_generation(qnes_solver *solver, qnes_status ending);

/* Searches on from the leader: afresh with `steps`, or if that is NULL with the model in place. */
void strategy_after_push(qnes_solver *solver, const double *steps, double reach);

/* How far each coordinate of the leader may still be from the minimum. */
void strategy_blur(const qnes_solver *solver, double *blur);

/* Gives the Newton model the evolution's. Returns σ in its units, or 0 if there is no η yet. */
double strategy_adopt_evolution(qnes_solver *solver);

#endif
