/* What the journal needs of a solver beyond qnes.h. */
#ifndef QNES_RESUME_H
#define QNES_RESUME_H

#include <stdbool.h>

#include "qnes.h"

/* Drops the state of the search, and any batch, and begins afresh from an evaluated point.
 * `residuals` and `constraints` may be NULL if there are none, or if the value is NaN. `scales`,
 * unless NULL, stand in for those of the constraints until a search has measured them. */
void qnes_continue_from(qnes_solver *solver, const double *point, double value,
                        const double *residuals, const double *constraints, const double *scales,
                        uint64_t evaluations);

/* Whether the first of two evaluations is the better one to continue from. Constraints are judged
 * leniently by `scales`, so that the answer does not depend on what the solver was told. */
bool qnes_is_better(const qnes_solver *solver, const double *scales, double value,
                    const double *constraints, double other_value, const double *other_constraints);

/* Gives the search an earlier evaluation to build on, after qnes_continue_from and before the next
 * qnes_ask. Where there is no room for all, it keeps the latest. */
void qnes_remember(qnes_solver *solver, const double *point, double value, const double *residuals,
                   const double *constraints);

/* Makes the next qnes_tell answer QNES_OK and change nothing, unless a qnes_ask comes first. */
void qnes_ignore_next_tell(qnes_solver *solver);

#endif
