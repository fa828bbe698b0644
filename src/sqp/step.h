/* The step of Byrd and Omojokun (Nocedal and Wright, 2006, section 18.5): towards the linearised
 * constraints first, then down the Lagrangian's model. It is repeated with the constraints
 * linearised where it ends, so that it follows their curvature. */
#ifndef QNES_STEP_H
#define QNES_STEP_H

#include "ground/region.h"
#include "merit.h"

typedef struct step {
    const models *models;
    merit merit;
    double *u;
    double *multipliers; /* 1 for the objective, then λ */
    double *predicted;   /* f and the constraints at u */
    double expected;     /* the fall of the merit, by the models */
    region region;       /* a constraint's row has its index for a name, and a bound's is −1 */

    /* The constraints that may come into play, weighted and linearised. */
    int listed;
    int *list;
    double *levels, *normals;

    double *rounds; /* the step after each, following a step of 0 */
    double *hessian, *gradient, *goal, *heights, *speeds;
} step;

void step_reserve(step *self, const models *models, arena *memory);
void step_begin(step *self);

/* `margin_share` is for merit_weigh. With `mends_only` it is the shortest way to the constraints.
 */
void step_plan(step *self, double margin_share, bool mends_only);

/* The step's end, exactly on the bounds that hold it. */
void step_place(const step *self, double *point);

#endif
