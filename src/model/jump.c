#include "jump.h"

/* It is a jump if so many halvings leave this share of the difference. */
static const double JUMP_SHARE = 0.2;
enum {
    HALVINGS = 8
};

void jump_reserve(jump *self, int dimension, arena *memory)
{
    self->dimension = dimension;
    for (int k = 0; k < 2; k++)
        self->ends[k] = arena_doubles(memory, (size_t)dimension);
}

static void set_end(jump *self, int k, const double *point, double value)
{
    vector_copy(self->dimension, point, self->ends[k]);
    self->values[k] = value;
}

void jump_begin(jump *self, const surface *surface)
{
    const memory *memory = &surface->memory;
    double steepest = 0;
    int chosen = 0;
    for (int row = 0; row < memory->count; row++) {
        chart_between(&surface->chart, surface->centre, memory_point(memory, row), self->ends[0]);
        double length = vector_norm(self->dimension, self->ends[0]);
        /* Past the radius a smooth f rises as the square. */
        double steepness = (*memory_values(memory, row) - surface->value) /
                           larger(length * length, surface->radius * surface->radius);
        chosen = steepness > steepest ? row : chosen;
        steepest = larger(steepness, steepest);
    }
    set_end(self, 0, surface->centre, surface->value);
    set_end(self, 1, memory_point(memory, chosen), *memory_values(memory, chosen));
    self->first = self->values[1] - self->values[0];
    self->halvings = 0;
}

void jump_propose(const jump *self, batch *batch)
{
    double *point = batch_add(batch);
    for (int i = 0; i < self->dimension; i++)
        point[i] = self->ends[0][i] / 2 + self->ends[1][i] / 2;
}

bool jump_absorb(jump *self, const batch *batch)
{
    double value = batch->values[0];
    int replaced = value - self->values[0] > self->values[1] - value;
    batch_read(batch, 0, self->ends[replaced]);
    self->values[replaced] = value;
    double left = self->values[1] - self->values[0];
    self->height = isfinite(left) && left > JUMP_SHARE * self->first ? left : 0;
    return self->height == 0 || ++self->halvings == HALVINGS;
}
