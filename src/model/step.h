/* The step within the trust region, the bounds and the constraints: that of Byrd and Omojokun
 * (Nocedal and Wright, 2006, section 18.5), towards the linearised constraints first and then down
 * the Lagrangian's model. It is repeated with the outputs linearised where it ends, so that it
 * follows their curvature. Without constraints that is Gauss and Newton's method on the models of
 * the residuals, and without those too, one step on a quadratic.
 *
 * Vectors are in the shape's coordinates. */
#ifndef QNES_STEP_H
#define QNES_STEP_H

#include "ground/active_set.h"
#include "merit.h"

typedef struct step {
    const space *space;
    const surrogate *surrogate;
    merit merit;

    /* A row's name is the index of one of the space's limits, or their number plus a constraint's.
     */
    active_set rows;

    double *u;
    double *target;  /* the point that it leads to */
    double length;   /* in radii */
    double gain;     /* in the merit, by the models */
    double after;    /* the infeasibility, by the models */
    double withheld; /* what the margins from the limits add to f */
    double rounding; /* a change in the merit that rounding could make */

    double *heads;  /* of the listed constraints, weighted and linearised: value at 0, gradient */
    double *rounds; /* the step after each, following a step of 0 */
    double *gradient, *hessian, *goal, *heights, *speeds;
} step;

void step_reserve(step *self, surrogate *surrogate, arena *memory);

/* It comes no nearer to a limit than `share` times these first steps, unless it already is. It
 * sets the multipliers. */
void step_plan(step *self, double share, const double *first_steps);

/* The shortest step onto the constraints. Each of the `misses` before it aims further inside. */
void step_plan_landing(step *self, int misses);

/* Whether the region, and not the model, has kept the step short. */
bool step_is_on_rim(const step *self);

/* The radius at which the step would lie just within the rim. */
double step_room(const step *self);

#endif
