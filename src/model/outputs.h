/* The models of the constraints and the residuals about the centre. None has a Hessian of its own,
 * only a gradient and a bend for each of the fit's points. The residuals are first rotated, so that
 * no more are left than there are points. Vectors are in the shape's coordinates. */
#ifndef QNES_OUTPUTS_H
#define QNES_OUTPUTS_H

#include "fit.h"
#include "ground/search.h"
#include "memory.h"
#include "shape.h"

typedef struct outputs {
    ground *ground;
    const memory *memory;
    const shape *shape;
    const fit *fit;
    int constraints; /* they come first */
    int count;

    double *levels; /* at the centre, as evaluated */
    double *heads;  /* as in fit.h, for the rise over that level */
    double *columns;
    double *errors; /* the size of the terms beyond the linear ones, at ‖u‖ = 1 */

    double *gradients; /* of the constraints, in the space's coordinates */
    bool *is_clipped;  /* a constraint that is exactly 0 wherever it holds */
    double *terms, *stack;
    int stack_rows;
} outputs;

/* The members up to `fit` are set. */
void outputs_reserve(outputs *self, arena *block);
void outputs_begin(outputs *self);

/* The two halves of a fit to these rows of the memory, as in fit.h. */
void outputs_reduce(outputs *self, const int *rows);
void outputs_expand(outputs *self, const double *at);

/* Adds to `sum` the weighted sum of `count` columns, from `first`. */
void outputs_mix(const outputs *self, int first, int count, const double *weights, double *sum);

/* Inside a clipped constraint nothing is known of it. */
static inline bool outputs_is_hidden(const outputs *self, int i)
{
    return self->is_clipped[i] && self->levels[i] == 0;
}

static inline double *outputs_head(const outputs *self, int i)
{
    return matrix_column(self->heads, self->fit->dimension + 1, i);
}

/* About the most that an output changes within this radius. */
double outputs_range(const outputs *self, int i, double radius);

/* Sets the point u for the next two. They give the rises of `count` outputs from the centre; the
 * second follows each by its gradient. */
void outputs_locate(const outputs *self, const double *u);
void outputs_rises(const outputs *self, const double *u, int first, int count, double *rises);
void outputs_linearise(const outputs *self, const double *u, int first, int count, double *heads);

#endif
