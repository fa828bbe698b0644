#include "jacobian.h"

#include <float.h>

/* Residuals are differences, and lose about so many units in the last place. */
static const double CANCELLATION = 100;

/* A coordinate counts as no smaller than this share of its initial step. */
static const double LEAST_SIZE = 1e-2;

/* A Jacobian keeps about four digits within this share of each coordinate's scale. */
static const double STEADY = 3e-5;

enum {
    MAX_ROUNDS = 3
};

void jacobian_reserve(jacobian *self, const space *space, int residuals, arena *memory)
{
    size_t d = residuals > 0 ? (size_t)space->dimension : 0;
    *self = (jacobian){.space = space, .residuals = residuals};
    self->point = arena_doubles(memory, d);
    self->moves = arena_doubles(memory, d);
    self->columns = arena_doubles(memory, d * (size_t)residuals);
}

/* The way over which the residuals may bend: a coordinate's size, unless that is an offset. */
static double scale_of(const space *space, const double *x, int j)
{
    return clamp(fabs(x[j]), LEAST_SIZE * space->step[j], space->step[j]);
}

void jacobian_begin(jacobian *self, const double *point, double noise)
{
    const space *space = self->space;
    vector_copy(space->dimension, point, self->point);
    self->precision = clamp(noise, CANCELLATION * DBL_EPSILON, LEAST_SIZE);
    for (int j = 0; j < space->dimension; j++) {
        double scale = scale_of(space, point, j);
        double error = larger(self->precision * scale, CANCELLATION * DBL_EPSILON * fabs(point[j]));
        double move = sqrt(error * scale);
        bool fits = space_axis_room(space, point, j, 1) >=
                    smaller(move, space_axis_room(space, point, j, -1));
        self->moves[j] = fits ? move : -move;
    }
    self->rounds = 0;
    self->is_measured = false;
}

void jacobian_propose(const jacobian *self, batch *batch)
{
    for (int j = 0; j < self->space->dimension; j++) {
        if (self->moves[j] == 0)
            continue;
        double *point = batch_add(batch);
        vector_copy(self->space->dimension, self->point, point);
        point[j] += self->moves[j];
    }
}

/* False if the sample has failed, or has been moved along other axes to keep it feasible. */
static bool take_column(jacobian *self, int j, const batch *batch, int k, const double *residuals)
{
    const space *space = self->space;
    double *column = matrix_column(self->columns, self->residuals, j);
    double along = 0;
    double across = 0;
    for (int i = 0; i < space->dimension; i++) {
        double move = batch_point(batch, k)[space->variable[i]] / space->unit[i] - self->point[i];
        along = i == j ? move : along;
        across += i == j ? 0 : fabs(move);
    }
    vector_add(self->residuals, batch_residuals(batch, k), -1, residuals, column);
    vector_scale(self->residuals, 1 / along, column);
    return across < STEADY * fabs(along) && isfinite(vector_dot(self->residuals, column, column));
}

bool jacobian_absorb(jacobian *self, const batch *batch, const double *residuals)
{
    self->is_measured = true;
    for (int j = 0, k = 0; j < self->space->dimension; j++) {
        if (self->moves[j] == 0)
            continue;
        bool is_taken = k < batch->count && take_column(self, j, batch, k++, residuals);
        self->moves[j] = is_taken ? 0 : -self->moves[j];
        self->is_measured = self->is_measured && is_taken;
    }
    return self->is_measured || ++self->rounds == MAX_ROUNDS;
}

bool jacobian_is_steady(const jacobian *self, const double *x, const double *to)
{
    for (int j = 0; j < self->space->dimension; j++)
        if (!(fabs(to[j] - x[j]) <= STEADY * scale_of(self->space, x, j)))
            return false;
    return true;
}
