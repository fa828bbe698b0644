/* What the journal needs of a solver beyond qnes.h. */
#ifndef QNES_RESUME_H
#define QNES_RESUME_H

#include "qnes.h"

/* Drops the state of the search, and any batch, and begins afresh from an evaluated point. */
void qnes_continue_from(qnes_solver *solver, const double *point, double value,
                        uint64_t evaluations);

/* Makes the next qnes_tell answer QNES_OK and change nothing, unless a qnes_ask comes first. */
void qnes_ignore_next_tell(qnes_solver *solver);

#endif
