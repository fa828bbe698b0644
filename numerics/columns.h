/* What the routines of lapacke.h share. */
#ifndef QNES_COLUMNS_H
#define QNES_COLUMNS_H

#include <stddef.h>

#include <gsl/gsl_cblas.h>
#include <lapacke.h>

/* LAPACK returns -k if its k-th argument is invalid. */
enum {
    INVALID_LAYOUT = -1,
    INVALID_TRIANGLE = -2
};

static inline double *entry(double *a, int lda, int i, int j)
{
    return a + i + (ptrdiff_t)lda * j;
}

#endif
