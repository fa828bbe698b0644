/* A quadratic model of the objective and of each constraint, all fitted to the same points. They
 * are functions of u, where x = centre + Zu, and they are trusted for ‖u‖ ≤ 1. */
#ifndef QNES_MODELS_H
#define QNES_MODELS_H

#include "ground/chart.h"
#include "ground/search.h"

typedef struct surrogate {
    quadratic quadratic; /* its value is the centre's own, unless that has noise */
    double slope, bend;  /* the sizes of its linear and its quadratic term at ‖u‖ = 1 */
    double deviation; /* σ, the size at ‖u‖ = 1 of the terms that the fit leaves to chance */
    double rounding;  /* the error of rounding in its values */
    double noise;     /* as measured, or 0 */
    double surprise;  /* the error of its latest prediction */
} surrogate;

typedef struct models {
    ground *ground;
    int dimension;
    int count;          /* 1 + m */
    evaluation *centre; /* the course's */
    surrogate *each;    /* f, then the constraints */
    chart chart;
    memory memory;
    double widest; /* the most that the region may extend, in initial steps */
    double length; /* ℓ of the fit */
    double *doubt; /* S: a gradient's covariance is σ²SSᵀ */
    int turn;      /* fits so far */

    fit fits[2];
    fit_series series;
    quadratic prior;
    double *rises, *scratch;
} models;

/* Σ weights[i] times model i. With 1 and the multipliers for weights, that is the Lagrangian. */
typedef struct mixture {
    double deviation, rounding, noise;
    double slope, bend; /* the sizes of its parts' linear and quadratic terms, added up */
} mixture;

void models_reserve(models *self, ground *ground, evaluation *centre, arena *memory);

/* Forgets all but the points and the noise. Z becomes diagonal. */
void models_begin(models *self, const double *steps);

void models_locate(const models *self, const double *point, double *u);

/* The point at u, or the nearest within the bounds. */
void models_place(const models *self, const double *u, double *point);

double models_value(const models *self, int i, const double *u);

/* About the most that model i changes within the trust region. */
double models_range(const models *self, int i);

mixture models_mix(const models *self, const double *weights);
void models_mix_hessians(const models *self, const double *weights, double *hessian);

/* Fits anew those that matter. This mixture decides on the length ℓ. False if points are lacking.
 */
bool models_fit(models *self, const double *weights);

/* Makes this evaluation, which lies at u, the centre. */
void models_move(models *self, const evaluation *to, const double *u);

/* Multiplies the radius by `scale`, and narrows Z where the mixture's parts bend. False if that
 * spoils it. */
bool models_reshape(models *self, double scale, const double *weights);

#endif
