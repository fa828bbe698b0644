/* Factorisations by reflectors I - tau v v'. The first entry of v is 1, and is not stored. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "columns.h"

/* Finds the reflector that takes x to a multiple of the first axis, and returns its tau.
 * x[0] becomes that multiple, and the rest of x becomes v. */
static double make_reflector(int n, double *x)
{
    const double rest = cblas_dnrm2(n - 1, x + 1, 1);
    if (rest == 0)
        return 0;
    const double first = x[0], image = -copysign(hypot(first, rest), first);
    if (fabs(image) < DBL_MIN / DBL_EPSILON) { /* underflow has cost digits: magnify, and repeat */
        cblas_dscal(n, 1 / DBL_MIN, x, 1);
        const double tau = make_reflector(n, x);
        x[0] *= DBL_MIN;
        return tau;
    }
    cblas_dscal(n - 1, 1 / (first - image), x + 1, 1);
    x[0] = image;
    return (image - first) / image;
}

/* Reflects the `count` columns to the right of v. */
static void reflect_columns(int rows, int count, double tau, double *v, int lda, double *work)
{
    if (count == 0 || tau == 0)
        return;
    const double kept = v[0];
    v[0] = 1;
    cblas_dgemv(CblasColMajor, CblasTrans, rows, count, 1, v + lda, lda, v, 1, 0, work, 1);
    cblas_dger(CblasColMajor, rows, count, -tau, v, 1, work, 1, v + lda, lda);
    v[0] = kept;
}

/* Reflects, from both sides, the lower triangle of the symmetric block to the right of v. */
static void reflect_symmetric(int n, double tau, double *v, int lda, double *work)
{
    if (tau == 0)
        return;
    const double kept = v[0];
    v[0] = 1;
    cblas_dsymv(CblasColMajor, CblasLower, n, tau, v + lda, lda, v, 1, 0, work, 1);
    cblas_daxpy(n, -tau / 2 * cblas_ddot(n, work, 1, v, 1), v, 1, work, 1);
    cblas_dsyr2(CblasColMajor, CblasLower, n, -1, v, 1, work, 1, v + lda, lda);
    v[0] = kept;
}

lapack_int LAPACKE_dgeqrf_work(int layout, lapack_int m, lapack_int n, double *a, lapack_int lda,
                               double *tau, double *work, lapack_int lwork)
{
    (void)lwork;
    if (layout != LAPACK_COL_MAJOR)
        return INVALID_LAYOUT;
    for (int j = 0; j < m && j < n; j++) {
        double *v = entry(a, lda, j, j);
        tau[j] = make_reflector(m - j, v);
        reflect_columns(m - j, n - j - 1, tau[j], v, lda, work);
    }
    return 0;
}

lapack_int LAPACKE_dorgqr_work(int layout, lapack_int m, lapack_int n, lapack_int k, double *a,
                               lapack_int lda, const double *tau, double *work, lapack_int lwork)
{
    (void)lwork;
    if (layout != LAPACK_COL_MAJOR)
        return INVALID_LAYOUT;
    for (int j = n - 1; j >= 0; j--) {
        double *v = entry(a, lda, j, j);
        if (j < k) {
            reflect_columns(m - j, n - j - 1, tau[j], v, lda, work);
            cblas_dscal(m - j - 1, -tau[j], v + 1, 1);
        }
        memset(v - j, 0, (size_t)(j < k ? j : m) * sizeof *v);
        v[0] = j < k ? 1 - tau[j] : 1;
    }
    return 0;
}

/* The part of tau that is still to be filled serves as the workspace. */
lapack_int LAPACKE_dsytrd_work(int layout, char uplo, lapack_int n, double *a, lapack_int lda,
                               double *d, double *e, double *tau, double *work, lapack_int lwork)
{
    (void)work, (void)lwork;
    if (layout != LAPACK_COL_MAJOR)
        return INVALID_LAYOUT;
    if (uplo != 'L')
        return INVALID_TRIANGLE;
    for (int j = 0; j + 1 < n; j++) {
        double *v = entry(a, lda, j + 1, j);
        const double weight = make_reflector(n - j - 1, v);
        reflect_symmetric(n - j - 1, weight, v, lda, tau + j);
        tau[j] = weight;
        e[j] = v[0];
    }
    cblas_dcopy(n, a, lda + 1, d, 1);
    return 0;
}

/* Q keeps the first axis. Moved one column to the right, the reflectors are those of a QR. */
lapack_int LAPACKE_dorgtr_work(int layout, char uplo, lapack_int n, double *a, lapack_int lda,
                               const double *tau, double *work, lapack_int lwork)
{
    if (layout != LAPACK_COL_MAJOR)
        return INVALID_LAYOUT;
    if (uplo != 'L')
        return INVALID_TRIANGLE;
    for (int j = n - 1; j > 0; j--)
        cblas_dcopy(n - j, entry(a, lda, j, j - 1), 1, entry(a, lda, j, j), 1);
    for (int j = 0; j < n; j++)
        *entry(a, lda, 0, j) = *entry(a, lda, j, 0) = j == 0;
    if (n < 2)
        return 0;
    return LAPACKE_dorgqr_work(layout, n - 1, n - 1, n - 1, entry(a, lda, 1, 1), lda, tau, work,
                               lwork);
}
