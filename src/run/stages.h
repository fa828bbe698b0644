/* What follows what in a run: local searches, their restarts, and the stages that close it. */
#ifndef QNES_STAGES_H
#define QNES_STAGES_H

#include "state.h"

/* A first local search, from the best point. */
void stages_begin(qnes_solver *solver);

/* Adds coordinates to the batch, or in RUN_MULTIPLIERS the user's points. If it adds none, absorb
 * follows at once. */
void stages_propose(qnes_solver *solver);
void stages_absorb(qnes_solver *solver);

/* The ending of a run that must stop now. */
qnes_status stages_cut_off(qnes_solver *solver);

static inline bool stages_have_reached_stopval(const qnes_solver *solver)
{
    return solver->best.value <= solver->settings.stopval && solver->best.violation == 0;
}

#endif
