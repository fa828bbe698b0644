/* The latest evaluations, for the models to be fitted to. Each new one takes the row of the oldest,
 * unless that is the centre. */
#ifndef QNES_MEMORY_H
#define QNES_MEMORY_H

#include "ground/batch.h"

typedef struct memory {
    int dimension;
    widths widths;
    int capacity;
    int count;
    int next;   /* the row that the next evaluation takes */
    int centre; /* the row at which the search stands */
    double *points;
    double *outputs;
} memory;

static inline void memory_reserve(memory *self, int dimension, widths widths, int capacity,
                                  arena *block)
{
    *self = (memory){.dimension = dimension, .widths = widths, .capacity = capacity};
    self->points = arena_doubles(block, (size_t)capacity * (size_t)dimension);
    self->outputs = arena_doubles(block, (size_t)capacity * (size_t)widths_total(widths));
}

static inline void memory_clear(memory *self)
{
    self->count = self->next = 0;
    self->centre = -1;
}

static inline evaluation memory_row(const memory *self, int row)
{
    assert(row >= 0 && row < self->capacity);
    return (evaluation){matrix_column(self->points, self->dimension, row),
                        matrix_column(self->outputs, widths_total(self->widths), row)};
}

static inline evaluation memory_centre(const memory *self)
{
    return memory_row(self, self->centre);
}

/* Returns a row for the caller to fill in. */
static inline int memory_add(memory *self)
{
    int row = self->next == self->centre ? (self->next + 1) % self->capacity : self->next;
    self->next = (row + 1) % self->capacity;
    self->count += self->count < self->capacity;
    return row;
}

/* Whether a row stays as it is for this many more evaluations. */
static inline bool memory_keeps(const memory *self, int row, int evaluations)
{
    return row == self->centre ||
           (row - self->next + self->capacity) % self->capacity > evaluations;
}

#endif
