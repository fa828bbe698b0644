/* The beginning of a local search: a point at which the objective has a value. */
#ifndef QNES_START_H
#define QNES_START_H

#include "qnes.h"

/* The search for such a point tries d mirrored pairs at a time, and at least this many. */
enum {
    START_MIN_PAIRS = 4
};

/* Begins at solver->leader. Pass HUGE_VAL if its value is not known. */
void start_begin(qnes_solver *solver, double value);

#endif
