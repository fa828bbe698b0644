#include "model.h"

void model_reserve(model *self, int dimension, arena *memory)
{
    size_t d = (size_t)dimension;
    self->dimension = dimension;
    self->factor = arena_doubles(memory, d * d);
    self->axis = arena_take(memory, d, sizeof(int));
    self->gradient = arena_doubles(memory, d);
    self->step = arena_doubles(memory, d);
}

void model_reset(model *self)
{
    self->free = self->dimension;
    self->first_radius = HUGE_VAL;
    vector_zero(self->dimension, self->gradient);
    vector_zero(self->dimension, self->step);
}

void model_set_axes(model *self, const double *steps)
{
    matrix_set_diagonal(self->dimension, steps, self->factor);
    model_reset(self);
}

void model_scale(model *self, int j, double factor)
{
    vector_scale(self->dimension, factor, model_column(self, j));
    self->gradient[j] *= factor;
    self->step[j] /= factor;
}

static void swap_entries(double *x, int j, int k)
{
    double kept = x[j];
    x[j] = x[k];
    x[k] = kept;
}

void model_swap(model *self, int j, int k)
{
    cblas_dswap(self->dimension, model_column(self, j), 1, model_column(self, k), 1);
    swap_entries(self->gradient, j, k);
    swap_entries(self->step, j, k);
    int axis = self->axis[j];
    self->axis[j] = self->axis[k];
    self->axis[k] = axis;
}

static void rotate_entries(double *x, int j, int k, double cosine, double sine)
{
    double first = cosine * x[j] + sine * x[k];
    x[k] = cosine * x[k] - sine * x[j];
    x[j] = first;
}

void model_rotate(model *self, int j, int k, double keep, double drop)
{
    if (drop == 0)
        return;
    double length = hypot(keep, drop);
    double cosine = keep / length;
    double sine = drop / length;
    cblas_drot(self->dimension, model_column(self, j), 1, model_column(self, k), 1, cosine, sine);
    rotate_entries(self->gradient, j, k, cosine, sine);
    rotate_entries(self->step, j, k, cosine, sine);
}

void model_shear(model *self, int j, int k, double factor)
{
    cblas_daxpy(self->dimension, factor, model_column(self, k), 1, model_column(self, j), 1);
    self->gradient[j] += factor * self->gradient[k];
    self->step[k] -= factor * self->step[j];
}
