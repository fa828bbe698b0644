/* The symmetric eigenproblem: a reduction to tridiagonal form, then GSL's implicit QR steps. */
#include <stdbool.h>

#include <gsl/gsl_math.h>

#include "columns.h"

/* GSL offers qrstep and chop_small_elements only as a file to include. */
#include <eigen/qrstep.c> /* NOLINT(bugprone-suspicious-include) */

enum {
    STEPS_PER_EIGENVALUE = 30 /* LAPACK's limit; two are usual */
};

typedef struct tridiagonal {
    int n;
    double *diagonal, *subdiagonal;
    double *cosines, *sines; /* of the last step's rotations */
    double *vectors;         /* NULL if they are not wanted */
    int lda;
} tridiagonal;

/* The largest magnitude in the lower triangle, or infinity if that is not all finite. */
static double largest_entry(int n, double *a, int lda)
{
    double largest = 0;
    for (int j = 0; j < n; j++)
        for (int i = j; i < n; i++) {
            const double size = fabs(*entry(a, lda, i, j));
            if (!isfinite(size))
                return INFINITY;
            largest = GSL_MAX(largest, size);
        }
    return largest;
}

/* One QR step on the rows from `first` to `last`. */
static void step(const tridiagonal *self, int first, int last)
{
    const size_t size = (size_t)(last - first) + 1;
    qrstep(size, self->diagonal + first, self->subdiagonal + first, self->cosines, self->sines);
    chop_small_elements(size, self->diagonal + first, self->subdiagonal + first);
    for (int j = first; self->vectors && j < last; j++) {
        double *column = entry(self->vectors, self->lda, 0, j);
        cblas_drot(self->n, column, 1, column + self->lda, 1, self->cosines[j - first],
                   -self->sines[j - first]);
    }
}

/* The matrix has been scaled to about 1, so a product of two such entries would underflow. */
static bool is_negligible(double coupling)
{
    return fabs(coupling) < GSL_SQRT_DBL_MIN;
}

/* Returns the number of eigenvalues that were not found. */
static int diagonalise(const tridiagonal *self)
{
    chop_small_elements((size_t)self->n, self->diagonal, self->subdiagonal);
    int steps_left = STEPS_PER_EIGENVALUE * self->n;
    for (int last = self->n - 1; last > 0;) {
        int first = last;
        while (first > 0 && !is_negligible(self->subdiagonal[first - 1]))
            first--;
        if (first == last)
            last--;
        else if (steps_left-- > 0)
            step(self, first, last);
        else
            return last + 1;
    }
    return 0;
}

static void sort(const tridiagonal *self)
{
    for (int j = 0; j < self->n; j++) {
        int least = j;
        for (int i = j + 1; i < self->n; i++)
            least = self->diagonal[i] < self->diagonal[least] ? i : least;
        cblas_dswap(1, self->diagonal + j, 1, self->diagonal + least, 1);
        if (self->vectors)
            cblas_dswap(self->n, entry(self->vectors, self->lda, 0, j), 1,
                        entry(self->vectors, self->lda, 0, least), 1);
    }
}

lapack_int LAPACKE_dsyev_work(int layout, char jobz, char uplo, lapack_int n, double *a,
                              lapack_int lda, double *w, double *work, lapack_int lwork)
{
    (void)lwork;
    if (layout != LAPACK_COL_MAJOR)
        return INVALID_LAYOUT;
    if (n == 0)
        return 0;
    for (int j = 0; uplo == 'U' && j < n; j++)
        cblas_dcopy(n - j, entry(a, lda, j, j), lda, entry(a, lda, j, j), 1);
    const double largest = largest_entry(n, a, lda);
    if (isinf(largest))
        return n;
    const double unit = ldexp(1, ilogb(GSL_MAX(largest, GSL_DBL_MIN))); /* scales exactly */
    for (int j = 0; j < n; j++)
        cblas_dscal(n - j, 1 / unit, entry(a, lda, j, j), 1);

    double *subdiagonal = work, *tau = work + n - 1, *rest = tau + n - 1;
    const tridiagonal form = {n, w, subdiagonal, tau, rest, jobz == 'V' ? a : NULL, lda};
    LAPACKE_dsytrd_work(layout, 'L', n, a, lda, w, subdiagonal, tau, rest, n);
    if (form.vectors)
        LAPACKE_dorgtr_work(layout, 'L', n, a, lda, tau, rest, n);
    const int missing = diagonalise(&form);
    sort(&form);
    cblas_dscal(n, unit, w, 1);
    return missing;
}
