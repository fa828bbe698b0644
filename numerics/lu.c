/* Gaussian elimination with partial pivoting. */
#include "columns.h"

lapack_int LAPACKE_dgetrf_work(int layout, lapack_int m, lapack_int n, double *a, lapack_int lda,
                               lapack_int *ipiv)
{
    if (layout != LAPACK_COL_MAJOR)
        return INVALID_LAYOUT;
    int first_zero = 0;
    for (int j = 0; j < m && j < n; j++) {
        double *pivot = entry(a, lda, j, j);
        const int largest = j + (int)cblas_idamax(m - j, pivot, 1);
        ipiv[j] = largest + 1;
        cblas_dswap(n, a + j, lda, a + largest, lda);
        if (*pivot == 0) {
            first_zero = first_zero ? first_zero : j + 1;
            continue;
        }
        for (int i = 1; i < m - j; i++)
            pivot[i] /= *pivot;
        if (j + 1 < n)
            cblas_dger(CblasColMajor, m - j - 1, n - j - 1, -1, pivot + 1, 1, pivot + lda, lda,
                       pivot + lda + 1, lda);
    }
    return first_zero;
}

static void solve(int n, const double *a, int lda, const int *ipiv, double *x)
{
    for (int i = 0; i < n; i++)
        cblas_dswap(1, x + i, 1, x + ipiv[i] - 1, 1);
    cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasUnit, n, a, lda, x, 1);
    cblas_dtrsv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, n, a, lda, x, 1);
}

static void solve_transposed(int n, const double *a, int lda, const int *ipiv, double *x)
{
    cblas_dtrsv(CblasColMajor, CblasUpper, CblasTrans, CblasNonUnit, n, a, lda, x, 1);
    cblas_dtrsv(CblasColMajor, CblasLower, CblasTrans, CblasUnit, n, a, lda, x, 1);
    for (int i = n - 1; i >= 0; i--)
        cblas_dswap(1, x + i, 1, x + ipiv[i] - 1, 1);
}

lapack_int LAPACKE_dgetrs_work(int layout, char trans, lapack_int n, lapack_int nrhs,
                               const double *a, lapack_int lda, const lapack_int *ipiv, double *b,
                               lapack_int ldb)
{
    if (layout != LAPACK_COL_MAJOR)
        return INVALID_LAYOUT;
    for (int j = 0; j < nrhs; j++)
        (trans == 'N' ? solve : solve_transposed)(n, a, lda, ipiv, entry(b, ldb, 0, j));
    return 0;
}
