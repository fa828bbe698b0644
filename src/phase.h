/* A run is a sequence of phases, each of which costs one batch of evaluations. */
#ifndef QNES_PHASE_H
#define QNES_PHASE_H

#include <stdbool.h>

#include "qnes.h"

/* What is to happen once a phase has done its work. */
typedef void (*sequel)(qnes_solver *solver);

typedef struct phase {
    const char *name;

    /* Adds points to the batch. If it adds none, absorb follows at once. */
    void (*propose)(qnes_solver *solver);

    /* Takes their values, HUGE_VAL for those that failed, and sets the next phase or the ending. */
    void (*absorb)(qnes_solver *solver, const double *values);

    /* Among points of equal value the earliest stays the best, unless this is set. */
    bool wins_ties;
} phase;

#endif
