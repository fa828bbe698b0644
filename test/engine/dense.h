/* Small square matrices as values, so that a test can state a formula in one expression. A vector
 * is a matrix whose other columns are zero. */
#ifndef ENGINE_DENSE_H
#define ENGINE_DENSE_H

#include "problem.h"

typedef struct dense {
    int n;
    double entries[MAX_VARIABLES * MAX_VARIABLES]; /* column by column, n to a column */
} dense;

dense matrix_of(int n, const double *entries);
dense vector_of(int n, const double *entries);
dense identity(int n);

dense transposed(dense a);
dense product(dense a, dense b);
dense scaled(double factor, dense a);
dense difference(dense a, dense b);

double inner(dense a, dense b);
double norm(dense a);
double determinant(dense a);
double relative_error(dense actual, dense expected);

/* Of a quadratic whose minimum, 0, is at the origin. */
dense hessian_of(const instance *quadratic);

#endif
