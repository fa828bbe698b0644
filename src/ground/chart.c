#include "chart.h"

#include <gsl/gsl_sort_double.h>
#include <lapacke.h>

/* One reshaping sees curvatures up to this far apart: HE-ES's κ, but larger, as a fit knows more
 * than a single frame. */
static const double MAX_CURVATURE_RATIO = 30;

/* Past this ‖u‖², the kernel's tenth powers near the end of the range of doubles. */
static const double FARTHEST_SQUARE = 1e24;

void chart_reserve(chart *self, int dimension, int rows, arena *memory)
{
    size_t d = (size_t)dimension;
    self->dimension = dimension;
    self->base = arena_doubles(memory, d);
    self->factor = arena_doubles(memory, d * d);
    self->inverse = arena_doubles(memory, d * d);
    self->change = arena_doubles(memory, d * d);
    self->gathered = arena_doubles(memory, d * (size_t)rows);
    self->squares = arena_doubles(memory, (size_t)rows);
    self->nearest = arena_take(memory, (size_t)rows, sizeof(size_t));
    self->scratch = arena_doubles(memory, d * d);
    self->product = arena_doubles(memory, d * d);
    self->stretches = arena_doubles(memory, d);
    self->work = arena_doubles(memory, 3 * d);
    self->pivots = arena_take(memory, d, sizeof(int));
}

static bool invert(chart *self)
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

void chart_begin(chart *self, const double *base, const double *steps)
{
    vector_copy(self->dimension, base, self->base);
    matrix_set_diagonal(self->dimension, steps, self->factor);
    invert(self);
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

bool chart_reshape(chart *self, const double *base, const double *hessian, double radius,
                   double rate, const double *limits)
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

void chart_carry(chart *self, const quadratic *from, quadratic *to)
{
    int d = self->dimension;
    to->value = from->value;
    matrix_apply(d, d, self->change, from->gradient, self->work);
    vector_copy(d, self->work, to->gradient);
    matrix_multiply(d, d, d, from->hessian, self->change, self->product);
    matrix_multiply(d, d, d, self->change, self->product, to->hessian);
}

int chart_gather(chart *self, const memory *memory)
{
    int d = self->dimension;
    int usable = 0;
    for (int row = 0; row < memory->count; row++) {
        double *u = matrix_column(self->gathered, d, row);
        chart_between(self, self->base, memory_point(memory, row), u);
        self->squares[row] = smaller(vector_dot(d, u, u), FARTHEST_SQUARE);
        usable += self->squares[row] < FARTHEST_SQUARE;
    }
    gsl_sort_index(self->nearest, self->squares, 1, (size_t)memory->count);
    return usable;
}

void chart_between(const chart *self, const double *from, const double *to, double *u)
{
    vector_add(self->dimension, to, -1, from, self->work);
    matrix_apply(self->dimension, self->dimension, self->inverse, self->work, u);
}

void chart_move(const chart *self, const double *from, double length, const double *u, double *to)
{
    matrix_apply(self->dimension, self->dimension, self->factor, u, self->work);
    vector_add(self->dimension, from, length, self->work, to);
}
