/* Fits a function near the origin by generalised least squares (docs/method.md).
 *
 * A constant, a gradient and a factor on an earlier Hessian are free. What they leave over is taken
 * for Taylor terms of random size, so far points count for less. A `fit` holds what depends on the
 * points alone, and any number of `fit_series` share it. A further point costs O(m²). */
#ifndef QNES_FIT_H
#define QNES_FIT_H

#include <stdbool.h>

#include "arena.h"

/* q(u) = value + gradient·u + u·hessian·u / 2 */
typedef struct quadratic {
    double value;
    double *gradient;
    double *hessian;
} quadratic;

typedef struct fit {
    int dimension;
    int capacity;
    int count;        /* m */
    double length;    /* ℓ: here the cubic terms weigh as much as the doubt about the Hessian */
    double *points;   /* a column for each */
    double *root;     /* L, the kernel's Cholesky factor, packed row by row */
    double *design;   /* L⁻¹ times the rows (1, u), a column for each point */
    double *triangle; /* R of the design's QR factorisation, row by row */
    double *turns;    /* the cosines and sines that made R, a column for each point */
    double *scratch, *weighted;
} fit;

/* One function's values at the points. */
typedef struct fit_series {
    const quadratic *prior;
    int count;           /* of the points that it has taken in */
    double *bowl, *rest; /* L⁻¹ times the prior's quadratic term, and times the values less that */
    double *heads;       /* the parts of those two that the design explains */
    double tails[3];     /* the products of what it leaves: bowl·bowl, bowl·rest, rest·rest */
} fit_series;

void quadratic_reserve(quadratic *self, int dimension, arena *memory);

/* How far q falls from the origin to u. */
double quadratic_gain(const quadratic *self, int dimension, const double *u);

void fit_reserve(fit *self, int dimension, int capacity, arena *memory);
void fit_begin(fit *self, double length);

/* `noise` is the variance of the point's value, over that of the Taylor terms at ‖u‖ = 1. */
void fit_add(fit *self, const double *u, double noise);

void fit_series_reserve(fit_series *self, int dimension, int capacity, arena *memory);

/* After each fit_begin. The prior must stay as it is while the series is in use. */
void fit_series_begin(fit_series *self, const fit *fit, const quadratic *prior);

/* Takes in the values of the points that are new to it. `values` has one for every point. */
void fit_series_extend(fit_series *self, const fit *fit, const double *values);

/* The estimated variance of the Taylor terms at ‖u‖ = 1. */
double fit_variance(const fit *self, const fit_series *series);

/* −2 log likelihood, but for a constant. It compares lengths on the same points. */
double fit_misfit(const fit *self, const fit_series *series);

/* The fitted function's expansion about the point `at`. */
void fit_expand(fit *self, const fit_series *series, const double *at, quadratic *result);

/* The variance of the quadratic term at a unit vector, over that of the Taylor terms. */
double fit_bend_doubt(const fit *self, const double *direction);

/* Writes S, of order d, such that the gradient's covariance at the origin is the variance times
 * SSᵀ. */
void fit_doubt(const fit *self, double *factor);

#endif
