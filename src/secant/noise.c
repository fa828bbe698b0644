#include "noise.h"

#include <float.h>

/* A probe's samples lie this share of the frame's radius apart, at that radius: close enough for a
 * smooth f to be a parabola, and away from x, which may sit on a kink. */
static const double SPACING = 0.03;

/* Noise has risen if it is this many times the level that the frame was planned for. */
static const double RISE = 4;

/* It is loud if it is this many times the rounding. */
static const double LOUD = 1e4;

void noise_begin_search(noise *self, double value)
{
    self->rounding = DBL_EPSILON * fabs(value);
    self->level = larger(self->rounding, self->measured);
}

/* The shortest step, in the model's units, that the rounding of x leaves sharp. */
static double grain(const metric *metric)
{
    double coarsest = 0;
    for (int j = 0; j < metric->free; j++) {
        const double *column = metric_column(metric, j);
        double overlap = 0;
        for (int i = 0; i < metric->dimension; i++)
            overlap += fabs(column[i] * metric->x[i]);
        coarsest = larger(overlap / vector_dot(metric->dimension, column, column), coarsest);
    }
    return DBL_EPSILON * coarsest;
}

void noise_update(noise *self, const metric *metric, double reach)
{
    double size = fabs(metric->value);
    double blur = grain(metric);
    self->rounding = larger(DBL_EPSILON * size + blur * (blur + reach), DBL_MIN);
    /* Noise is taken to fall with |f|. If it does not, a step fails and it is measured again. */
    double fade = size < self->measured_at ? size / self->measured_at : 1;
    self->level = larger(self->measured * fade, self->rounding);
}

bool noise_is_loud(const noise *self)
{
    return self->level > LOUD * self->rounding;
}

void noise_propose(const metric *metric, double radius, batch *batch)
{
    const double *column = metric_column(metric, 0);
    double ahead = space_room(metric->space, metric->x, column, 1, NULL);
    double behind = space_room(metric->space, metric->x, column, -1, NULL);
    double first = smaller(radius, larger(ahead, behind)) * (ahead >= behind ? 1 : -1);
    noise_propose_line(batch, metric->x, column, first, -SPACING * first, NOISE_MAX_SAMPLES);
}

void noise_absorb(noise *self, const metric *metric, const double *values, double finest_gap)
{
    double before = self->level;
    double found = noise_of_probe(values);
    /* Equal values mean that f is rounded, to steps that are coarser than the level and no coarser
     * than the finest gap seen. Each such probe closes in on them from below. */
    if (found == 0 && values[0] == values[1])
        found = smaller(10 * sqrt(before) * sqrt(finest_gap), finest_gap / 2);
    if (isfinite(found)) {
        self->measured = found;
        self->measured_at = fabs(metric->value);
    }
    self->has_risen = isfinite(found) && found > RISE * before;
}
