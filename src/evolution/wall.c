#include "wall.h"

#include "ground/vector.h"

/* The share of the normal that is kept from one generation to the next. */
static const double MEMORY = 0.7;

/* The logarithm of the flattening if a side of every pair has failed. More keeps the search from
 * following a curved wall. */
static const double RATE = 0.4;

void wall_reserve(wall *self, int dimension, arena *memory)
{
    self->normal = arena_doubles(memory, (size_t)dimension);
    self->image = arena_doubles(memory, (size_t)dimension);
}

void wall_reset(wall *self, int dimension)
{
    vector_zero(dimension, self->normal);
}

double wall_flatten(wall *self, const offspring *offspring, double *factor)
{
    int d = offspring->dimension;
    int failures = 0;
    vector_scale(d, MEMORY, self->normal);
    for (int pair = 0; pair < offspring->pairs; pair++) {
        int side = !isfinite(offspring_plus(offspring, pair)) -
                   !isfinite(offspring_minus(offspring, pair));
        vector_add(d, self->normal, side, matrix_column(offspring->units, d, pair), self->normal);
        failures += side != 0;
    }
    double length = vector_norm(d, self->normal);
    if (failures == 0 || length == 0)
        return 1;
    double exponent = -RATE * failures / offspring->pairs;
    vector_zero(d, self->image);
    matrix_add_product(d, d, 1 / length, factor, self->normal, self->image);
    cblas_dger(CblasColMajor, d, d, expm1(exponent) / length, self->image, 1, self->normal, 1,
               factor, d);
    vector_scale(d * d, exp(-exponent / d), factor);
    return exp(exponent / d);
}
