/* Step 2: the curvature along each pair adapts A, and their overall level gives η. */
#ifndef QNES_CURVATURE_H
#define QNES_CURVATURE_H

#include <stdbool.h>

#include "offspring.h"

/* The paper averages η over this many iterations. */
enum {
    CURVATURE_WINDOW = 20
};

typedef struct curvature {
    double *along;                   /* h, for each pair */
    double *exponents;               /* q, for each pair */
    double levels[CURVATURE_WINDOW]; /* the latest values of mean log h */
    int level_count;                 /* up to the window */
    int next_level;
    int blank_iterations;               /* in a row, without a positive curvature */
    double *eigenvectors, *eigenvalues; /* of log G, if there are several batches */
} curvature;

void curvature_reserve(curvature *self, int dimension, int max_pairs, arena *memory);
void curvature_reset(curvature *self);

/* Sets h and q, and notes the level. */
void curvature_measure(curvature *self, const offspring *offspring, double mean_value,
                       double step_size);

/* A ← AG. It uses the offspring's images up. */
void curvature_adapt(curvature *self, offspring *offspring, double *factor);

/* η = exp(−average level), so that ηAAᵀ models the inverse Hessian. The paper prints the average
 * itself, less log σ². It is 0 until a positive curvature has been seen. */
double curvature_inverse(const curvature *self);

#endif
