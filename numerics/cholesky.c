#include <math.h>

#include "columns.h"

/* Column by column, each from those to its left. U' is L stored by rows. */
lapack_int LAPACKE_dpotrf_work(int layout, char uplo, lapack_int n, double *a, lapack_int lda)
{
    if (layout != LAPACK_COL_MAJOR)
        return INVALID_LAYOUT;
    const enum CBLAS_ORDER order = uplo == 'L' ? CblasColMajor : CblasRowMajor;
    const int down = uplo == 'L' ? 1 : lda, across = uplo == 'L' ? lda : 1;
    for (int j = 0; j < n; j++) {
        double *diagonal = entry(a, lda, j, j);
        const double *row = a + (ptrdiff_t)down * j;
        cblas_dgemv(order, CblasNoTrans, n - j, j, -1, row, lda, row, across, 1, diagonal, down);
        if (!(*diagonal > 0))
            return j + 1;
        *diagonal = sqrt(*diagonal);
        if (j + 1 < n)
            cblas_dscal(n - j - 1, 1 / *diagonal, diagonal + down, down);
    }
    return 0;
}

lapack_int LAPACKE_dpotrs_work(int layout, char uplo, lapack_int n, lapack_int nrhs,
                               const double *a, lapack_int lda, double *b, lapack_int ldb)
{
    if (layout != LAPACK_COL_MAJOR)
        return INVALID_LAYOUT;
    const enum CBLAS_ORDER order = uplo == 'L' ? CblasColMajor : CblasRowMajor;
    for (int j = 0; j < nrhs; j++) {
        double *x = entry(b, ldb, 0, j);
        cblas_dtrsv(order, CblasLower, CblasNoTrans, CblasNonUnit, n, a, lda, x, 1);
        cblas_dtrsv(order, CblasLower, CblasTrans, CblasNonUnit, n, a, lda, x, 1);
    }
    return 0;
}
