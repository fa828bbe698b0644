/* The points that are evaluated together, and their outputs. A search writes coordinates, which the
 * run turns into the user's points before it hands them out. */
#ifndef QNES_BATCH_H
#define QNES_BATCH_H

#include <assert.h>

#include "space.h"
#include "vector.h"

/* How many outputs of each kind an evaluation has, beside f. */
typedef struct widths {
    int constraints; /* those that are not declared linear */
    int residuals;
} widths;

typedef struct batch {
    const space *space;
    widths widths;
    int capacity;
    int count;
    double *points;
    double *values; /* of f, in the search's units; HUGE_VAL where the point cannot be used */
    double *constraints;
    const double *residuals; /* the caller's own array, which lasts only while it is absorbed */
} batch;

/* One evaluated point, in the search's coordinates. */
typedef struct evaluation {
    double *point;
    double *outputs; /* f as in a batch, then the constraints, then the residuals */
} evaluation;

static inline int widths_total(widths widths)
{
    return 1 + widths.constraints + widths.residuals;
}

static inline void batch_reserve(batch *self, const space *space, widths widths, int capacity,
                                 arena *memory)
{
    *self = (batch){.space = space, .widths = widths, .capacity = capacity};
    self->points = arena_doubles(memory, (size_t)capacity * (size_t)space->n);
    self->values = arena_doubles(memory, (size_t)capacity);
    self->constraints = arena_doubles(memory, (size_t)capacity * (size_t)widths.constraints);
}

static inline double *batch_point(const batch *self, int index)
{
    return matrix_column(self->points, self->space->n, index);
}

static inline double *batch_constraints(const batch *self, int index)
{
    return matrix_column(self->constraints, self->widths.constraints, index);
}

static inline const double *batch_residuals(const batch *self, int index)
{
    return self->residuals + (size_t)self->widths.residuals * (size_t)index;
}

/* Adds a point. The caller fills in its coordinates. */
static inline double *batch_add(batch *self)
{
    assert(self->count < self->capacity);
    return batch_point(self, self->count++);
}

/* The coordinates of a point that has been evaluated. */
static inline void batch_read(const batch *self, int index, double *coordinates)
{
    assert(index < self->count);
    space_from_user(self->space, batch_point(self, index), coordinates);
}

static inline void evaluation_reserve(evaluation *self, int dimension, widths widths, arena *memory)
{
    self->point = arena_doubles(memory, (size_t)dimension);
    self->outputs = arena_doubles(memory, (size_t)widths_total(widths));
}

static inline double *evaluation_residuals(evaluation self, widths widths)
{
    return self.outputs + 1 + widths.constraints;
}

static inline void evaluation_copy(evaluation self, int dimension, widths widths, evaluation from)
{
    vector_copy(dimension, from.point, self.point);
    vector_copy(widths_total(widths), from.outputs, self.outputs);
}

static inline void evaluation_read(evaluation self, const batch *batch, int index)
{
    int m = batch->widths.constraints;
    batch_read(batch, index, self.point);
    self.outputs[0] = batch->values[index];
    vector_copy(m, batch_constraints(batch, index), self.outputs + 1);
    if (batch->widths.residuals > 0)
        vector_copy(batch->widths.residuals, batch_residuals(batch, index),
                    evaluation_residuals(self, batch->widths));
}

#endif
