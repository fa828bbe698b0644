/* Fits functions near the origin by generalised least squares (docs/method.md).
 *
 * A constant and a gradient are free. What they leave over is taken for Taylor terms of random
 * size, so far points count for less. A `fit` holds only what depends on the points, so all outputs
 * share it. Each output is a column of `capacity` numbers, and has a head of d + 1. */
#ifndef QNES_FIT_H
#define QNES_FIT_H

#include <stdbool.h>

#include "ground/arena.h"

typedef struct fit {
    int dimension;
    int capacity;
    int count;        /* N */
    double length;    /* ℓ: here the cubic terms weigh as much as the quadratic ones */
    double nugget;    /* the variance of a value, over that of the Taylor terms at ‖u‖ = 1 */
    double *points;   /* a column for each */
    double *squares;  /* ‖u‖² of each */
    double *root;     /* U, where UᵀU is the kernel */
    double *basis;    /* Q and */
    double *triangle; /* R, where QR is U⁻ᵀ times the rows (1, u) */
    double *scratch, *terms;
} fit;

void fit_reserve(fit *self, int dimension, int capacity, arena *memory);

/* From the first `count` points, of which the first is the origin. False if the numbers have left
 * their range. It costs O(N³). */
bool fit_build(fit *self, int count, double length, double nugget);

/* One further point, at O(N²). */
void fit_add(fit *self, const double *u);

/* Splits the values in each column into its head, and into the independent errors that a linear
 * function leaves. Both are linear in the values. */
void fit_reduce(const fit *self, int outputs, double *columns, double *heads);

/* Turns those into the fitted functions about the point `at`. A head receives the value and the
 * gradient. A column receives the bends b, for which the Hessian is Σ b uuᵀ over the points,
 * plus one further bend times the identity. */
void fit_expand(const fit *self, const double *at, int outputs, double *columns, double *heads);

/* Writes the value and the gradient at u that go with that last bend. */
void fit_round_terms(const fit *self, const double *u, double *terms);

void fit_add_hessian(const fit *self, const double *bends, double *hessian);

/* The part of −2 log likelihood that does not depend on the values. */
double fit_log_volume(const fit *self);

/* The variance of the quadratic term at a unit vector, over that of the Taylor terms. */
double fit_bend_doubt(const fit *self, const double *direction);

/* Multiplies x by S or by Sᵀ, where a gradient's covariance is the Taylor terms' variance times
 * SSᵀ. */
void fit_apply_doubt(const fit *self, bool transposed, double *x);

#endif
