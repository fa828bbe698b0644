#include "outputs.h"

#include <float.h>

#include <lapacke.h>

/* A constraint is linear if its gradient predicts each value to this share of its scale. */
static const double LINEAR_SHARE = 64 * DBL_EPSILON;

/* The residuals are rotated in blocks of at least so many, which fit the processor's cache. */
enum {
    BLOCK = 512
};

void outputs_reserve(outputs *self, arena *block)
{
    widths widths = self->memory->widths;
    size_t d = (size_t)self->fit->dimension;
    size_t n = (size_t)self->fit->capacity;
    size_t m = (size_t)widths.constraints;
    size_t most = m + (size_t)smaller(widths.residuals, (double)n + 1);
    self->constraints = widths.constraints;
    self->levels = arena_doubles(block, most);
    self->heads = arena_doubles(block, most * (d + 1));
    self->columns = arena_doubles(block, most * n);
    self->errors = arena_doubles(block, most);
    self->gradients = arena_doubles(block, m * d);
    self->is_clipped = arena_take(block, m, sizeof *self->is_clipped);
    self->terms = arena_doubles(block, most > 0 ? (d + 2) * (n + 1) : 0);
    self->stack_rows = (int)smaller(widths.residuals, larger(BLOCK, 4.0 * (double)n));
    self->stack = arena_doubles(block, (size_t)self->stack_rows * (n + 1));
}

void outputs_begin(outputs *self)
{
    vector_zero(self->constraints * self->fit->dimension, self->gradients);
    self->count = 0;
}

static double *column_of(const outputs *self, int i)
{
    return matrix_column(self->columns, self->fit->capacity, i);
}

/* Writes what the constraints' earlier gradients leave of their rises. So a gradient stays as it
 * was where the points say nothing, and one that proves linear is left alone. */
static void gather_constraints(outputs *self, const int *rows)
{
    const fit *fit = self->fit;
    const constraints *constraints = &self->ground->constraints;
    int d = fit->dimension;
    int m = self->constraints;
    evaluation centre = memory_centre(self->memory);
    vector_copy(m, centre.outputs + 1, self->levels);
    for (int k = 0; k < fit->count; k++) {
        evaluation row = memory_row(self->memory, rows[k]);
        vector_add(d, row.point, -1, centre.point, matrix_column(self->terms, d, k));
        for (int i = 0; i < m; i++)
            column_of(self, i)[k] = row.outputs[1 + i] - self->levels[i];
    }
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, fit->count, m, d, -1, self->terms, d,
                self->gradients, d, 1, self->columns, fit->capacity);
    for (int i = 0; i < m; i++) {
        double *column = column_of(self, i);
        double scale = constraints->scales[i] + fabs(self->levels[i]);
        bool is_linear = true;
        for (int k = 0; is_linear && k < fit->count; k++)
            is_linear =
                fabs(column[k]) <=
                LINEAR_SHARE * (scale + fabs(memory_row(self->memory, rows[k]).outputs[1 + i]));
        if (is_linear || outputs_is_hidden(self, i))
            vector_zero(fit->count, column);
        if (outputs_is_hidden(self, i))
            vector_zero(d, matrix_column(self->gradients, d, i));
    }
}

/* Leaves only a triangle of the stack's rows, with the same inner products. Returns its height. */
static int compress(outputs *self, int height, int width)
{
    if (height <= width)
        return height;
    LAPACKE_dgeqrf_work(LAPACK_COL_MAJOR, height, width, self->stack, self->stack_rows, self->terms,
                        self->terms + width, (self->fit->dimension + 1) * width);
    for (int k = 0; k < width; k++)
        vector_zero(width - k - 1, matrix_column(self->stack, self->stack_rows, k) + k + 1);
    return width;
}

/* The stack has the rises to each point for columns, and then the centre's residuals. */
static int gather_residuals(outputs *self, const int *rows)
{
    int n = self->fit->count;
    int m = self->constraints;
    widths widths = self->memory->widths;
    int total = widths.residuals;
    int height = 0;
    for (int first = 0; first < total;) {
        int taken = (int)smaller(self->stack_rows - height, total - first);
        const double *centre = evaluation_residuals(memory_centre(self->memory), widths) + first;
        for (int k = 0; k < n; k++)
            vector_add(taken,
                       evaluation_residuals(memory_row(self->memory, rows[k]), widths) + first, -1,
                       centre, matrix_column(self->stack, self->stack_rows, k) + height);
        vector_copy(taken, centre, matrix_column(self->stack, self->stack_rows, n) + height);
        height = compress(self, height + taken, n + 1);
        first += taken;
    }
    for (int i = 0; i < height; i++) {
        cblas_dcopy(n, self->stack + i, self->stack_rows, column_of(self, m + i), 1);
        self->levels[m + i] = matrix_column(self->stack, self->stack_rows, n)[i];
    }
    return height;
}

void outputs_reduce(outputs *self, const int *rows)
{
    if (self->constraints > 0)
        gather_constraints(self, rows);
    self->count = self->constraints + gather_residuals(self, rows);
    if (self->count > 0)
        fit_reduce(self->fit, self->count, self->columns, self->heads);
    for (int i = 0; i < self->count; i++)
        self->errors[i] =
            vector_norm(self->fit->count, column_of(self, i)) / sqrt(self->fit->count);
}

/* Adds the fit's corrections to the constraints' gradients, and puts the sums in their heads. */
static void update_gradients(outputs *self)
{
    constraints *constraints = &self->ground->constraints;
    const space *space = &self->ground->space;
    const double *x = memory_centre(self->memory).point;
    int d = self->fit->dimension;
    int m = self->constraints;
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, d, m, d, 1, self->shape->inverse, d,
                self->heads + 1, d + 1, 1, self->gradients, d);
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, d, m, d, 1, self->shape->factor, d,
                self->gradients, d, 0, self->heads + 1, d + 1);
    for (int j = 0; j < d; j++)
        self->terms[j] = constraints_size(space, x, j);
    for (int i = 0; i < m; i++) {
        double scale = 0;
        for (int j = 0; j < d; j++)
            scale += fabs(matrix_column(self->gradients, d, i)[j]) * self->terms[j];
        constraints->scales[i] = isfinite(scale) ? scale : 0;
    }
    constraints_settle_scales(constraints, space, x);
}

void outputs_expand(outputs *self, const double *at)
{
    if (self->count > 0)
        fit_expand(self->fit, at, self->count, self->columns, self->heads);
    if (self->constraints > 0)
        update_gradients(self);
}

void outputs_mix(const outputs *self, int first, int count, const double *weights, double *sum)
{
    for (int i = 0; i < count; i++)
        if (weights[i] != 0)
            cblas_daxpy(self->fit->count + 1, weights[i], column_of(self, first + i), 1, sum, 1);
}

double outputs_range(const outputs *self, int i, double radius)
{
    return radius * (vector_norm(self->fit->dimension, outputs_head(self, i) + 1) +
                     radius * self->errors[i]);
}

void outputs_locate(const outputs *self, const double *u)
{
    const fit *fit = self->fit;
    int d = fit->dimension;
    if (self->count == 0)
        return;
    fit_round_terms(fit, u, matrix_column(self->terms, d + 1, fit->count));
    for (int k = 0; k < fit->count; k++) {
        const double *point = matrix_column(fit->points, d, k);
        double *terms = matrix_column(self->terms, d + 1, k);
        double inner = vector_dot(d, point, u);
        terms[0] = inner * inner / 2;
        vector_times(d, inner, point, terms + 1);
    }
}

void outputs_rises(const outputs *self, const double *u, int first, int count, double *rises)
{
    const fit *fit = self->fit;
    int k = fit->dimension + 1;
    cblas_dgemv(CblasColMajor, CblasTrans, k - 1, count, 1, outputs_head(self, first) + 1, k, u, 1,
                0, rises, 1);
    cblas_dgemv(CblasColMajor, CblasTrans, fit->count + 1, count, 1, column_of(self, first),
                fit->capacity, self->terms, k, 1, rises, 1);
}

void outputs_linearise(const outputs *self, const double *u, int first, int count, double *heads)
{
    const fit *fit = self->fit;
    int k = fit->dimension + 1;
    vector_copy(k * count, outputs_head(self, first), heads);
    for (int i = 0; i < count; i++) {
        double *head = matrix_column(heads, k, i);
        head[0] = vector_dot(k - 1, head + 1, u);
    }
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, k, count, fit->count + 1, 1, self->terms,
                k, column_of(self, first), fit->capacity, 1, heads, k);
}
