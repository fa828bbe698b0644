/* The variable metric: a quadratic model f(x + Zs) ≈ f(x) + gᵀs + ½‖s‖², in which ZZᵀ is the
 * inverse Hessian. Each operation changes Z together with every vector that is expressed in Z's
 * columns. */
#ifndef QNES_METRIC_H
#define QNES_METRIC_H

#include "ground/frame.h"
#include "ground/search.h"

typedef struct metric {
    const space *space;
    int dimension;
    double *x;      /* the leader, but for noise and for a leap that lands uphill */
    double value;   /* f(x) */
    double *factor; /* Z */

    /* The first `free` columns leave the held coordinates alone. Each later column lies along the
     * axis of one coordinate that is held at a bound. */
    int free;
    int *axis; /* that coordinate, by column */

    double *gradient; /* g */
    double *step;     /* s, from the point where g was measured */

} metric;

void metric_reserve(metric *self, const space *space, arena *memory);

/* To be called once `factor` is filled in. */
void metric_reset(metric *self);

/* Resets the model to columns along the axes, of these lengths. */
void metric_set_axes(metric *self, const double *steps);

/* Moves to the hand-over's point, and takes its factor, or else its steps along the axes. A model
 * that comes back to its owner is left as it is. */
void metric_take_over(metric *self, handover from);

static inline double metric_span(const metric *self)
{
    return space_span(self->space, self->x, self->factor, self->free);
}

static inline double *metric_column(const metric *self, int j)
{
    return matrix_column(self->factor, self->dimension, j);
}

static inline frame_origin metric_origin(const metric *self)
{
    return (frame_origin){self->space, self->x, self->value, self->factor, self->dimension};
}

void metric_scale(metric *self, int j, double factor);
void metric_swap(metric *self, int j, int k);

/* How far coordinate i can move in a step of length 1 along the free columns. */
static inline double metric_speed(const metric *self, int i)
{
    return matrix_row_norm(self->dimension, self->free, self->factor, i);
}

/* Turns columns j and k in their plane, so that whatever has entries `keep` and `drop` in them
 * ends with all in j and nothing in k. ZZᵀ stays as it is. */
void metric_rotate(metric *self, int j, int k, double keep, double drop);

/* Adds `factor` times column k to column j. */
void metric_shear(metric *self, int j, int k, double factor);

#endif
