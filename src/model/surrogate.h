/* The models of all outputs around the centre, fitted to the nearest evaluations.
 *
 * The model of f is a quadratic plus the squares of the residuals' models. That quadratic alone has
 * a prior: the Lagrangian's last Hessian, whose unseen part it carries on.
 *
 * A new evaluation extends the fit. Every few of them the shape moves to the centre, takes the
 * trust region's size and the Hessian's proportions, and the fit is made anew. */
#ifndef QNES_SURROGATE_H
#define QNES_SURROGATE_H

#include "outputs.h"

typedef struct surrogate {
    ground *ground;
    int dimension;
    int size; /* N: the points in a new fit; more under noise */
    memory memory;
    shape shape;
    fit fit;
    int *rows; /* of the memory, for the fit's points */
    outputs outputs;

    /* Set by the search. */
    const double *centre;
    double value;
    double radius;  /* of the trust region, in the shape's coordinates */
    bool is_bold;   /* constraints or residuals will tell where a long step errs */
    double *limits; /* how far that may reach in each coordinate */
    double *noises; /* the standard deviations of f and the constraints; 0 for mere rounding */

    quadratic scalar; /* the model of f's rise, but for the residuals */
    quadratic local;  /* f's fitted rise and gradient, with the Lagrangian's Hessian */
    double variance; /* of the Lagrangian's Taylor terms that the prior left over, at ‖u‖ = 1 */
    double noise;    /* of the Lagrangian */
    double rounding; /* a change in f that rounding could make */

    quadratic prior;
    double *bowl;  /* its quadratic term at each of the fit's points */
    double length; /* ℓ for the next fit */
    int built;     /* the points with which the fit was made */
    int stale;     /* evaluations since then */
    int moves;
    double *at, *columns, *heads, *weights, *there, *scratch, *squares;
    size_t *nearest;

    /* Set by the search: what the rounding of the limits that hold adds to that of f. */
    double held_rounding;
} surrogate;

/* A batch has up to `most_points`. */
void surrogate_reserve(surrogate *self, ground *ground, int dimension, int most_points,
                       arena *block);

/* Makes this row of the memory the centre. `steps` are the search's first. */
void surrogate_move(surrogate *self, int row, const double *steps);

/* Begins from the shape's factor, with these slopes and curvatures along its columns. */
bool surrogate_begin(surrogate *self, const double *slopes, const double *curvatures);

/* Begins from what the memory holds. False if that is too little. */
bool surrogate_recall(surrogate *self, const double *steps);

/* Returns its row of the memory. */
int surrogate_add(surrogate *self, const batch *batch, int index);

/* Both are false if the numbers have left their range. The second moves the shape in any case, and
 * adapts it as much as this many new evaluations would. */
bool surrogate_update(surrogate *self);
bool surrogate_refit(surrogate *self, int evaluations);

/* After `noises` has been changed. */
void surrogate_add_up_noise(surrogate *self);

/* Of f, from the centre to u. It locates the outputs there. */
double surrogate_rise(const surrogate *self, const double *u);

/* Writes the gradient of f at u and, unless `hessian` is NULL, the Lagrangian's Hessian for the
 * present multipliers. It locates the outputs there. */
void surrogate_expand(const surrogate *self, const double *u, double *gradient, double *hessian);

/* What the model's curvature, its slope and its unexplained terms amount to at the radius. */
double surrogate_bend(const surrogate *self);
double surrogate_slope(const surrogate *self);
double surrogate_error(const surrogate *self);

/* Of f at the centre. Under noise the model knows it better than a single evaluation. */
double surrogate_level(const surrogate *self);

/* The logarithm of the trust region's mean radius, in coordinates. */
static inline double surrogate_log_size(const surrogate *self)
{
    return self->shape.log_size + log(self->radius);
}

/* Whether a fit has far fewer points than a quadratic has coefficients. */
static inline bool surrogate_is_sparse(const surrogate *self)
{
    return 2 * self->size < self->dimension * self->dimension;
}

#endif
