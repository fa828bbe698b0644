/* The model's step within the trust region and the bounds, and what it says of the way ahead.
 * Vectors are in the chart, and in units of the radius. */
#ifndef QNES_PLAN_H
#define QNES_PLAN_H

#include "ground/random.h"
#include "ground/region.h"
#include "ground/space.h"
#include "surface.h"

typedef struct plan {
    const space *space;
    const surface *surface;
    quadratic model; /* the surface's, in units of the radius */
    region region;   /* after plan_step it holds the bounds that surely stay active: the face */

    double *step;
    double *target;  /* the point that it leads to */
    double length;   /* 1 on the rim */
    double gain;     /* that the model predicts */
    double withheld; /* what the margins add to f */

    /* From plan_analyse: the curvatures within the face, in rising order, and their axes. */
    double *curvatures, *axes;

    region room; /* for a sample that the bounds turn aside */
    double *vector, *matrix, *product;
} plan;

void plan_reserve(plan *self, const space *space, const surface *surface, arena *memory);

/* Coordinate i comes no nearer to a bound than `share` times margins[i], unless it already is. */
void plan_step(plan *self, double share, const double *margins);

static inline int plan_free(const plan *self)
{
    return self->region.dimension - self->region.held;
}

/* Whether the region, and not the model, has kept the step short. */
bool plan_is_on_rim(const plan *self);

/* The radius at which the step would lie just within the rim. */
double plan_room(const plan *self);

/* Whether a bound of the face holds coordinate i. */
bool plan_holds(const plan *self, int i);

/* False if that fails. */
bool plan_analyse(plan *self);

/* After plan_analyse: returns what is left to gain, and writes how far each coordinate may still
 * move, both with the doubt about the gradient added. */
double plan_outlook(plan *self, double *distances);

/* Writes a direction within the face in which the gradient is little known, pointing downhill.
 * Returns the doubt there. More `sharpenings` bring it nearer to the least known of all. */
double plan_least_known(plan *self, gsl_rng *rng, int sharpenings, double *direction);

/* The size of the gradient within the face. */
double plan_slope(plan *self);

/* Writes the point at `length` along the direction from `origin`, or against it if the bounds leave
 * more of that. */
void plan_sample(plan *self, const double *origin, const double *direction, double length,
                 double *point);

/* Writes the point one radius from the centre along coordinate i, or against it. */
void plan_move_alone(const plan *self, int i, double *point);

/* Writes a point away from the bound in row k of the region: just off it if it holds, which tests
 * its force, and otherwise a radius away, which tests the curvature. */
void plan_lift(plan *self, int k, double *point);

/* How far the model says that f falls from the centre to this point. */
double plan_gain_at(plan *self, const double *point);

/* After plan_analyse: writes Z with ZZᵀ for the inverse Hessian within the face. Each later column
 * lies along a held coordinate, and gets its slope. */
void plan_factor(const plan *self, double *factor, double *slopes);

#endif
