#include "fit.h"

#include <assert.h>

#include <lapacke.h>

#include "ground/vector.h"

/* Each point's own variance is raised by this share, which keeps the factorisation positive. */
static const double JITTER = 1e-12;

/* The weight with which a gradient of 0 stands in where the points say nothing. */
static const double ANCHOR = 1e-4;

/* The variance of a round bowl, over that of the other quadratic terms. */
static const double ROUNDNESS = 0.3;

/* Below this many columns, a triangular solve costs less than copying the triangle for a block. */
enum {
    LEAST_BLOCK = 5
};

/* The basis has d further rows for the anchor, and a further column for a row that is turned in. */
static int basis_rows(const fit *self)
{
    return self->capacity + self->dimension;
}

void fit_reserve(fit *self, int dimension, int capacity, arena *memory)
{
    size_t k = (size_t)dimension + 1;
    size_t n = (size_t)capacity;
    *self = (fit){.dimension = dimension, .capacity = capacity};
    self->points = arena_doubles(memory, (k - 1) * n);
    self->root = arena_doubles(memory, n * n);
    self->basis = arena_doubles(memory, (size_t)basis_rows(self) * (k + 1));
    self->squares = arena_doubles(memory, n);
    self->triangle = arena_doubles(memory, k * k);
    self->scratch = arena_doubles(memory, n + 2 * k);
    self->terms = arena_doubles(memory, k * n);
}

static void solve(const double *triangle, int stride, int order, enum CBLAS_TRANSPOSE transpose,
                  int count, double *columns, int column_stride)
{
    if (count >= LEAST_BLOCK)
        cblas_dtrsm(CblasColMajor, CblasLeft, CblasUpper, transpose, CblasNonUnit, order, count, 1,
                    triangle, stride, columns, column_stride);
    for (int j = 0; count < LEAST_BLOCK && j < count; j++)
        cblas_dtrsv(CblasColMajor, CblasUpper, transpose, CblasNonUnit, order, triangle, stride,
                    matrix_column(columns, column_stride, j), 1);
}

static void whiten(const fit *self, int count, double *columns, int stride)
{
    solve(self->root, self->capacity, self->count, CblasTrans, count, columns, stride);
}

/* Turns point j's inner products with the points up to it into the covariances of their terms of
 * degree 2, 3 and 4. Returns the variance that is the point's alone. */
static double apply_kernel(const fit *self, int j, double *column)
{
    double scale = 1 / (self->length * self->length);
    double higher_terms =
        column[j] * column[j] * (scale * column[j]) * (scale * column[j]) * (scale * column[j]);
    self->squares[j] = column[j];
    double round = ROUNDNESS * column[j];
    for (int i = 0; i <= j; i++) {
        double e = scale * column[i];
        column[i] = column[i] * column[i] * (1 + e + e * e) + round * self->squares[i];
    }
    return JITTER * column[j] + higher_terms + self->nugget;
}

static void factor_design(fit *self)
{
    int d = self->dimension;
    int n = self->count;
    int rows = basis_rows(self);
    for (int j = 0; j <= d; j++) {
        double *column = matrix_column(self->basis, rows, j);
        for (int i = 0; i < n; i++)
            column[i] = j == 0 ? 1 : matrix_column(self->points, d, i)[j - 1];
        for (int i = 0; i < d; i++)
            column[n + i] = i + 1 == j ? ANCHOR : 0;
    }
    whiten(self, d + 1, self->basis, rows);
    int room = (d + 1) * self->capacity;
    LAPACKE_dgeqrf_work(LAPACK_COL_MAJOR, n + d, d + 1, self->basis, rows, self->scratch,
                        self->terms, room);
    for (int j = 0; j <= d; j++)
        vector_copy(j + 1, matrix_column(self->basis, rows, j),
                    matrix_column(self->triangle, d + 1, j));
    LAPACKE_dorgqr_work(LAPACK_COL_MAJOR, n + d, d + 1, d + 1, self->basis, rows, self->scratch,
                        self->terms, room);
}

bool fit_build(fit *self, int count, double length, double nugget)
{
    assert(count > 0 && count < self->capacity);
    int d = self->dimension;
    self->count = count;
    self->length = length;
    self->nugget = nugget;
    cblas_dsyrk(CblasColMajor, CblasUpper, CblasTrans, count, d, 1, self->points, d, 0, self->root,
                self->capacity);
    for (int j = 0; j < count; j++) {
        double *column = matrix_column(self->root, self->capacity, j);
        double own = apply_kernel(self, j, column);
        column[j] += own;
    }
    if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', count, self->root, self->capacity) != 0)
        return false;
    factor_design(self);
    return true;
}

/* Turns a new last row of the design into the triangle. */
static void rotate_in(fit *self, double *row)
{
    int k = self->dimension + 1;
    int n = self->count;
    double *spare = matrix_column(self->basis, basis_rows(self), k);
    vector_zero(n, spare);
    spare[n - 1] = 1;
    for (int j = 0; j < k; j++) {
        double *diagonal = matrix_column(self->triangle, k, j) + j;
        double *column = matrix_column(self->basis, basis_rows(self), j);
        double size = sqrt(*diagonal * *diagonal + row[j] * row[j]);
        double cosine = *diagonal / size;
        double sine = row[j] / size;
        column[n - 1] = 0;
        cblas_drot(k - j, diagonal, k, row + j, 1, cosine, sine);
        cblas_drot(n, column, 1, spare, 1, cosine, sine);
    }
}

void fit_add(fit *self, const double *u)
{
    assert(self->count + 1 < self->capacity);
    int d = self->dimension;
    int n = self->count;
    double *column = matrix_column(self->root, self->capacity, n);
    double *row = self->scratch;
    vector_copy(d, u, matrix_column(self->points, d, n));
    matrix_project(d, n + 1, self->points, u, column);
    double own = apply_kernel(self, n, column);
    whiten(self, 1, column, self->capacity);
    column[n] = sqrt(own + larger(column[n] - vector_dot(n, column, column), 0));

    cblas_dgemv(CblasColMajor, CblasTrans, n, d + 1, 1, self->basis, basis_rows(self), column, 1, 0,
                row, 1);
    cblas_dtrmv(CblasColMajor, CblasUpper, CblasTrans, CblasNonUnit, d + 1, self->triangle, d + 1,
                row, 1);
    for (int j = 0; j <= d; j++)
        row[j] = ((j == 0 ? 1 : u[j - 1]) - row[j]) / column[n];
    self->count++;
    rotate_in(self, row);
}

/* The origin weighs so much that its value would drown the others' digits, so it goes apart. */
void fit_reduce(const fit *self, int outputs, double *columns, double *heads)
{
    int k = self->dimension + 1;
    int n = self->count;
    for (int j = 0; j < outputs; j++) {
        double *column = matrix_column(columns, self->capacity, j);
        double first = column[0];
        for (int i = 0; i < n; i++)
            column[i] -= first;
        matrix_column(heads, k, j)[0] = first * self->triangle[0];
        vector_zero(k - 1, matrix_column(heads, k, j) + 1);
    }
    whiten(self, outputs, columns, self->capacity);
    for (int j = 0; j < outputs; j += n) {
        int block = (int)smaller(outputs - j, n);
        double *first = matrix_column(columns, self->capacity, j);
        cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, k, block, n, 1, self->basis,
                    basis_rows(self), first, self->capacity, 0, self->terms, k);
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, n, block, k, -1, self->basis,
                    basis_rows(self), self->terms, k, 1, first, self->capacity);
        cblas_daxpy(k * block, 1, self->terms, 1, matrix_column(heads, k, j), 1);
    }
}

/* Sets each point's kernel and its gradient at `at`, and writes its second derivative. */
static void differentiate_kernel(const fit *self, const double *at, double *bends)
{
    int d = self->dimension;
    double scale = 1 / (self->length * self->length);
    matrix_project(d, self->count, self->points, at, bends);
    for (int i = 0; i < self->count; i++) {
        double *terms = matrix_column(self->terms, d + 1, i);
        double inner = bends[i];
        double e = scale * inner;
        terms[0] = inner * inner * (1 + e + e * e);
        vector_times(d, inner * (2 + 3 * e + 4 * e * e), matrix_column(self->points, d, i),
                     terms + 1);
        bends[i] = 2 + 6 * e + 12 * e * e;
    }
}

void fit_round_terms(const fit *self, const double *u, double *terms)
{
    terms[0] = vector_dot(self->dimension, u, u) / 2;
    vector_copy(self->dimension, u, terms + 1);
}

void fit_expand(const fit *self, const double *at, int outputs, double *columns, double *heads)
{
    int k = self->dimension + 1;
    solve(self->triangle, k, k, CblasNoTrans, outputs, heads, k);
    solve(self->root, self->capacity, self->count, CblasNoTrans, outputs, columns, self->capacity);
    for (int j = 0; j < outputs; j++) {
        double *head = matrix_column(heads, k, j);
        double *column = matrix_column(columns, self->capacity, j);
        head[0] += vector_dot(k - 1, head + 1, at);
        column[self->count] = 2 * ROUNDNESS * vector_dot(self->count, column, self->squares);
    }
    differentiate_kernel(self, at, self->scratch);
    fit_round_terms(self, at, matrix_column(self->terms, k, self->count));
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, k, outputs, self->count + 1, 1,
                self->terms, k, columns, self->capacity, 1, heads, k);
    for (int j = 0; j < outputs; j++)
        for (int i = 0; i < self->count; i++)
            matrix_column(columns, self->capacity, j)[i] *= self->scratch[i];
}

void fit_add_hessian(const fit *self, const double *bends, double *hessian)
{
    int d = self->dimension;
    for (int i = 0; i < self->count; i++)
        vector_times(d, bends[i], matrix_column(self->points, d, i),
                     matrix_column(self->terms, d, i));
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, d, d, self->count, 1, self->terms, d,
                self->points, d, 1, hessian, d);
    for (int j = 0; j < d; j++)
        hessian[j * d + j] += bends[self->count];
}

double fit_log_volume(const fit *self)
{
    int k = self->dimension + 1;
    double sum = 0;
    for (int i = 0; i < self->count; i++)
        sum += log(matrix_column(self->root, self->capacity, i)[i] *
                   (i < k ? fabs(self->triangle[i * k + i]) : 1));
    return 2 * sum;
}

double fit_bend_doubt(const fit *self, const double *direction)
{
    int k = self->dimension + 1;
    int n = self->count;
    double *known = self->scratch;
    double *spent = known + n; /* on the constant and the gradient */
    matrix_project(k - 1, n, self->points, direction, known);
    for (int i = 0; i < n; i++)
        known[i] = square(known[i]) + ROUNDNESS * self->squares[i];
    whiten(self, 1, known, n);
    cblas_dgemv(CblasColMajor, CblasTrans, n, k, 1, self->basis, basis_rows(self), known, 1, 0,
                spent, 1);
    return clamp(1 + ROUNDNESS - vector_dot(n, known, known) + vector_dot(k, spent, spent), 0, 1);
}

void fit_apply_doubt(const fit *self, bool transposed, double *x)
{
    int d = self->dimension;
    solve(self->triangle + d + 2, d + 1, d, transposed ? CblasTrans : CblasNoTrans, 1, x, d);
}
