/* Short names for the vector operations of CBLAS. Matrices are stored column by column. */
#ifndef QNES_VECTOR_H
#define QNES_VECTOR_H

#include <math.h>
#include <string.h>

/* For the standard prototypes only: GSL's headers clash with cblas.h. The tuned BLAS is linked. */
#include <gsl/gsl_cblas.h>

static inline void vector_copy(int n, const double *from, double *to)
{
    memcpy(to, from, (size_t)n * sizeof *to);
}

static inline void vector_zero(int n, double *x)
{
    memset(x, 0, (size_t)n * sizeof *x);
}

static inline double vector_dot(int n, const double *x, const double *y)
{
    return cblas_ddot(n, x, 1, y, 1);
}

/* dnrm2 is several times slower, and needed only where the squares leave the range of doubles. */
static inline double vector_norm(int n, const double *x)
{
    double squares = vector_dot(n, x, x);
    return isnormal(squares * squares) ? sqrt(squares) : cblas_dnrm2(n, x, 1);
}

static inline void vector_scale(int n, double factor, double *x)
{
    cblas_dscal(n, factor, x, 1);
}

/* product = factor x */
static inline void vector_times(int n, double factor, const double *x, double *product)
{
    for (int i = 0; i < n; i++)
        product[i] = factor * x[i];
}

/* sum = x + factor y, where sum may be x. */
static inline void vector_add(int n, const double *x, double factor, const double *y, double *sum)
{
    for (int i = 0; i < n; i++)
        sum[i] = x[i] + factor * y[i];
}

static inline double *matrix_column(double *matrix, int rows, int j)
{
    return matrix + (size_t)rows * (size_t)j;
}

static inline double matrix_row_norm(int rows, int columns, const double *matrix, int i)
{
    return cblas_dnrm2(columns, matrix + i, rows);
}

/* y += factor matrix x */
static inline void matrix_add_product(int rows, int columns, double factor, const double *matrix,
                                      const double *x, double *y)
{
    cblas_dgemv(CblasColMajor, CblasNoTrans, rows, columns, factor, matrix, rows, x, 1, 1, y, 1);
}

/* y = matrix x */
static inline void matrix_apply(int rows, int columns, const double *matrix, const double *x,
                                double *y)
{
    vector_zero(rows, y);
    matrix_add_product(rows, columns, 1, matrix, x, y);
}

/* y = matrixᵀ x */
static inline void matrix_project(int rows, int columns, const double *matrix, const double *x,
                                  double *y)
{
    cblas_dgemv(CblasColMajor, CblasTrans, rows, columns, 1, matrix, rows, x, 1, 0, y, 1);
}

/* product = left right, where `left` has `inner` columns. */
static inline void matrix_multiply(int rows, int inner, int columns, const double *left,
                                   const double *right, double *product)
{
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, rows, columns, inner, 1, left, rows,
                right, inner, 0, product, rows);
}

static inline void matrix_set_identity(int n, double *matrix)
{
    vector_zero(n * n, matrix);
    for (int i = 0; i < n; i++)
        matrix_column(matrix, n, i)[i] = 1;
}

static inline void matrix_set_diagonal(int n, const double *diagonal, double *matrix)
{
    vector_zero(n * n, matrix);
    cblas_dcopy(n, diagonal, 1, matrix, n + 1);
}

/* Unlike fmin and fmax these are never a call. With a NaN they give their second argument. */
static inline double smaller(double a, double b)
{
    return a < b ? a : b;
}

static inline double larger(double a, double b)
{
    return a > b ? a : b;
}

static inline double square(double x)
{
    return x * x;
}

/* NaN becomes `low`. */
static inline double clamp(double x, double low, double high)
{
    return smaller(larger(x, low), high);
}

#endif
