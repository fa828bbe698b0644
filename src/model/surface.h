/* What f looks like around the centre: a fit to the nearest evaluations, kept up to date.
 *
 * A new value extends the fit, at O(m²). Every few values the chart moves to the centre, takes the
 * trust region's size and the model's shape, and the fit is made anew, at O(m³). */
#ifndef QNES_SURFACE_H
#define QNES_SURFACE_H

#include "ground/chart.h"

typedef struct surface {
    int dimension;
    int size; /* m: the points in a new fit; twice as many under noise */
    memory memory;
    chart chart;

    double *centre;
    double value;
    double *limits; /* how far the trust region may reach in each coordinate */

    /* Set by the search. */
    double first_value;
    double radius; /* of the trust region, in the chart */
    double noise;  /* the standard deviation of a value; 0 if it is only rounding */

    quadratic local; /* about the centre, in the chart */
    double variance; /* of the Taylor terms that the prior left over, at ‖u‖ = 1 */
    double *doubt;   /* S: the gradient's covariance is the variance times SSᵀ */

    quadratic prior; /* `local` as it was when the chart last moved */
    fit fits[2];     /* at two lengths */
    fit_series series[2];
    int chosen;
    double length; /* of that fit */
    double base_value;
    double *rises; /* of its points, above the value at the chart's base */
    double nugget; /* the variance of a value, over `variance` */
    int stale;     /* values since the chart moved */
    int moves;
    double *scratch;
} surface;

void surface_reserve(surface *self, int dimension, arena *memory);

/* Moves the centre. `steps` are the search's first. */
void surface_move(surface *self, const double *point, double value, const double *steps);

/* Begins from what the memory holds. False if that is too little. */
bool surface_recall(surface *self, const double *steps);

/* With a chart along the axes, and these slopes and curvatures along its columns. */
void surface_begin(surface *self, const double *steps, const double *slopes,
                   const double *curvatures);

void surface_add(surface *self, const double *point, double value);

/* Both are false if the numbers have left their range. The second moves the chart in any case, and
 * reshapes it as much as this many new values would. */
bool surface_update(surface *self);
bool surface_refit(surface *self, int values);

/* What the model's curvature, its slope and its unexplained terms amount to at the radius. */
double surface_bend(const surface *self);
double surface_slope(const surface *self);
double surface_error(const surface *self);

/* A change in f that rounding could make. */
double surface_rounding(const surface *self);

/* Whether the noise matters beside f, or beside the descent so far. */
bool surface_is_loud(const surface *self);

/* The value at the centre. Under noise the model knows it better than a single evaluation. */
static inline double surface_level(const surface *self)
{
    return self->noise > 0 ? self->local.value : self->value;
}

/* The standard deviation of the curvature along a unit vector, in units of the radius. */
double surface_curvature_doubt(const surface *self, const double *direction);

/* The logarithm of the trust region's mean radius, in coordinates. */
static inline double surface_log_size(const surface *self)
{
    return self->chart.log_size + log(self->radius);
}

#endif
