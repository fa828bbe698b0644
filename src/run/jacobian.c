#include "jacobian.h"

/* Of a coordinate's size: about the root of the rounding error. */
static const double DIFFERENCE = 2e-8;

/* A coordinate counts as no smaller than this share of its initial step. */
static const double LEAST_SIZE = 1e-2;

void jacobian_reserve(jacobian *self, const space *space, int residuals, arena *memory)
{
    *self = (jacobian){.space = space, .residuals = residuals};
    self->point = arena_doubles(memory, (size_t)space->dimension);
    self->columns = arena_doubles(memory, (size_t)space->dimension * (size_t)residuals);
}

void jacobian_begin(jacobian *self, const double *point, const double *residuals)
{
    space_from_user(self->space, point, self->point);
    self->centre = residuals;
}

void jacobian_propose(const jacobian *self, batch *batch)
{
    const space *space = self->space;
    for (int j = 0; j < space->dimension; j++) {
        double *point = batch_add(batch);
        double reach = DIFFERENCE * larger(fabs(self->point[j]), LEAST_SIZE * space->step[j]);
        vector_copy(space->dimension, self->point, point);
        point[j] += point[j] + reach <= space->upper[j] ? reach : -reach;
    }
}

void jacobian_absorb(jacobian *self, const batch *batch, const double *rows)
{
    const space *space = self->space;
    self->is_measured = batch->count == space->dimension;
    for (int j = 0; j < batch->count; j++) {
        double *column = matrix_column(self->columns, self->residuals, j);
        double move = batch_point(batch, j)[space->variable[j]] - self->point[j] * space->unit[j];
        vector_add(self->residuals, rows + (size_t)j * self->residuals, -1, self->centre, column);
        vector_scale(self->residuals, 1 / move, column);
        self->is_measured = self->is_measured && isfinite(vector_norm(self->residuals, column));
    }
}

qnes_hessian_quality jacobian_write(const jacobian *self, double *matrix)
{
    const space *space = self->space;
    vector_zero(space->n * self->residuals, matrix);
    for (int j = 0; self->is_measured && j < space->dimension; j++)
        cblas_dcopy(self->residuals, matrix_column(self->columns, self->residuals, j), 1,
                    matrix + space->variable[j], space->n);
    return self->is_measured ? QNES_HESSIAN_REFINED : QNES_HESSIAN_UNRELIABLE;
}
