/* Step 4: cumulative step-size adaptation. Successive steps that line up lengthen σ, and steps
 * that cancel shorten it. */
#ifndef QNES_STEP_SIZE_H
#define QNES_STEP_SIZE_H

#include "ground/arena.h"

typedef struct step_control {
    int dimension;
    double *path;         /* p */
    double normaliser;    /* g, the variance that p has gathered so far */
    double rate;          /* c */
    double damping;       /* d_s */
    double mirrored_mass; /* μ_m */
    double normal_length; /* χ, the expected length of a standard normal vector */
} step_control;

void step_control_reserve(step_control *self, int dimension, arena *memory);
void step_control_reset(step_control *self, int pairs, double mass);

/* Takes the recombination step z, and returns the factor for σ. */
double step_control_update(step_control *self, const double *step);

#endif
