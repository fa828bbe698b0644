#include "shape.h"

#include <lapacke.h>

/* One reshaping sees curvatures up to this far apart: HE-ES's κ, but larger, as a fit knows more
 * than a single frame. */
static const double MAX_CURVATURE_RATIO = 30;

void shape_reserve(shape *self, int dimension, arena *memory)
{
    size_t d = (size_t)dimension;
    self->dimension = dimension;
    self->base = arena_doubles(memory, d);
    self->factor = arena_doubles(memory, d * d);
    self->inverse = arena_doubles(memory, d * d);
    self->change = arena_doubles(memory, d * d);

    self->scratch = arena_doubles(memory, d * d);
    self->product = arena_doubles(memory, d * d);
    self->stretches = arena_doubles(memory, d);
    self->work = arena_doubles(memory, 3 * d);
    self->pivots = arena_take(memory, d, sizeof(int));
}

static bool invert(shape *self)
{
    int d = self->dimension;
    vector_copy(d * d, self->factor, self->scratch);
    matrix_set_identity(d, self->inverse);
    if (LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, d, d, self->scratch, d, self->pivots) != 0)
        return false;
    LAPACKE_dgetrs_work(LAPACK_COL_MAJOR, 'N', d, d, self->scratch, d, self->pivots, self->inverse,
                        d);
    self->log_size = 0;
    for (int i = 0; i < d; i++)
        self->log_size += log(fabs(self->scratch[i * d + i])) / d;
    return isfinite(self->log_size);
}

bool shape_begin(shape *self, const double *base)
{
    vector_copy(self->dimension, base, self->base);
    return invert(self);
}

/* Turns curvatures, in rising order, into the factors by which their axes are stretched. */
static void choose_stretches(int d, double rate, double *curvatures)
{
    double highest = larger(-curvatures[0], curvatures[d - 1]);
    double mean = 0;
    for (int j = 0; j < d; j++) {
        curvatures[j] = log(larger(fabs(curvatures[j]) / highest, 1 / MAX_CURVATURE_RATIO));
        mean += curvatures[j] / d;
    }
    for (int j = 0; j < d; j++)
        curvatures[j] = exp(-rate * (curvatures[j] - mean));
}

bool shape_adapt(shape *self, const double *base, const double *hessian, double radius, double rate,
                 const double *limits)
{
    int d = self->dimension;
    double *axes = self->scratch;
    vector_copy(d, base, self->base);
    vector_copy(d * d, hessian, axes);
    if (LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'V', 'U', d, axes, d, self->stretches, self->work,
                           3 * d) != 0)
        return false;
    choose_stretches(d, rate, self->stretches);
    matrix_multiply(d, d, d, self->factor, axes, self->product);
    vector_zero(d * d, self->change);
    for (int j = 0; j < d; j++) {
        double *column = matrix_column(self->product, d, j);
        const double *axis = matrix_column(axes, d, j);
        double stretch = radius * self->stretches[j];
        for (int i = 0; i < d; i++)
            stretch = smaller(limits[i] / fabs(column[i]), stretch);
        cblas_dger(CblasColMajor, d, d, stretch, axis, 1, axis, 1, self->change, d);
    }
    matrix_multiply(d, d, d, self->factor, self->change, self->product);
    vector_copy(d * d, self->product, self->factor);
    return invert(self);
}

void shape_carry(const shape *self, quadratic *q)
{
    int d = self->dimension;
    matrix_apply(d, d, self->change, q->gradient, self->work);
    vector_copy(d, self->work, q->gradient);
    matrix_multiply(d, d, d, q->hessian, self->change, self->product);
    matrix_multiply(d, d, d, self->change, self->product, q->hessian);
}

double shape_skew(const shape *self)
{
    int d = self->dimension;
    double sum = 0;
    for (int i = 0; i < d; i++)
        sum += shape_speed(self, i) * vector_norm(d, matrix_column(self->inverse, d, i));
    return sum / d;
}

void shape_between(const shape *self, const double *from, const double *to, double *u)
{
    vector_add(self->dimension, to, -1, from, self->work);
    matrix_apply(self->dimension, self->dimension, self->inverse, self->work, u);
}

void shape_move(const shape *self, const double *from, double length, const double *u, double *to)
{
    matrix_apply(self->dimension, self->dimension, self->factor, u, self->work);
    vector_add(self->dimension, from, length, self->work, to);
}

void shape_normal(const shape *self, const space *space, int limit, double *normal)
{
    int d = self->dimension;
    if (limit < d)
        cblas_dcopy(d, self->factor + limit, d, normal, 1);
    else
        matrix_project(d, d, self->factor, space_normal(space, limit), normal);
}
