/* Each factorisation multiplies back to its matrix. */
#include <float.h>
#include <stdbool.h>

#include <gsl/gsl_cblas.h>
#include <gsl/gsl_randist.h>
#include <lapacke.h>

#include "check.h"

enum {
    LARGEST = 41,
    LD = LARGEST + 2, /* the leading dimension */
    LWORK = 3 * LARGEST,
    BY_COLUMNS = LAPACK_COL_MAJOR
};

typedef struct matrix {
    double at[LD][LD]; /* column, then row */
} matrix;

typedef enum kind {
    DENSE,
    GRADED,
    RANK_ONE,
    DIAGONAL,
    ZERO,
    HUGE_ENTRIES,
    TINY_ENTRIES,
    KINDS
} kind;

static const double TOLERANCE = 100 * DBL_EPSILON; /* of the largest entry of a product */

static gsl_rng *rng;
static double work[LWORK];
static kind shape; /* these two describe the case in hand */
static int n;

static double draw_entry(int i, int j)
{
    const double x = gsl_ran_ugaussian(rng);
    const double by_kind[KINDS] = {
        [DENSE] = x,
        [GRADED] = ldexp(x, -12 * (i + j)),
        [RANK_ONE] = (i + 1) * (j + 1),
        [DIAGONAL] = i == j ? round(x) : 0,
        [HUGE_ENTRIES] = 1e300 * x,
        [TINY_ENTRIES] = 1e-300 * x,
    };
    return by_kind[shape];
}

static matrix draw(int columns, bool symmetric)
{
    matrix a = {0};
    for (int j = 0; j < columns; j++)
        for (int i = 0; i < n; i++)
            a.at[j][i] = symmetric && i < j ? a.at[i][j] : draw_entry(i, j);
    return a;
}

static matrix identity(int order)
{
    matrix a = {0};
    for (int i = 0; i < order; i++)
        a.at[i][i] = 1;
    return a;
}

static matrix transpose(matrix a)
{
    matrix result;
    for (int j = 0; j < LD; j++)
        cblas_dcopy(LD, a.at[j], 1, &result.at[0][j], LD);
    return result;
}

/* One triangle, with `filler` in the other. */
static matrix triangle(matrix a, char uplo, double filler)
{
    for (int j = 0; j < n; j++)
        for (int i = 0; i < n; i++)
            if (uplo == 'L' ? i < j : i > j)
                a.at[j][i] = filler;
    return a;
}

static matrix product(matrix a, matrix b)
{
    matrix c = {0};
    for (int j = 0; j < n; j++)
        for (int k = 0; k < n; k++)
            for (int i = 0; i < n; i++)
                c.at[j][i] += a.at[k][i] * b.at[j][k];
    return c;
}

static void expect_same(const char *what, matrix actual, matrix expected)
{
    double largest = 0;
    for (int j = 0; j < LD; j++)
        largest = fmax(largest, fabs(expected.at[j][cblas_idamax(LD, expected.at[j], 1)]));
    int wrong = 0;
    for (int j = 0; j < LD; j++)
        for (int i = 0; i < LD; i++)
            wrong += !(fabs(actual.at[j][i] - expected.at[j][i]) <= TOLERANCE * largest);
    CHECK_MSG(!wrong, "%s: %d wrong entries, for kind %d and n = %d", what, wrong, shape, n);
}

static void expect_similar(matrix q, matrix middle, matrix a)
{
    expect_same("Q'Q", product(transpose(q), q), identity(n));
    expect_same("Q M Q'", product(product(q, middle), transpose(q)), a);
}

static void check_qr(int columns, int wanted)
{
    const matrix a = draw(columns, false);
    matrix q = a;
    double tau[LARGEST];
    CHECK(LAPACKE_dgeqrf_work(BY_COLUMNS, n, columns, *q.at, LD, tau, work, LWORK) == 0);
    const matrix r = triangle(q, 'U', 0);
    CHECK(LAPACKE_dorgqr_work(BY_COLUMNS, n, wanted, columns, *q.at, LD, tau, work, LWORK) == 0);
    expect_same("Q'Q", product(transpose(q), q), identity(wanted));
    expect_same("Q R", product(q, r), a);
}

static void check_tridiagonal(void)
{
    const matrix a = draw(n, true);
    matrix q = triangle(a, 'L', NAN), t = {0};
    double d[LARGEST], e[LARGEST], tau[LARGEST];
    CHECK(LAPACKE_dsytrd_work(BY_COLUMNS, 'L', n, *q.at, LD, d, e, tau, work, LWORK) == 0);
    CHECK(LAPACKE_dorgtr_work(BY_COLUMNS, 'L', n, *q.at, LD, tau, work, LWORK) == 0);
    cblas_dcopy(n, d, 1, &t.at[0][0], LD + 1);
    cblas_dcopy(n - 1, e, 1, &t.at[0][1], LD + 1);
    cblas_dcopy(n - 1, e, 1, &t.at[1][0], LD + 1);
    expect_similar(q, t, a);
}

static void check_eigenvalues(char uplo)
{
    const matrix a = draw(n, true);
    matrix q = triangle(a, uplo, NAN), scratch = q, values = {0}, values_alone = {0};
    double w[LARGEST];
    CHECK(LAPACKE_dsyev_work(BY_COLUMNS, 'V', uplo, n, *q.at, LD, w, work, 3 * n - 1) == 0);
    for (int i = 1; i < n; i++)
        CHECK(w[i - 1] <= w[i]);
    cblas_dcopy(n, w, 1, *values.at, LD + 1);
    expect_similar(q, values, a);
    CHECK(LAPACKE_dsyev_work(BY_COLUMNS, 'N', uplo, n, *scratch.at, LD, w, work, 3 * n - 1) == 0);
    cblas_dcopy(n, w, 1, *values_alone.at, LD + 1);
    expect_same("eigenvalues alone", values_alone, values);
}

static void test_orthogonal_factors(void)
{
    for (shape = 0; shape < KINDS; shape++)
        for (n = 1; n <= LARGEST; n += 1 + n / 3) {
            check_qr(n, n);
            check_qr((n + 1) / 2, (n + 1) / 2);
            check_qr(n / 2, n);
            check_tridiagonal();
            check_eigenvalues('L');
            check_eigenvalues('U');
        }
}

static matrix well_conditioned(bool symmetric)
{
    matrix a = draw(n, symmetric);
    for (int i = 0; i < n; i++)
        a.at[i][i] += 4 * n;
    return a;
}

static void check_cholesky(char uplo)
{
    matrix a = well_conditioned(true), factor = triangle(a, uplo, NAN), x = identity(n);
    CHECK(LAPACKE_dpotrf_work(BY_COLUMNS, uplo, n, *factor.at, LD) == 0);
    const matrix root = triangle(factor, uplo, 0), lower = uplo == 'L' ? root : transpose(root);
    expect_same("L L'", product(lower, transpose(lower)), a);
    CHECK(LAPACKE_dpotrs_work(BY_COLUMNS, uplo, n, n, *factor.at, LD, *x.at, LD) == 0);
    expect_same("A X", product(a, x), identity(n));
    const int spoilt = n / 2;
    a.at[spoilt][spoilt] = 0;
    CHECK_EQUAL(LAPACKE_dpotrf_work(BY_COLUMNS, uplo, n, *a.at, LD), spoilt + 1);
}

static void check_lu(char trans)
{
    matrix a = well_conditioned(false), x = identity(n);
    for (int i = 0; i < n; i++) /* so that rows must be exchanged */
        cblas_dswap(n, &a.at[0][i], LD, &a.at[0][gsl_rng_uniform_int(rng, (unsigned)n)], LD);
    matrix factors = a;
    lapack_int pivots[LARGEST];
    CHECK(LAPACKE_dgetrf_work(BY_COLUMNS, n, n, *factors.at, LD, pivots) == 0);
    CHECK(LAPACKE_dgetrs_work(BY_COLUMNS, trans, n, n, *factors.at, LD, pivots, *x.at, LD) == 0);
    expect_same("A X", product(trans == 'N' ? a : transpose(a), x), identity(n));
    const int spoilt = n / 2;
    memset(a.at[spoilt], 0, sizeof *a.at);
    CHECK_EQUAL(LAPACKE_dgetrf_work(BY_COLUMNS, n, n, *a.at, LD, pivots), spoilt + 1);
}

static void test_triangular_factors(void)
{
    shape = DENSE;
    for (n = 1; n <= LARGEST; n += 1 + n / 3) {
        check_cholesky('L');
        check_cholesky('U');
        check_lu('N');
        check_lu('T');
    }
}

static void test_eigenvalues_of_nan(void)
{
    shape = DENSE, n = LARGEST;
    matrix a = draw(n, true);
    a.at[1][2] = NAN;
    double w[LARGEST];
    CHECK(LAPACKE_dsyev_work(BY_COLUMNS, 'V', 'L', n, *a.at, LD, w, work, LWORK) > 0);
}

/* Vectorised sums are taken in another order, which must not depend on the arrays' alignment. */
static void test_any_address_gives_the_same_digits(void)
{
    enum {
        SHIFTS = 8
    };
    shape = DENSE, n = LARGEST;
    const matrix a = draw(n, true);
    static double room[LD * LD + SHIFTS];
    double w[SHIFTS][LARGEST];
    for (int shift = 0; shift < SHIFTS; shift++) {
        memcpy(room + shift, &a, sizeof a);
        LAPACKE_dsyev_work(BY_COLUMNS, 'N', 'L', n, room + shift, LD, w[shift], work, LWORK);
        for (int i = 0; i < n; i++)
            CHECK_EQUAL(w[shift][i], w[0][i]);
    }
}

int main(void)
{
    rng = gsl_rng_alloc(gsl_rng_mt19937);
    RUN(test_orthogonal_factors);
    RUN(test_triangular_factors);
    RUN(test_eigenvalues_of_nan);
    RUN(test_any_address_gives_the_same_digits);
    gsl_rng_free(rng);
    return check_summary();
}
