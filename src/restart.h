/* What follows a local search: the end of the run or, in a global search, the next local one. */
#ifndef QNES_RESTART_H
#define QNES_RESTART_H

#include <stdbool.h>

#include "arena.h"
#include "qnes.h"

typedef struct restart {
    /* For the current local search. */
    double *step;
    int pairs;
    bool wide; /* it begins by evolving, from far apart and with a growing population */

    int wide_pairs;                    /* λ of the latest wide search */
    uint64_t began_at;                 /* the count of evaluations when the current search began */
    uint64_t spent_narrow, spent_wide; /* evaluations, on each kind of search */
    double best_value;                 /* at the latest improvement */
    int fruitless;                     /* wide searches since then */
} restart;

/* The largest λ that a run with these settings can reach. */
int restart_max_pairs(const qnes_settings *settings, int dimension);

void restart_reserve(restart *self, int dimension, arena *memory);
void restart_reset(qnes_solver *solver);

/* Whether a global search should give up on the evolution that is under way. */
bool restart_is_due(const qnes_solver *solver);

void restart_or_end(qnes_solver *solver, qnes_status ending);

#endif
