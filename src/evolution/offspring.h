/* Step 1: mirrored pairs m ± σAb along directions b that are orthogonal within each batch of d. */
#ifndef QNES_OFFSPRING_H
#define QNES_OFFSPRING_H

#include "ground/random.h"

typedef struct offspring {
    int dimension;
    int pairs;                 /* λ */
    double *units;             /* b/‖b‖, a column for each pair */
    double *lengths;           /* ‖b‖ */
    double *images;            /* Ab/‖b‖ */
    double *values;            /* f⁺ and f⁻ of each pair in turn */
    double *reflectors, *work; /* for LAPACK */
} offspring;

void offspring_reserve(offspring *self, int dimension, int max_pairs, arena *memory);

/* n_b */
static inline int offspring_batches(const offspring *self)
{
    return (self->pairs + self->dimension - 1) / self->dimension;
}

static inline double offspring_plus(const offspring *self, int pair)
{
    return self->values[2 * (size_t)pair];
}

static inline double offspring_minus(const offspring *self, int pair)
{
    return self->values[2 * (size_t)pair + 1];
}

void offspring_draw(offspring *self, const double *factor, const gsl_rng *rng);

/* δ = 1/(2σ n_b) Σ (f⁺ − f⁻) b/‖b‖². The paper prints ‖b‖ for ‖b‖². */
void offspring_gradient(const offspring *self, double mean_value, double step_size,
                        double *gradient);

#endif
