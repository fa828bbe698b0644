#include "dense.h"

#include <lapacke.h>

#include "ground/vector.h"

dense matrix_of(int n, const double *entries)
{
    dense result = {.n = n};
    vector_copy(n * n, entries, result.entries);
    return result;
}

dense vector_of(int n, const double *entries)
{
    dense result = {.n = n};
    vector_copy(n, entries, result.entries);
    return result;
}

dense identity(int n)
{
    dense result = {.n = n};
    for (int i = 0; i < n; i++)
        result.entries[i * n + i] = 1;
    return result;
}

dense transposed(dense a)
{
    dense result = {.n = a.n};
    for (int j = 0; j < a.n; j++)
        cblas_dcopy(a.n, a.entries + j, a.n, matrix_column(result.entries, a.n, j), 1);
    return result;
}

dense product(dense a, dense b)
{
    const int n = a.n;
    dense result = {.n = n};
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, n, n, n, 1, a.entries, n, b.entries, n,
                0, result.entries, n);
    return result;
}

dense scaled(double factor, dense a)
{
    vector_scale(a.n * a.n, factor, a.entries);
    return a;
}

dense difference(dense a, dense b)
{
    vector_add(a.n * a.n, a.entries, -1, b.entries, a.entries);
    return a;
}

double inner(dense a, dense b)
{
    return vector_dot(a.n * a.n, a.entries, b.entries);
}

double norm(dense a)
{
    return vector_norm(a.n * a.n, a.entries);
}

double determinant(dense a)
{
    lapack_int pivots[MAX_VARIABLES];
    LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, a.n, a.n, a.entries, a.n, pivots);
    double result = 1;
    for (int i = 0; i < a.n; i++)
        result *= (pivots[i] == i + 1 ? 1 : -1) * a.entries[i * a.n + i];
    return result;
}

double relative_error(dense actual, dense expected)
{
    return norm(difference(actual, expected)) / norm(expected);
}

/* f at the unit vector i plus `sign` times the unit vector j. */
static double corner_value(const instance *quadratic, int i, double sign, int j)
{
    double x[MAX_VARIABLES] = {0};
    x[i] = 1;
    x[j] += sign;
    return instance_clean_value(quadratic, x);
}

dense hessian_of(const instance *quadratic)
{
    const int n = (int)quadratic->problem->n;
    dense result = {.n = n};
    for (int j = 0; j < n; j++)
        for (int i = 0; i < n; i++)
            result.entries[j * n + i] =
                (corner_value(quadratic, i, 1, j) - corner_value(quadratic, i, -1, j)) / 2;
    return result;
}
