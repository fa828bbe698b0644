#include "offspring.h"

#include <lapacke.h>

#include "ground/vector.h"

/* Workspace per column that lets LAPACK's QR work in blocks. */
enum {
    QR_BLOCK = 32
};

void offspring_reserve(offspring *self, int dimension, int max_pairs, arena *memory)
{
    size_t d = (size_t)dimension;
    size_t pairs = (size_t)max_pairs;
    self->dimension = dimension;
    self->units = arena_doubles(memory, d * pairs);
    self->lengths = arena_doubles(memory, pairs);
    self->images = arena_doubles(memory, d * pairs);
    self->values = arena_doubles(memory, 2 * pairs);
    self->reflectors = arena_doubles(memory, d);
    self->work = arena_doubles(memory, QR_BLOCK * d);
}

/* The signs that QR leaves open do not matter, since each direction is used both ways. */
static void orthonormalise(offspring *self, double *columns, int count)
{
    int d = self->dimension;
    LAPACKE_dgeqrf_work(LAPACK_COL_MAJOR, d, count, columns, d, self->reflectors, self->work,
                        QR_BLOCK * d);
    LAPACKE_dorgqr_work(LAPACK_COL_MAJOR, d, count, count, columns, d, self->reflectors, self->work,
                        QR_BLOCK * d);
}

void offspring_draw(offspring *self, const double *factor, const gsl_rng *rng)
{
    int d = self->dimension;
    random_normal(rng, d * self->pairs, self->units);
    for (int pair = 0; pair < self->pairs; pair++)
        self->lengths[pair] = vector_norm(d, matrix_column(self->units, d, pair));
    for (int first = 0; first < self->pairs; first += d) {
        int left = self->pairs - first;
        orthonormalise(self, matrix_column(self->units, d, first), left < d ? left : d);
    }
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, d, self->pairs, d, 1, factor, d,
                self->units, d, 0, self->images, d);
}

/* Half of f⁺ − f⁻, or a one-sided difference if the pair has only one value. */
static double half_difference(double plus, double middle, double minus)
{
    if (isfinite(plus) && isfinite(minus))
        return (plus - minus) / 2;
    if (isfinite(plus))
        return plus - middle;
    return isfinite(minus) ? middle - minus : 0;
}

void offspring_gradient(const offspring *self, double mean_value, double step_size,
                        double *gradient)
{
    int d = self->dimension;
    vector_zero(d, gradient);
    for (int pair = 0; pair < self->pairs; pair++) {
        double rise =
            half_difference(offspring_plus(self, pair), mean_value, offspring_minus(self, pair));
        double slope = rise / (step_size * self->lengths[pair]);
        vector_add(d, gradient, slope / offspring_batches(self),
                   matrix_column(self->units, d, pair), gradient);
    }
}
