/* The routines of LAPACKE that the engine calls, with LAPACK's arguments, storage and results.
 *
 * LAPACK itself needs a Fortran compiler, and GSL's factorisations allocate, abort on a matrix that
 * is not definite, or never return from one with a NaN. So these are the unblocked algorithms of
 * Golub and Van Loan, "Matrix Computations", on top of CBLAS.
 *
 * Matrices are stored by columns: `layout` is LAPACK_COL_MAJOR. `lwork` is at least LAPACK's
 * minimum, and never a query. */
#ifndef QNES_LAPACKE_H
#define QNES_LAPACKE_H

#define LAPACK_COL_MAJOR 102

typedef int lapack_int;

/* A = Q R, and the first n columns of Q from its first k reflectors. */
lapack_int LAPACKE_dgeqrf_work(int layout, lapack_int m, lapack_int n, double *a, lapack_int lda,
                               double *tau, double *work, lapack_int lwork);
lapack_int LAPACKE_dorgqr_work(int layout, lapack_int m, lapack_int n, lapack_int k, double *a,
                               lapack_int lda, const double *tau, double *work, lapack_int lwork);

/* A = Q T Q' with T tridiagonal, and Q from its reflectors. `uplo` is 'L'. */
lapack_int LAPACKE_dsytrd_work(int layout, char uplo, lapack_int n, double *a, lapack_int lda,
                               double *d, double *e, double *tau, double *work, lapack_int lwork);
lapack_int LAPACKE_dorgtr_work(int layout, char uplo, lapack_int n, double *a, lapack_int lda,
                               const double *tau, double *work, lapack_int lwork);

/* Eigenvalues in ascending order. Returns a positive number if A is not finite. */
lapack_int LAPACKE_dsyev_work(int layout, char jobz, char uplo, lapack_int n, double *a,
                              lapack_int lda, double *w, double *work, lapack_int lwork);

/* A = L L' or U' U. Returns the order of the first leading block that is not positive definite. */
lapack_int LAPACKE_dpotrf_work(int layout, char uplo, lapack_int n, double *a, lapack_int lda);
lapack_int LAPACKE_dpotrs_work(int layout, char uplo, lapack_int n, lapack_int nrhs,
                               const double *a, lapack_int lda, double *b, lapack_int ldb);

/* A = P L U. Returns the place, counted from 1, of the first pivot that is zero. */
lapack_int LAPACKE_dgetrf_work(int layout, lapack_int m, lapack_int n, double *a, lapack_int lda,
                               lapack_int *ipiv);
lapack_int LAPACKE_dgetrs_work(int layout, char trans, lapack_int n, lapack_int nrhs,
                               const double *a, lapack_int lda, const lapack_int *ipiv, double *b,
                               lapack_int ldb);

#endif
