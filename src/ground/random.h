/* GSL's random numbers, with their state in the arena: gsl_rng_alloc would report a failed
 * allocation through GSL's global error handler, which aborts. */
#ifndef QNES_RANDOM_H
#define QNES_RANDOM_H

#include <stdint.h>

#include <gsl/gsl_randist.h>
#include <gsl/gsl_rng.h>

#include "batch.h"

static inline void random_reserve(gsl_rng *rng, arena *memory)
{
    rng->type = gsl_rng_taus2; /* three words of state, so seeding costs a short run nothing */
    rng->state = arena_take(memory, 1, rng->type->size);
}

static inline void random_seed(gsl_rng *rng, uint64_t seed)
{
    /* GSL uses 32 bits, and takes 0 as 1. Fibonacci hashing lets all 64 bits count. */
    const uint64_t golden_ratio = 0x9E3779B97F4A7C15U;
    gsl_rng_set(rng, (unsigned long)(((seed + 1) * golden_ratio) >> 32U));
}

static inline void random_normal(const gsl_rng *rng, int n, double *x)
{
    for (int i = 0; i < n; i++)
        x[i] = gsl_ran_gaussian_ziggurat(rng, 1);
}

/* Adds x plus and minus `radius` times the steps times normal numbers, or, without a
 * generator, times 1. Both points are folded into the bounds. */
static inline void random_pair(const gsl_rng *rng, batch *batch, const double *x, double radius,
                               const double *steps)
{
    double *plus = batch_add(batch);
    double *minus = batch_add(batch);
    for (int i = 0; i < batch->space->dimension; i++) {
        double offset = radius * steps[i] * (rng ? gsl_ran_gaussian_ziggurat(rng, 1) : 1);
        plus[i] = x[i] + offset;
        minus[i] = x[i] - offset;
        space_reflect(batch->space, i, &plus[i]);
        space_reflect(batch->space, i, &minus[i]);
    }
}

#endif
