/* Widens the initial steps that the objective and the constraints barely notice, as after a start
 * of 1e-12. Every search under constraints takes its scales from those steps. */
#ifndef QNES_GAUGE_H
#define QNES_GAUGE_H

#include "ground/search.h"

typedef struct gauge {
    ground *ground;
    const evaluation *origin;
    double *offsets;   /* of each coordinate's next sample; 0 once it needs none */
    double *responses; /* of each function to the latest batch, as a share of its value */
    bool is_deaf;      /* a violated constraint has noticed no coordinate */
    bool has_widened;
    evaluation sample;
} gauge;

void gauge_reserve(gauge *self, ground *ground, const evaluation *origin, arena *memory);

/* With a search's first batch, which moves each coordinate in turn. True if the steps will do. */
bool gauge_begin(gauge *self, const batch *batch);
void gauge_propose(const gauge *self, batch *batch);

/* True once the space has its final steps. */
bool gauge_absorb(gauge *self, const batch *batch);

#endif
