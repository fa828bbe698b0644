#include "jacobian.h"

#include <float.h>

/* Residuals are differences, and lose about so many units in the last place. */
static const double CANCELLATION = 100;

/* A coordinate counts as no smaller than this share of its initial step. */
static const double LEAST_SIZE = 1e-2;

/* A Jacobian keeps about four digits within this share of each coordinate's scale. */
static const double STEADY = 3e-5;

/* A further sample, this share of the way to the mean of the others, shows the residuals' noise. */
static const double CHECK_SHARE = 0.618;

/* A column is taken again if the move that balances its noise and its bend is this many times
 * longer. It is rough with the first share of noise, and counts as 0 with the second. */
static const double WIDER = 10;
static const double ROUGH_SHARE = 0.01;
static const double DROWNED_SHARE = 0.2;

enum {
    MAX_ROUNDS = 5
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

void jacobian_begin(jacobian *self, const double *point)
{
    const space *space = self->space;
    vector_copy(space->dimension, point, self->point);

    for (int j = 0; j < space->dimension; j++) {
        double scale = scale_of(space, point, j);
        double error = CANCELLATION * DBL_EPSILON * larger(scale, fabs(point[j]));
        double move = sqrt(error * scale);
        bool fits = space_axis_room(space, point, j, 1) >=
                    smaller(move, space_axis_room(space, point, j, -1));
        self->moves[j] = fits ? move : -move;
    }
    self->rounds = 0;
    self->noise = 0;
    self->is_measured = self->is_rough = false;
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
    if (self->noise == 0 && batch->count > 0) {
        double share = CHECK_SHARE / batch->count;
        vector_add(self->space->dimension, self->point, share, self->moves, batch_add(batch));
    }
}

static double move_at(const jacobian *self, const batch *batch, int k, int i)
{
    const space *space = self->space;
    return batch_point(batch, k)[space->variable[i]] / space->unit[i] - self->point[i];
}

/* False if the sample has failed, or has been moved along other axes to keep it feasible. */
static bool take_column(jacobian *self, int j, const batch *batch, int k, const double *residuals)
{
    const space *space = self->space;
    double *column = matrix_column(self->columns, self->residuals, j);
    double along = 0;
    double across = 0;
    for (int i = 0; i < space->dimension; i++) {
        double move = move_at(self, batch, k, i);
        along = i == j ? move : along;
        across += i == j ? 0 : fabs(move);
    }
    vector_add(self->residuals, batch_residuals(batch, k), -1, residuals, column);
    vector_scale(self->residuals, 1 / along, column);
    return across < STEADY * fabs(along) && isfinite(vector_dot(self->residuals, column, column));
}

/* What the columns leave of the last sample's change. */
static double measure_noise(const jacobian *self, const batch *batch, const double *residuals)
{
    int last = batch->count - 1;
    double squares = 0;
    for (int i = 0; i < self->residuals; i++) {
        double rest = batch_residuals(batch, last)[i] - residuals[i];
        for (int j = 0; j < self->space->dimension; j++)
            rest -=
                matrix_column(self->columns, self->residuals, j)[i] * move_at(self, batch, last, j);
        squares += rest * rest;
    }
    return isfinite(squares) ? sqrt(squares) : 0;
}

/* The move with which column j is to be taken again, or 0. */
static double review_column(jacobian *self, int j)
{
    const space *space = self->space;
    double *column = matrix_column(self->columns, self->residuals, j);
    if (isnan(column[0]))
        return -self->moves[j];
    double move = fabs(self->moves[j]);

    double change = move * vector_norm(self->residuals, column);
    double share = change > self->noise ? self->noise / change : 1;
    double wider = smaller(sqrt(share * move * scale_of(space, self->point, j)),
                           space_axis_room(space, self->point, j, copysign(1, self->moves[j])));
    if (self->rounds < MAX_ROUNDS && wider > (share > ROUGH_SHARE ? 2 : WIDER) * move)
        return copysign(wider, self->moves[j]);
    if (share > DROWNED_SHARE)
        vector_zero(self->residuals, column);
    self->is_rough = self->is_rough || (share > ROUGH_SHARE && share <= DROWNED_SHARE);
    return 0;
}

bool jacobian_absorb(jacobian *self, const batch *batch, const double *residuals)
{
    int d = self->space->dimension;
    bool is_whole = true;
    self->rounds++;
    for (int j = 0, k = 0; j < d; j++) {
        if (self->moves[j] == 0 ||
            (k < batch->count && take_column(self, j, batch, k++, residuals)))
            continue;
        matrix_column(self->columns, self->residuals, j)[0] = NAN;
        is_whole = false;
    }
    if (is_whole && self->noise == 0 && batch->count > 0)
        self->noise = measure_noise(self, batch, residuals);
    for (int j = 0; j < d; j++)
        self->moves[j] = self->moves[j] != 0 ? review_column(self, j) : 0;
    self->is_measured = vector_norm(d, self->moves) == 0;
    return self->is_measured || self->rounds == MAX_ROUNDS;
}

bool jacobian_is_steady(const jacobian *self, const double *x, const double *to)
{
    for (int j = 0; j < self->space->dimension; j++)
        if (!(fabs(to[j] - x[j]) <= STEADY * scale_of(self->space, x, j)))
            return false;
    return true;
}
