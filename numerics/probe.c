/* Links only if the archives at hand hold all that the engine needs. It is never run. */
#include <stdint.h>

#include <gsl/gsl_cblas.h>
#include <gsl/gsl_randist.h>
#include <lapacke.h>

int main(void)
{
    volatile uintptr_t routines[] = {
        (uintptr_t)cblas_dgemm,         (uintptr_t)cblas_dgemv,
        (uintptr_t)cblas_dsyrk,         (uintptr_t)cblas_dtrsm,
        (uintptr_t)LAPACKE_dpotrf_work, (uintptr_t)LAPACKE_dgetrf_work,
        (uintptr_t)LAPACKE_dgeqp3_work, (uintptr_t)LAPACKE_dgesvd_work,
        (uintptr_t)LAPACKE_dsyev_work,  (uintptr_t)gsl_ran_gaussian_ziggurat,
    };
    return !routines[0];
}
