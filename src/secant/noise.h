/* The noise in f, which sets the least radius at which differences mean something. */
#ifndef QNES_NOISE_H
#define QNES_NOISE_H

#include "ground/noise_estimate.h"
#include "metric.h"

typedef struct noise {
    double level;       /* at x: rounding, or what was measured if that is more */
    double rounding;    /* what the rounding of x and of f explains */
    double measured;    /* by the latest probe */
    double measured_at; /* |f| there */
    bool has_risen;     /* that probe found enough new noise to have spoilt the latest frame */
} noise;

/* Sets the level for a point at which there is no model yet. */
void noise_begin_search(noise *self, double value);

/* Sets the level for x and the model, after a step of length `reach`. */
void noise_update(noise *self, const metric *metric, double reach);

/* Whether there is more noise than the cancellation in an ordinary sum of squares gives. */
bool noise_is_loud(const noise *self);

/* A probe is NOISE_MAX_SAMPLES points, on which a smooth f is a parabola. */
void noise_propose(const metric *metric, double radius, batch *batch);

static inline double noise_of_probe(const double *values)
{
    return noise_deviation(values, NOISE_MAX_SAMPLES, 3);
}

void noise_absorb(noise *self, const metric *metric, const double *values, double finest_gap);

#endif
