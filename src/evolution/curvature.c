#include "curvature.h"

#include <float.h>

#include <gsl/gsl_statistics_double.h>
#include <lapacke.h>

#include "ground/vector.h"

/* κ and η_A, which the paper omits, from the author's published HE-ES. */
static const double MAX_CURVATURE_RATIO = 3;
static const double LEARNING_RATE = 0.5;

void curvature_reserve(curvature *self, int dimension, int max_pairs, arena *memory)
{
    size_t d = max_pairs > dimension ? (size_t)dimension : 0;
    self->along = arena_doubles(memory, (size_t)max_pairs);
    self->exponents = arena_doubles(memory, (size_t)max_pairs);
    self->eigenvectors = arena_doubles(memory, d * d);
    self->eigenvalues = arena_doubles(memory, d);
}

void curvature_reset(curvature *self)
{
    self->level_count = 0;
    self->next_level = 0;
    self->blank_iterations = 0;
}

static void note_level(curvature *self, double level)
{
    self->blank_iterations = 0;
    self->levels[self->next_level] = level;
    self->next_level = (self->next_level + 1) % CURVATURE_WINDOW;
    self->level_count += self->level_count < CURVATURE_WINDOW;
}

static bool is_rounding(double bend, double value, double mean_value)
{
    return isfinite(bend) && fabs(bend) <= 2 * DBL_EPSILON * (fabs(value) + fabs(mean_value));
}

void curvature_measure(curvature *self, const offspring *offspring, double mean_value,
                       double step_size)
{
    int pairs = offspring->pairs;
    double *h = self->along;
    double *q = self->exponents;
    double highest = 0;
    for (int pair = 0; pair < pairs; pair++) {
        double distance = step_size * offspring->lengths[pair];
        double bend = offspring_plus(offspring, pair) - mean_value +
                      (offspring_minus(offspring, pair) - mean_value);
        h[pair] = is_rounding(bend, offspring_plus(offspring, pair), mean_value)
                      ? 0
                      : bend / distance / distance;
        if (isfinite(h[pair]))
            highest = larger(highest, h[pair]);
    }
    /* First log(h / highest). A pair that lacks a value has met a wall and counts as the most
     * curved, so that the distribution flattens against the wall. */
    for (int pair = 0; pair < pairs; pair++) {
        double ratio = highest > 0 ? h[pair] / highest : 0;
        q[pair] = isfinite(h[pair]) ? log(larger(ratio, 1 / MAX_CURVATURE_RATIO)) : 0;
    }
    double mean = gsl_stats_mean(q, 1, (size_t)pairs);
    for (int pair = 0; pair < pairs; pair++)
        q[pair] = -LEARNING_RATE / 2 * (q[pair] - mean);
    /* An η from before the window would cap σ for ever on a straight slope. */
    if (highest > 0)
        note_level(self, log(highest) + mean);
    else if (++self->blank_iterations >= CURVATURE_WINDOW)
        curvature_reset(self);
}

/* A ← A exp(V diag(q) Vᵀ) for `count` orthonormal columns V, given images = AV. */
static void stretch(int d, int count, const double *vectors, const double *exponents,
                    double *images, double *factor)
{
    for (int j = 0; j < count; j++)
        vector_scale(d, expm1(exponents[j]), matrix_column(images, d, j));
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, d, d, count, 1, images, d, vectors, d, 1,
                factor, d);
}

/* The eigensystem of log G = 1/n_b Σ q bbᵀ/‖b‖². */
static bool decompose(curvature *self, offspring *offspring)
{
    int d = offspring->dimension;
    double *weighted = offspring->images;
    vector_copy(d * offspring->pairs, offspring->units, weighted);
    for (int pair = 0; pair < offspring->pairs; pair++)
        vector_scale(d, self->exponents[pair], matrix_column(weighted, d, pair));
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, d, d, offspring->pairs,
                1.0 / offspring_batches(offspring), weighted, d, offspring->units, d, 0,
                self->eigenvectors, d);
    return LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'V', 'L', d, self->eigenvectors, d,
                              self->eigenvalues, offspring->work, 3 * d) == 0;
}

void curvature_adapt(curvature *self, offspring *offspring, double *factor)
{
    int d = offspring->dimension;
    if (offspring_batches(offspring) == 1) {
        stretch(d, offspring->pairs, offspring->units, self->exponents, offspring->images, factor);
    } else if (decompose(self, offspring)) {
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, d, d, d, 1, factor, d,
                    self->eigenvectors, d, 0, offspring->images, d);
        stretch(d, d, self->eigenvectors, self->eigenvalues, offspring->images, factor);
    }
}

double curvature_inverse(const curvature *self)
{
    if (self->level_count == 0)
        return 0;
    return exp(-gsl_stats_mean(self->levels, 1, (size_t)self->level_count));
}
