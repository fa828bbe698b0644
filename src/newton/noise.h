/* The noise in f, which sets the least radius at which differences mean something. */
#ifndef QNES_NOISE_H
#define QNES_NOISE_H

#include <stdbool.h>

#include "qnes.h"

enum {
    NOISE_SAMPLES = 4
};

typedef struct noise {
    double level;       /* at the current point: rounding, or what was measured if that is more */
    double measured;    /* by the latest probe */
    double measured_at; /* |f| there */
} noise;

/* Sets the level for the current point and model. */
void noise_update(qnes_solver *solver);

/* Measures the noise from a few points on a line (after Moré and Wild's ECnoise). */
void noise_begin_probe(qnes_solver *solver);

#endif
