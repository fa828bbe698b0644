/* GSL's random numbers, with their state in the arena: gsl_rng_alloc would report a failed
 * allocation through GSL's global error handler, which aborts. */
#ifndef QNES_RANDOM_H
#define QNES_RANDOM_H

#include <stdint.h>

#include <gsl/gsl_randist.h>
#include <gsl/gsl_rng.h>

#include "arena.h"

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

#endif
