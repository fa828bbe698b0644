/* What the models leave in doubt, on the face of the constraints and bounds that hold the step. */
#ifndef QNES_OUTLOOK_H
#define QNES_OUTLOOK_H

#include "step.h"

typedef struct outlook {
    mixture lagrangian;
    double gain;      /* what may be left to gain, doubt included */
    double *distance; /* how far each coordinate may still move */
    double signal;    /* by how much the Lagrangian changes on the face, or f at a vertex */
    double doubt;     /* of the Lagrangian's slope, in the direction in which it is least known */
    bool is_weakly_held; /* an inequality or a bound holds the step with less force than the bend */

    int free;           /* the face's dimension, or d if looks may leave it */
    double *directions; /* the face's, the least known last; then those that leave it */
    double *axes, *curvatures, *spread, *work;
} outlook;

void outlook_reserve(outlook *self, int dimension, arena *memory);

/* Uses up the step's region. */
void outlook_assess(outlook *self, step *step);

/* For k < d, the k-th of a set of orthogonal directions: the least known on the face first. */
static inline const double *outlook_direction(const outlook *self, int dimension, int k)
{
    return matrix_column(self->directions, dimension, k < self->free ? self->free - 1 - k : k);
}

#endif
