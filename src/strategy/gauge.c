#include "gauge.h"

/* A step is faint if it changes values by less than the first share: a curvature is then close
 * to rounding. It is widened by the factor until they change by the second. */
static const double FAINT = 1e-6;
static const double AUDIBLE = 1e-4;
static const double WIDENING = 1e3;

/* The coordinate may have no effect at all. So it goes no further than this many times the largest
 * of 1, its start and its step, as behind run/fence.h. */
static const double REACH = 1e3;

void gauge_reserve(gauge *self, ground *ground, const evaluation *origin, arena *memory)
{
    int m = ground->constraints.count;
    int d = m > 0 ? ground->space.dimension : 0;
    *self = (gauge){.ground = ground, .origin = origin};
    self->offsets = arena_doubles(memory, (size_t)d);
    self->responses = arena_doubles(memory, 1 + (size_t)m);
    evaluation_reserve(&self->sample, d, m, memory);
}

/* Of function i in the sample, as a share of its value. HUGE_VAL if the sample has failed. */
static double response_of(const gauge *self, int i)
{
    double change = fabs(self->sample.values[i] - self->origin->values[i]);
    if (!isfinite(self->sample.values[0]))
        return HUGE_VAL;
    return change == 0 ? 0 : change / fabs(self->origin->values[i]);
}

static bool is_violated(const gauge *self, int i)
{
    const constraints *constraints = &self->ground->constraints;
    return i > 0 && fabs(constraints_excess(constraints, i - 1, self->origin->values[i])) >
                        constraints->tolerances[i - 1];
}

/* The greatest among all functions or, where some are deaf, among those. */
static double response(const gauge *self)
{
    double most = 0;
    for (int i = 0; i <= self->ground->constraints.count; i++)
        if (!self->is_deaf || (is_violated(self, i) && self->responses[i] < FAINT))
            most = larger(response_of(self, i), most);
    return most;
}

/* Away from 0, unless the bounds leave more room on the other side. 0 if there is no more. */
static double widened(const gauge *self, int j, double offset)
{
    const space *space = &self->ground->space;
    double x = self->origin->point[j];
    double size = larger(larger(1 / space->unit[j], fabs(x)), space->step[j]);
    double reach = smaller(WIDENING * fabs(offset), REACH * size);
    double up = smaller(reach, space->upper[j] - x);
    double down = smaller(reach, x - space->lower[j]);
    if (!(larger(up, down) > fabs(offset)))
        return 0;
    return up > down || (up == down && x >= 0) ? up : -down;
}

static bool is_done(const gauge *self)
{
    return vector_norm(self->ground->space.dimension, self->offsets) == 0;
}

bool gauge_begin(gauge *self, const batch *batch)
{
    const space *space = &self->ground->space;
    int count = 1 + self->ground->constraints.count;
    double *faintness = self->offsets;
    self->is_deaf = self->has_widened = false;
    vector_zero(count, self->responses);
    for (int j = 0; j < space->dimension; j++) {
        evaluation_read(&self->sample, batch, j);
        double share = fabs(self->sample.point[j] - self->origin->point[j]) / space->step[j];
        share = share > 0 ? share : 1;
        faintness[j] = response(self) / share;
        for (int i = 0; i < count; i++)
            self->responses[i] = larger(response_of(self, i) / share, self->responses[i]);
    }
    for (int i = 0; i < count; i++)
        self->is_deaf = self->is_deaf || (is_violated(self, i) && self->responses[i] < FAINT);
    for (int j = 0; j < space->dimension; j++) {
        bool is_faint = self->is_deaf || faintness[j] < FAINT;
        self->offsets[j] = is_faint ? widened(self, j, space->step[j]) : 0;
    }
    return is_done(self);
}

void gauge_propose(const gauge *self, batch *batch)
{
    int d = self->ground->space.dimension;
    for (int j = 0; j < d; j++) {
        if (self->offsets[j] == 0)
            continue;
        double *point = batch_add(batch);
        vector_copy(d, self->origin->point, point);
        point[j] += self->offsets[j];
    }
}

bool gauge_absorb(gauge *self, const batch *batch)
{
    space *space = &self->ground->space;
    for (int j = 0, next = 0; j < space->dimension; j++) {
        double offset = self->offsets[j];
        if (offset == 0)
            continue;
        evaluation_read(&self->sample, batch, next++);
        double found = response(self);
        if (found >= FAINT && isfinite(self->sample.values[0])) {
            space->step[j] = fabs(offset);
            self->has_widened = true;
        }
        self->offsets[j] = found < AUDIBLE ? widened(self, j, offset) : 0;
    }
    return is_done(self);
}
