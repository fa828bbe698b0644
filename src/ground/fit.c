#include "fit.h"

#include <float.h>

#include "vector.h"

/* Each point's own variance is raised by this share, which keeps the factorisation positive. */
static const double JITTER = 1e-12;

/* The weight with which the prior's gradient stands in where the points say nothing. */
static const double ANCHOR = 1e-4;

/* One fit changes the size of the prior's Hessian by at most this share. */
static const double MAX_RESCALING = 0.5;

void quadratic_reserve(quadratic *self, int dimension, arena *memory)
{
    self->gradient = arena_doubles(memory, (size_t)dimension);
    self->hessian = arena_doubles(memory, (size_t)dimension * (size_t)dimension);
}

static double bowl_at(const quadratic *self, int d, const double *u)
{
    double sum = 0;
    for (int j = 0; j < d; j++)
        sum += u[j] * vector_dot(d, matrix_column(self->hessian, d, j), u);
    return sum / 2;
}

double quadratic_gain(const quadratic *self, int dimension, const double *u)
{
    return -vector_dot(dimension, self->gradient, u) - bowl_at(self, dimension, u);
}

void fit_reserve(fit *self, int dimension, int capacity, arena *memory)
{
    size_t d = (size_t)dimension;
    size_t m = (size_t)capacity;
    self->dimension = dimension;
    self->capacity = capacity;
    self->points = arena_doubles(memory, d * m);
    self->root = arena_doubles(memory, m * (m + 1) / 2);
    self->design = arena_doubles(memory, (d + 1) * m);
    self->triangle = arena_doubles(memory, (d + 1) * (d + 1));
    self->turns = arena_doubles(memory, 2 * (d + 1) * m);
    self->scratch = arena_doubles(memory, 2 * m + d + 1);
    self->weighted = arena_doubles(memory, d * m);
}

void fit_begin(fit *self, double length)
{
    int k = self->dimension + 1;
    self->count = 0;
    self->length = length;
    vector_zero(k * k, self->triangle);
    for (int j = 1; j < k; j++)
        self->triangle[j * k + j] = ANCHOR;
}

static double *root_row(const fit *self, int i)
{
    return self->root + (size_t)i * (size_t)(i + 1) / 2;
}

/* The covariance of the terms of degree 2, 3 and 4 at two points with this inner product. */
static double kernel(const fit *self, double inner)
{
    double e = inner / (self->length * self->length);
    return inner * inner * (1 + e + e * e);
}

/* Turns `row` into the triangle, and notes the rotations for the series to follow. */
static void rotate_in(fit *self, double *row, double *turns)
{
    int k = self->dimension + 1;
    for (int j = 0; j < k; j++) {
        double *kept = matrix_column(self->triangle, k, j);
        double size = sqrt(kept[j] * kept[j] + row[j] * row[j]);
        double cosine = turns[j] = kept[j] / size;
        double sine = turns[k + j] = row[j] / size;
        for (int i = j; i < k; i++) {
            double first = cosine * kept[i] + sine * row[i];
            row[i] = cosine * row[i] - sine * kept[i];
            kept[i] = first;
        }
    }
}

void fit_add(fit *self, const double *u, double noise)
{
    int d = self->dimension;
    int m = self->count++;
    double *row = root_row(self, m);
    vector_copy(d, u, matrix_column(self->points, d, m));
    matrix_project(d, m + 1, self->points, u, row);
    double e = row[m] / (self->length * self->length);
    double higher_terms = row[m] * row[m] * e * e * e;
    for (int i = 0; i <= m; i++)
        row[i] = kernel(self, row[i]);
    cblas_dtpsv(CblasColMajor, CblasUpper, CblasTrans, CblasNonUnit, m, self->root, row, 1);
    double own = JITTER * row[m] + higher_terms + noise;
    row[m] = sqrt(own + larger(row[m] - vector_dot(m, row, row), 0));

    double *design = matrix_column(self->design, d + 1, m);
    design[0] = 1;
    vector_copy(d, u, design + 1);
    matrix_add_product(d + 1, m, -1, self->design, row, design);
    vector_scale(d + 1, 1 / row[m], design);
    vector_copy(d + 1, design, self->scratch);
    rotate_in(self, self->scratch, matrix_column(self->turns, 2 * (d + 1), m));
}

void fit_series_reserve(fit_series *self, int dimension, int capacity, arena *memory)
{
    self->bowl = arena_doubles(memory, (size_t)capacity);
    self->rest = arena_doubles(memory, (size_t)capacity);
    self->heads = arena_doubles(memory, 2 * ((size_t)dimension + 1));
}

void fit_series_begin(fit_series *self, const fit *fit, const quadratic *prior)
{
    int k = fit->dimension + 1;
    self->prior = prior;
    self->count = 0;
    vector_zero(3, self->tails);
    vector_zero(2 * k, self->heads);
    vector_add(k - 1, self->heads + k + 1, ANCHOR, prior->gradient, self->heads + k + 1);
}

/* Takes entry i of a right-hand side through L⁻¹ and the rotations. Returns what they leave. */
static double take_in(const fit *fit, int i, double entry, double *whitened, double *head)
{
    int k = fit->dimension + 1;
    const double *row = root_row(fit, i);
    const double *turns = matrix_column(fit->turns, 2 * k, i);
    entry = whitened[i] = (entry - vector_dot(i, row, whitened)) / row[i];
    for (int j = 0; j < k; j++) {
        double first = turns[j] * head[j] + turns[k + j] * entry;
        entry = turns[j] * entry - turns[k + j] * head[j];
        head[j] = first;
    }
    return entry;
}

void fit_series_extend(fit_series *self, const fit *fit, const double *values)
{
    int d = fit->dimension;
    for (; self->count < fit->count; self->count++) {
        int i = self->count;
        double height = bowl_at(self->prior, d, matrix_column(fit->points, d, i));
        double bowl = take_in(fit, i, height, self->bowl, self->heads);
        double rest = take_in(fit, i, values[i] - height, self->rest, self->heads + d + 1);
        self->tails[0] += bowl * bowl;
        self->tails[1] += bowl * rest;
        self->tails[2] += rest * rest;
    }
}

/* The share by which the prior's Hessian had best be larger, if there are points to tell. */
static double rescaling(const fit *self, const fit_series *series)
{
    bool known = self->count > self->dimension + 2 && series->tails[0] > 0;
    return known ? series->tails[1] / series->tails[0] : 0;
}

static int freedom(const fit *self)
{
    return (int)larger(self->count - self->dimension - 2, 1);
}

double fit_variance(const fit *self, const fit_series *series)
{
    double squares = series->tails[2] - rescaling(self, series) * series->tails[1];
    return larger(squares, DBL_EPSILON * series->tails[2]) / freedom(self) + DBL_MIN;
}

double fit_misfit(const fit *self, const fit_series *series)
{
    int k = self->dimension + 1;
    double volume = rescaling(self, series) != 0 ? log(series->tails[0]) / 2 : 0;
    for (int i = 0; i < self->count; i++)
        volume += log(root_row(self, i)[i] * (i < k ? self->triangle[i * k + i] : 1));
    return freedom(self) * log(fit_variance(self, series)) + 2 * volume;
}

/* Sets the constant and the gradient, and the weight of each point's kernel in what is left. */
static void solve(const fit *self, const fit_series *series, double share, double *linear,
                  double *weights)
{
    int k = self->dimension + 1;
    int m = self->count;
    vector_add(k, series->heads + k, -share, series->heads, linear);
    cblas_dtrsv(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, k, self->triangle, k, linear,
                1);
    vector_add(m, series->rest, -share, series->bowl, weights);
    cblas_dgemv(CblasColMajor, CblasTrans, k, m, -1, self->design, k, linear, 1, 1, weights, 1);
    cblas_dtpsv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, m, self->root, weights, 1);
}

void fit_expand(fit *self, const fit_series *series, const double *at, quadratic *result)
{
    int d = self->dimension;
    int m = self->count;
    double *weights = self->scratch;
    double *inners = weights + m;
    double *linear = inners + m;
    double share = clamp(rescaling(self, series), -MAX_RESCALING, MAX_RESCALING);
    solve(self, series, share, linear, weights);

    result->value =
        linear[0] + vector_dot(d, linear + 1, at) + (1 + share) * bowl_at(series->prior, d, at);
    vector_copy(d, linear + 1, result->gradient);
    matrix_add_product(d, d, 1 + share, series->prior->hessian, at, result->gradient);
    matrix_project(d, m, self->points, at, inners);
    for (int i = 0; i < m; i++) {
        const double *point = matrix_column(self->points, d, i);
        double *weighted = matrix_column(self->weighted, d, i);
        double e = inners[i] / (self->length * self->length);
        double slope = weights[i] * inners[i] * (2 + 3 * e + 4 * e * e);
        double bend = weights[i] * (2 + 6 * e + 12 * e * e);
        result->value += weights[i] * kernel(self, inners[i]);
        for (int j = 0; j < d; j++) {
            result->gradient[j] += slope * point[j];
            weighted[j] = bend * point[j];
        }
    }
    vector_copy(d * d, series->prior->hessian, result->hessian);
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, d, d, m, 1, self->weighted, d,
                self->points, d, 1 + share, result->hessian, d);
}

double fit_bend_doubt(const fit *self, const double *direction)
{
    int k = self->dimension + 1;
    int m = self->count;
    double *known = self->scratch;
    double *spent = known + m; /* on the constant and the gradient */
    matrix_project(k - 1, m, self->points, direction, known);
    for (int i = 0; i < m; i++)
        known[i] *= known[i];
    cblas_dtpsv(CblasColMajor, CblasUpper, CblasTrans, CblasNonUnit, m, self->root, known, 1);
    matrix_apply(k, m, self->design, known, spent);
    cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, k, self->triangle, k, spent,
                1);
    return clamp(1 - vector_dot(m, known, known) + vector_dot(k, spent, spent), 0, 1);
}

void fit_doubt(const fit *self, double *factor)
{
    int d = self->dimension;
    vector_zero(d * d, factor);
    for (int j = 0; j < d; j++) {
        double *column = matrix_column(factor, d, j);
        column[j] = 1;
        cblas_dtrsv(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, j + 1,
                    self->triangle + d + 2, d + 1, column, 1);
    }
}
