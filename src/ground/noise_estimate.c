#include "noise_estimate.h"

/* It is a jump if so many halvings leave this share of the difference. */
static const double JUMP_SHARE = 0.2;
enum {
    HALVINGS = 8
};

void noise_propose_line(batch *batch, const double *x, const double *direction, double first,
                        double spacing, int count)
{
    for (int k = 0; k < count; k++)
        vector_add(batch->space->dimension, x, first + k * spacing, direction, batch_add(batch));
}

/* Differences of order k have (2k choose k) times the noise's variance. */
double noise_deviation(const double *values, int count, int order)
{
    assert(order < count && count <= NOISE_MAX_SAMPLES);
    double differences[NOISE_MAX_SAMPLES];
    double gain = 1;
    vector_copy(count, values, differences);
    for (int k = 1; k <= order; k++) {
        vector_add(--count, differences, -1, differences + 1, differences);
        gain *= 4 - 2.0 / k;
    }
    return vector_norm(count, differences) / sqrt(gain * count);
}

void bisection_reserve(bisection *self, int dimension, arena *memory)
{
    self->dimension = dimension;
    for (int k = 0; k < 2; k++)
        self->ends[k] = arena_doubles(memory, (size_t)dimension);
}

void bisection_begin(bisection *self, const double *low, double low_value, const double *high,
                     double high_value)
{
    vector_copy(self->dimension, low, self->ends[0]);
    vector_copy(self->dimension, high, self->ends[1]);
    self->values[0] = low_value;
    self->values[1] = high_value;
    self->first = high_value - low_value;
    self->halvings = 0;
}

void bisection_propose(const bisection *self, batch *batch)
{
    double *point = batch_add(batch);
    for (int i = 0; i < self->dimension; i++)
        point[i] = self->ends[0][i] / 2 + self->ends[1][i] / 2;
}

bool bisection_absorb(bisection *self, const batch *batch, double value)
{
    int replaced = value - self->values[0] > self->values[1] - value;
    batch_read(batch, 0, self->ends[replaced]);
    self->values[replaced] = value;
    double left = self->values[1] - self->values[0];
    self->jump = isfinite(left) && left > JUMP_SHARE * self->first ? left : 0;
    return self->jump == 0 || ++self->halvings == HALVINGS;
}
