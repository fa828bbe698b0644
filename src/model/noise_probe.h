/* When the model search measures the noise, and what it makes of that. A probe is a few samples on
 * a very short line from the centre, where smooth outputs are straight. */
#ifndef QNES_NOISE_PROBE_H
#define QNES_NOISE_PROBE_H

#include "diagnosis.h"
#include "geometry.h"

typedef struct noise_probe {
    surrogate *surrogate;
    geometry *geometry;
    double *direction;
    double *values;     /* for f and each constraint: the centre's, then those on the line */
    double spacing;     /* as a share of the direction */
    int count;          /* on the line, so far */
    double size, value; /* the region's log size, and |f|, at the latest probe */
} noise_probe;

void noise_probe_reserve(noise_probe *self, surrogate *surrogate, geometry *geometry,
                         arena *memory);
void noise_probe_reset(noise_probe *self);
bool noise_probe_is_due(const noise_probe *self, const diagnosis *diagnosis);
void noise_probe_propose(noise_probe *self, batch *batch);

/* True once the probe is complete. It has then set the surrogate's noises. */
bool noise_probe_absorb(noise_probe *self, const batch *batch);

#endif
