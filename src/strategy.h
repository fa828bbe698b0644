/* The course of one local search. The paper's variants evolve until they converge. The default
 * takes Newton steps for as long as they work, and evolves where they do not. */
#ifndef QNES_STRATEGY_H
#define QNES_STRATEGY_H

#include <stdbool.h>

#include "push.h"
#include "qnes.h"

typedef struct strategy {
    const double *steps; /* with which the search began */
    bool evolving;
    bool evolved;      /* the evolution has had a turn, and holds a distribution of this search */
    int patience;      /* generations before Newton steps may get another turn */
    int generations;   /* in this turn */
    double turn_value; /* the leader's, when this turn began */
} strategy;

/* Each of these begins at the leader. */
void strategy_begin(qnes_solver *solver);
void strategy_after_push(qnes_solver *solver, const push *push);

/* Newton steps have failed several times in a row. */
void strategy_after_stall(qnes_solver *solver);

/* `ending` is QNES_OK if the evolution can go on. */
void strategy_after_generation(qnes_solver *solver, qnes_status ending);

/* Whether f has looked smooth to this search. */
bool strategy_is_smooth(const qnes_solver *solver);

/* How far each coordinate of the leader may still be from the minimum. */
void strategy_blur(const qnes_solver *solver, double *blur);

/* Gives the Newton model the evolution's, Z = √η A. Returns σ in its units, or 0 if η is unknown.
 */
double strategy_adopt_evolution(qnes_solver *solver);

#endif
