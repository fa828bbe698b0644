/* What the models leave in doubt, and the samples that remove it. All is on the face: the
 * directions that are left by the limits and constraints that surely hold the step. Directions are
 * unit vectors in the shape's coordinates, and lengths are in radii. */
#ifndef QNES_GEOMETRY_H
#define QNES_GEOMETRY_H

#include "step.h"

typedef struct geometry {
    step *step;
    const surrogate *surrogate;

    bool has_released; /* a row holds the step, but not surely */

    /* From geometry_analyse: the curvatures across a radius, in rising order, and their axes. */
    double *curvatures, *axes;

    active_set room; /* for a sample that must be turned aside */
    double *vector, *sample, *matrix, *product;
} geometry;

void geometry_reserve(geometry *self, step *step, arena *memory);

/* After each plan of the step. Its rows then hold only the face. */
void geometry_find_face(geometry *self);

static inline int geometry_free(const geometry *self)
{
    return active_set_free(&self->step->rows);
}

/* False if that fails. */
bool geometry_analyse(geometry *self);

/* After geometry_analyse: returns what is left to gain, and writes how far each coordinate may
 * still move, both with the doubt about the gradient added. */
double geometry_prospect(geometry *self, double *distances);

/* Writes a direction in which the gradient is little known, pointing downhill. Returns the doubt
 * there. More `sharpenings` bring it nearer to the least known of all. */
double geometry_least_known(geometry *self, int sharpenings, double *direction);

/* The size of the gradient, across a radius. */
double geometry_slope(geometry *self);

/* Writes the point at `length` along the direction from `origin`, or against it if the limits leave
 * more of that. One that `is_feasible` also keeps to the linearised inequalities. */
void geometry_sample(geometry *self, const double *origin, const double *direction, double length,
                     bool is_feasible, double *point);

/* Writes a point away from the step's row k: just off it if it holds, which tests its force, and
 * otherwise a radius away, which tests the curvature. */
void geometry_lift(geometry *self, int k, double *point);

/* After geometry_analyse: writes Z with ZZᵀ for the inverse Hessian on the face. Each later column
 * leaves one held row. */
void geometry_factor(const geometry *self, double *factor);

#endif
