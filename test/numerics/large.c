/* Least squares by several routes, on the largest matrices that the engine has. Each finds the
 * planted answer, with the same digits in a fresh thread as in one whose scratch memory is used. */
#include <pthread.h>

#include <blas_scratch.h>
#include <gsl/gsl_cblas.h>
#include <gsl/gsl_randist.h>
#include <lapacke.h>

#include "check.h"

enum {
    ORDER = UNDER_QEMU ? 150 : 600,
    TALL = UNDER_QEMU ? 100000 : 1000000,
    LWORK = 100 * ORDER, /* enough for LAPACK to work in blocks */
    BY_COLUMNS = LAPACK_COL_MAJOR
};

static const double TOLERANCE = 1e-9; /* the matrices are well conditioned */

/* The problem in hand: m rows, n columns, and a right side that x = 1, 1, ... fits exactly. */
static int m, n;
static double *a, *b;
static double gram[ORDER * ORDER], x[ORDER], y[ORDER], work[LWORK];

static void draw(void)
{
    gsl_rng *rng = gsl_rng_alloc(gsl_rng_taus2);
    memset(b, 0, m * sizeof *b);
    for (int j = 0; j < n; j++)
        for (int i = 0; i < m; i++) {
            a[j * m + i] = gsl_ran_flat(rng, -1, 1) + (i == j ? n : 0);
            b[i] += a[j * m + i];
        }
    gsl_rng_free(rng);
}

static void by_cholesky(void)
{
    cblas_dsyrk(CblasColMajor, CblasLower, CblasTrans, n, m, 1, a, m, 0, gram, n);
    cblas_dgemv(CblasColMajor, CblasTrans, m, n, 1, a, m, b, 1, 0, x, 1);
    CHECK(LAPACKE_dpotrf_work(BY_COLUMNS, 'L', n, gram, n) == 0);
    CHECK(LAPACKE_dpotrs_work(BY_COLUMNS, 'L', n, 1, gram, n, x, n) == 0);
}

static void by_eigenvectors(void)
{
    double values[ORDER];
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, n, n, m, 1, a, m, a, m, 0, gram, n);
    cblas_dgemv(CblasColMajor, CblasTrans, m, n, 1, a, m, b, 1, 0, x, 1);
    CHECK(LAPACKE_dsyev_work(BY_COLUMNS, 'V', 'L', n, gram, n, values, work, LWORK) == 0);
    cblas_dgemv(CblasColMajor, CblasTrans, n, n, 1, gram, n, x, 1, 0, y, 1);
    for (int i = 0; i < n; i++)
        y[i] /= values[i];
    cblas_dgemv(CblasColMajor, CblasNoTrans, n, n, 1, gram, n, y, 1, 0, x, 1);
}

/* Q = A / R. Taken by rows, the long side is the one that the BLAS packs into its scratch. */
static void by_cholesky_qr(void)
{
    cblas_dsyrk(CblasRowMajor, CblasUpper, CblasNoTrans, n, m, 1, a, m, 0, gram, n);
    CHECK(LAPACKE_dpotrf_work(BY_COLUMNS, 'L', n, gram, n) == 0);
    cblas_dtrsm(CblasRowMajor, CblasLeft, CblasUpper, CblasTrans, CblasNonUnit, n, m, 1, gram, n, a,
                m);
    cblas_dgemv(CblasRowMajor, CblasNoTrans, n, m, 1, a, m, b, 1, 0, x, 1);
    CHECK(LAPACKE_dtrtri_work(BY_COLUMNS, 'L', 'N', n, gram, n) == 0);
    cblas_dtrmv(CblasRowMajor, CblasUpper, CblasNoTrans, CblasNonUnit, n, gram, n, x, 1);
}

static void by_qr(void)
{
    CHECK(LAPACKE_dgeqrf_work(BY_COLUMNS, m, n, a, m, y, work, LWORK) == 0);
    CHECK(LAPACKE_dormqr_work(BY_COLUMNS, 'L', 'T', m, 1, n, a, m, y, b, m, work, LWORK) == 0);
    CHECK(LAPACKE_dtrtrs_work(BY_COLUMNS, 'U', 'N', 'N', n, 1, a, m, b, m) == 0);
    cblas_dcopy(n, b, 1, x, 1);
}

/* The answer is the same in any order of the columns. */
static void by_pivoted_qr(void)
{
    lapack_int pivots[ORDER] = {0};
    CHECK(LAPACKE_dgeqp3_work(BY_COLUMNS, m, n, a, m, pivots, y, work, LWORK) == 0);
    LAPACKE_dlacpy_work(BY_COLUMNS, 'U', n, n, a, m, gram, n);
    CHECK(LAPACKE_dorgqr_work(BY_COLUMNS, m, n, n, a, m, y, work, LWORK) == 0);
    cblas_dgemv(CblasColMajor, CblasTrans, m, n, 1, a, m, b, 1, 0, x, 1);
    cblas_dtrsv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, n, gram, n, x, 1);
}

static void by_singular_values(void)
{
    lapack_int rank;
    CHECK(LAPACKE_dgelss(BY_COLUMNS, m, n, 1, a, m, b, m, y, -1, &rank) == 0);
    cblas_dcopy(n, b, 1, x, 1);
}

typedef void (*route)(void);

static void *solve(void *chosen)
{
    draw();
    if (CHECK(blas_scratch_reserve(sizeof *a * m * n)))
        (*(route *)chosen)();
    return NULL;
}

static void check_route(route chosen)
{
    double first[ORDER];
    solve(&chosen);
    memcpy(first, x, sizeof x);
    memset(x, 0, sizeof x);
    pthread_t fresh;
    if (CHECK(pthread_create(&fresh, NULL, solve, &chosen) == 0))
        pthread_join(fresh, NULL);
    for (int i = 0; i < n; i++)
        if (!CHECK_NEAR(first[i], 1, TOLERANCE) || !CHECK_EQUAL(x[i], first[i]))
            break;
}

static void check_shape(int rows, int columns)
{
    const route routes[] = {by_cholesky, by_eigenvectors, by_cholesky_qr,
                            by_qr,       by_pivoted_qr,   by_singular_values};
    m = rows, n = columns;
    a = malloc(sizeof *a * m * (n + 1));
    if (!CHECK(a))
        return;
    b = a + (size_t)m * n;
    for (size_t i = 0; i < sizeof routes / sizeof *routes; i++)
        check_route(routes[i]);
    free(a);
}

int main(void)
{
    check_shape(5, 5);
    check_shape(ORDER, ORDER);
    check_shape(TALL, 5);
    return check_summary();
}
