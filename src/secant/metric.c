#include "metric.h"

void metric_reserve(metric *self, const space *space, arena *memory)
{
    size_t d = (size_t)space->dimension;
    self->space = space;
    self->dimension = space->dimension;
    self->x = arena_doubles(memory, d);
    self->factor = arena_doubles(memory, d * d);
    self->axis = arena_take(memory, d, sizeof(int));
    self->gradient = arena_doubles(memory, d);
    self->step = arena_doubles(memory, d);
}

void metric_reset(metric *self)
{
    self->free = self->dimension;
    vector_zero(self->dimension, self->gradient);
    vector_zero(self->dimension, self->step);
}

void metric_set_axes(metric *self, const double *steps)
{
    matrix_set_diagonal(self->dimension, steps, self->factor);
    metric_reset(self);
}

void metric_take_over(metric *self, handover from)
{
    int d = self->dimension;
    vector_copy(d, from.point, self->x);
    self->value = from.value;
    if (!from.factor) {
        metric_set_axes(self, from.steps);
    } else if (from.factor != self->factor) {
        vector_copy(d * d, from.factor, self->factor);
        vector_scale(d * d, sqrt(from.scale), self->factor);
        metric_reset(self);
    }
}

void metric_scale(metric *self, int j, double factor)
{
    vector_scale(self->dimension, factor, metric_column(self, j));
    self->gradient[j] *= factor;
    self->step[j] /= factor;
}

static void swap_entries(double *x, int j, int k)
{
    double kept = x[j];
    x[j] = x[k];
    x[k] = kept;
}

void metric_swap(metric *self, int j, int k)
{
    cblas_dswap(self->dimension, metric_column(self, j), 1, metric_column(self, k), 1);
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

void metric_rotate(metric *self, int j, int k, double keep, double drop)
{
    if (drop == 0)
        return;
    double length = hypot(keep, drop);
    double cosine = keep / length;
    double sine = drop / length;
    cblas_drot(self->dimension, metric_column(self, j), 1, metric_column(self, k), 1, cosine, sine);
    rotate_entries(self->gradient, j, k, cosine, sine);
    rotate_entries(self->step, j, k, cosine, sine);
}

void metric_shear(metric *self, int j, int k, double factor)
{
    cblas_daxpy(self->dimension, factor, metric_column(self, k), 1, metric_column(self, j), 1);
    self->gradient[j] += factor * self->gradient[k];
    self->step[k] -= factor * self->step[j];
}
