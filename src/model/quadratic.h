/* q(u) = value + gradient·u + u·hessian·u / 2 */
#ifndef QNES_QUADRATIC_H
#define QNES_QUADRATIC_H

#include "ground/arena.h"
#include "ground/vector.h"

typedef struct quadratic {
    double value;
    double *gradient;
    double *hessian;
} quadratic;

static inline void quadratic_reserve(quadratic *self, int dimension, arena *memory)
{
    self->gradient = arena_doubles(memory, (size_t)dimension);
    self->hessian = arena_doubles(memory, (size_t)dimension * (size_t)dimension);
}

/* The quadratic term alone. */
static inline double quadratic_bowl(const quadratic *self, int d, const double *u)
{
    double sum = 0;
    for (int j = 0; j < d; j++)
        sum += u[j] * vector_dot(d, matrix_column(self->hessian, d, j), u);
    return sum / 2;
}

/* q(u) − q(0) */
static inline double quadratic_rise(const quadratic *self, int d, const double *u)
{
    return vector_dot(d, self->gradient, u) + quadratic_bowl(self, d, u);
}

/* The root mean square of its eigenvalues. */
static inline double quadratic_curvature(const quadratic *self, int d)
{
    return vector_norm(d * d, self->hessian) / sqrt(d);
}

#endif
