/* The points that are evaluated together, and their values. A search writes coordinates, which the
 * run turns into the user's points before it hands them out. */
#ifndef QNES_BATCH_H
#define QNES_BATCH_H

#include <assert.h>

#include "space.h"
#include "vector.h"

typedef struct batch {
    const space *space;
    int capacity;
    int count;
    double *points;
    double *values; /* in the search's units; HUGE_VAL where f has none */

    int extra_count; /* further values at each point */
    double *extras;
} batch;

static inline void batch_reserve(batch *self, const space *space, int capacity, int extra_count,
                                 arena *memory)
{
    *self = (batch){.space = space, .capacity = capacity, .extra_count = extra_count};
    self->points = arena_doubles(memory, (size_t)capacity * (size_t)space->n);
    self->values = arena_doubles(memory, (size_t)capacity);
    self->extras = arena_doubles(memory, (size_t)capacity * (size_t)extra_count);
}

static inline double *batch_point(const batch *self, int index)
{
    return matrix_column(self->points, self->space->n, index);
}

static inline double *batch_extras(const batch *self, int index)
{
    return matrix_column(self->extras, self->extra_count, index);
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
    space_from_user(self->space, batch_point(self, index), coordinates);
}

#endif
