/* The latest evaluations, in the search's coordinates, for a model to be fitted to. */
#ifndef QNES_MEMORY_H
#define QNES_MEMORY_H

#include "arena.h"
#include "vector.h"

typedef struct memory {
    int dimension;
    int width; /* values at each point */
    int capacity;
    int count;
    int next; /* the row that the next evaluation takes, which is the oldest once all are full */
    double *points; /* a column for each evaluation, as in `values` */
    double *values;
} memory;

static inline void memory_reserve(memory *self, int dimension, int width, int capacity,
                                  arena *block)
{
    *self = (memory){.dimension = dimension, .width = width, .capacity = capacity};
    self->points = arena_doubles(block, (size_t)capacity * (size_t)dimension);
    self->values = arena_doubles(block, (size_t)capacity * (size_t)width);
}

static inline void memory_clear(memory *self)
{
    self->count = self->next = 0;
}

static inline double *memory_point(const memory *self, int row)
{
    return matrix_column(self->points, self->dimension, row);
}

static inline double *memory_values(const memory *self, int row)
{
    return matrix_column(self->values, self->width, row);
}

static inline void memory_add(memory *self, const double *point, const double *values)
{
    if (self->capacity == 0)
        return;
    vector_copy(self->dimension, point, memory_point(self, self->next));
    vector_copy(self->width, values, memory_values(self, self->next));
    self->next = (self->next + 1) % self->capacity;
    self->count += self->count < self->capacity;
}

#endif
