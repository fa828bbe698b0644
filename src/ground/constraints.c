#include "constraints.h"

/* Without a tolerance an inequality must hold exactly, and an equality to this share of its scale,
 * some tens of rounding errors. */
static const double ROUNDING_SHARE = 1e-14;

/* Where a search has ended just short of that, both get this share. */
static const double LENIENT_SHARE = 1e-9;

/* A coordinate counts as no smaller than this share of its initial step. */
static const double LEAST_SIZE = 1e-3;

/* A change over a short way may be all noise or rounding. So a way counts as at least this share of
 * the coordinates' sizes. */
static const double SHORTEST_WAY = 1e-3;

void constraints_reserve(constraints *self, const qnes_settings *settings, const space *space,
                         arena *memory)
{
    size_t count = settings->inequalities + settings->equalities;
    *self = (constraints){.count = (int)count, .inequalities = (int)settings->inequalities};
    self->tolerances = arena_doubles(memory, count);
    self->scales = arena_doubles(memory, count);
    self->steepest = arena_doubles(memory, count);
    self->multipliers = arena_doubles(memory, count);
    self->least = arena_doubles(memory, count);
    self->forces = arena_doubles(memory, (size_t)space->limits);
}

void constraints_init(constraints *self, const qnes_settings *settings)
{
    if (settings->constraint_tol)
        vector_copy(self->count, settings->constraint_tol, self->tolerances);
}

double constraints_violation_past(const constraints *self, const double *values,
                                  double inequality_share, double equality_share, size_t *worst)
{
    double violation = 0;
    for (int i = 0; i < self->count; i++) {
        double share = i < self->inequalities ? inequality_share : equality_share;
        double allowed = self->tolerances[i] > 0 ? self->tolerances[i] : share * self->scales[i];
        double excess = fabs(constraints_excess(self, i, values[i]));
        if (excess > larger(allowed, violation)) {
            violation = excess;
            if (worst)
                *worst = (size_t)i;
        }
    }
    return violation;
}

static double violation_on(const constraints *self, double scale_share, const double *values,
                           size_t *worst)
{
    double allowed = scale_share * (self->lenient ? LENIENT_SHARE : ROUNDING_SHARE);
    return constraints_violation_past(self, values, self->lenient ? allowed : 0, allowed, worst);
}

double constraints_violation(const constraints *self, const double *values, size_t *worst)
{
    return violation_on(self, 1, values, worst);
}

double constraints_violation_at(const constraints *self, const space *space, const double *point,
                                const double *values, size_t *worst)
{
    double extent = 0;
    for (int j = 0; extent < self->extent && j < space->dimension; j++) {
        double size = fabs(point[space->variable[j]]) / space->unit[j];
        extent += larger(size / space->step[j], LEAST_SIZE);
    }
    return violation_on(self, extent < self->extent ? extent / self->extent : 1, values, worst);
}

bool constraints_are_nearly_met(const constraints *self, const double *values)
{
    return constraints_violation_past(self, values, LENIENT_SHARE, LENIENT_SHARE, NULL) == 0;
}

bool constraints_hold_to_scale(const constraints *self, const double *values)
{
    for (int i = 0; i < self->count; i++)
        if (fabs(constraints_excess(self, i, values[i])) >
            larger(self->tolerances[i], LENIENT_SHARE * self->scales[i]))
            return false;
    return true;
}

bool constraints_is_tight(const constraints *self, int i, double value)
{
    return i >= self->inequalities ||
           value >= -larger(self->tolerances[i], LENIENT_SHARE * self->scales[i]);
}

double constraints_margin(const constraints *self, int i, double share)
{
    return i < self->inequalities && self->tolerances[i] == 0 ? share * self->scales[i] : 0;
}

double constraints_size(const space *space, const double *point, int j)
{
    return larger(fabs(point[j]), LEAST_SIZE * space->step[j]);
}

double constraints_lagrangian(const constraints *self, double value, const double *values)
{
    for (int i = 0; i < self->count; i++)
        value += self->multipliers[i] != 0 ? self->multipliers[i] * values[i] : 0;
    return isfinite(value) ? value : HUGE_VAL;
}

double constraints_price(const constraints *self, const double *minimum, const double *other)
{
    double price = 0;
    for (int i = 0; i < self->count; i++)
        price += 2 * fabs(self->multipliers[i]) *
                 (fabs(minimum[i]) + fabs(constraints_excess(self, i, other[i])));
    return price;
}

void constraints_forget_multipliers(constraints *self, const space *space)
{
    vector_zero(self->count, self->multipliers);
    for (int i = 0; i < space->limits; i++)
        self->forces[i] = NAN;
}

void constraints_begin(constraints *self)
{
    self->lenient = false;
    self->extent = self->widest = 0;
    vector_zero(self->count, self->scales);
    vector_zero(self->count, self->steepest);
}

void constraints_see(constraints *self, const space *space, evaluation from, const double *point,
                     const double *values)
{
    double way = SHORTEST_WAY;
    for (int j = 0; j < space->dimension; j++)
        way = larger(fabs(point[j] - from.point[j]) / constraints_size(space, from.point, j), way);
    for (int i = 0; i < self->count; i++)
        self->steepest[i] = larger(fabs(values[i] - from.outputs[1 + i]) / way, self->steepest[i]);
}

void constraints_settle_scales(constraints *self, const space *space, const double *point)
{
    self->extent = 0;
    for (int j = 0; j < space->dimension; j++)
        self->extent += constraints_size(space, point, j) / space->step[j];
    /* A search that keeps to a constraint sees no change in it, however large the terms grow. */
    if (self->extent > self->widest && self->widest > 0)
        vector_scale(self->count, self->extent / self->widest, self->steepest);
    self->widest = larger(self->extent, self->widest);
    for (int i = 0; i < self->count; i++)
        self->scales[i] = smaller(self->scales[i], space->dimension * self->steepest[i]);
}
