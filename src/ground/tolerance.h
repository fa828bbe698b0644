/* The user's tolerances, asked in the search's coordinates. They say whether a change is small.
 * Whether a small change means convergence is for each phase to prove. */
#ifndef QNES_TOLERANCE_H
#define QNES_TOLERANCE_H

#include "space.h"

typedef struct tolerance {
    const space *space;
    double ftol_rel, ftol_abs, xtol_rel;
    /* In a global search: the best value of the earlier local ones, or else HUGE_VAL. A search is
     * given up once it gains only the second's share of what it lacks to beat that. */
    double rival, hopeless_share;
    double interim; /* if positive, f will soon be replaced: this gain is then the only tolerance */
    double *xtol_abs; /* by coordinate; 0 where there is none */
    double *weights;  /* of the user's norm, by coordinate */
    bool needs_both;  /* a tolerance on x and one on f */
    bool weighted;    /* the user chose them */
} tolerance;

void tolerance_reserve(tolerance *self, const space *space, arena *memory);
void tolerance_init(tolerance *self, const qnes_settings *settings);

/* The tolerance that is met if x can still move by `change` and its value by `gain`, or QNES_OK. */
qnes_status tolerance_met(const tolerance *self, const double *x, const double *change,
                          double value, double gain);

#endif
