#include "step_size.h"

#include "ground/vector.h"

void step_control_reserve(step_control *self, int dimension, arena *memory)
{
    self->dimension = dimension;
    self->path = arena_doubles(memory, (size_t)dimension);
}

/* The paper omits these constants. They are those of the author's published HE-ES. */
void step_control_reset(step_control *self, int pairs, double mass)
{
    double d = self->dimension;
    self->mirrored_mass = 1 / (1 / mass - (1 - 1 / mass) / (2 * pairs - 1));
    self->rate = (self->mirrored_mass + 2) / (d + self->mirrored_mass + 3);
    self->damping = 1 + self->rate + 2 * larger(sqrt((mass - 1) / (d + 1)) - 1, 0);
    self->normal_length = sqrt(d) * (1 - 1 / (4 * d) + 1 / (21 * d * d));
    self->normaliser = 0;
    vector_zero(self->dimension, self->path);
}

double step_control_update(step_control *self, const double *step)
{
    int d = self->dimension;
    double c = self->rate;
    self->normaliser = (1 - c) * (1 - c) * self->normaliser + c * (2 - c);
    vector_scale(d, 1 - c, self->path);
    vector_add(d, self->path, sqrt(c * (2 - c) * self->mirrored_mass), step, self->path);
    /* c/d_s multiplies both terms. The paper prints it with the first alone. */
    double excess = vector_norm(d, self->path) / self->normal_length - sqrt(self->normaliser);
    return exp(c / self->damping * excess);
}
