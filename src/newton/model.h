/* The quadratic model f(x + Zs) ≈ f(x) + gᵀs + ½‖s‖², in which ZZᵀ is the inverse Hessian.
 * Each operation changes Z together with every vector that is expressed in Z's columns. */
#ifndef QNES_MODEL_H
#define QNES_MODEL_H

#include "../arena.h"
#include "../vector.h"

typedef struct model {
    int dimension;
    double *factor; /* Z */

    /* The first `free` columns leave the held coordinates alone. Each later column lies along the
     * axis of one coordinate that is held at a bound. */
    int free;
    int *axis; /* that coordinate, by column */

    double *gradient; /* g */
    double *step;     /* s, from the point where g was measured */

    double first_radius; /* of the first frame, in the units that it gave; else HUGE_VAL */
} model;

void model_reserve(model *self, int dimension, arena *memory);

/* To be called once `factor` is filled in. */
void model_reset(model *self);

/* Resets the model to columns along the axes, of these lengths. */
void model_set_axes(model *self, const double *steps);

static inline double *model_column(const model *self, int j)
{
    return matrix_column(self->factor, self->dimension, j);
}

void model_scale(model *self, int j, double factor);
void model_swap(model *self, int j, int k);

/* How far coordinate i can move in a step of length 1 along the free columns. */
static inline double model_speed(const model *self, int i)
{
    return matrix_row_norm(self->dimension, self->free, self->factor, i);
}

/* Turns columns j and k in their plane, so that whatever has entries `keep` and `drop` in them
 * ends with all in j and nothing in k. ZZᵀ stays as it is. */
void model_rotate(model *self, int j, int k, double keep, double drop);

/* Adds `factor` times column k to column j. */
void model_shear(model *self, int j, int k, double factor);

#endif
