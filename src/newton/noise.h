/* The noise in f, which sets the least radius at which differences mean something. */
#ifndef QNES_NOISE_H
#define QNES_NOISE_H

#include <stdbool.h>

#include "../phase.h"

enum {
    NOISE_SAMPLES = 5
};

typedef struct noise {
    double level;       /* at the current point: rounding, or what was measured if that is more */
    double rounding;    /* what rounding x and f explains */
    double measured;    /* by the latest probe */
    double measured_at; /* |f| there */
    bool has_risen;     /* that probe found enough new noise to have spoilt the latest frame */
    sequel done;
} noise;

void noise_reset(noise *self, double value);

/* Whether there is far more noise than rounding would explain. */
bool noise_is_measured(const noise *self, double value);

/* Sets the level for the current point and model. */
void noise_update(qnes_solver *solver);

/* Measures the noise from a few points on a line (after Moré and Wild's ECnoise). */
void noise_begin_probe(qnes_solver *solver, sequel done);

#endif
