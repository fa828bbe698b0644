#include "tolerance.h"

#include "vector.h"

/* No relative tolerance can be met on the way to 0, be that x or f. So it also counts as met once x
 * is settled to this share of its size or its initial step, and 0 is within so many changes. */
static const double SETTLED = 1e-11;
static const double ZERO_REACH = 10;

void tolerance_reserve(tolerance *self, const space *space, arena *memory)
{
    self->space = space;
    self->xtol_abs = arena_doubles(memory, (size_t)space->dimension);
    self->weights = arena_doubles(memory, (size_t)space->dimension);
}

void tolerance_init(tolerance *self, const qnes_settings *settings)
{
    const space *space = self->space;
    self->ftol_rel = settings->ftol_rel;
    self->ftol_abs = settings->ftol_abs;
    self->xtol_rel = settings->xtol_rel;
    self->weighted = false;
    for (size_t i = 0; settings->x_weights && i < settings->n; i++)
        self->weighted = self->weighted || settings->x_weights[i] != 1;
    bool on_x = self->xtol_rel > 0;
    for (int i = 0; i < space->dimension; i++) {
        int variable = space->variable[i];
        self->xtol_abs[i] = settings->xtol_abs ? settings->xtol_abs[variable] / space->unit[i] : 0;
        self->weights[i] = space->unit[i] * (self->weighted ? settings->x_weights[variable] : 1);
        on_x = on_x || self->xtol_abs[i] > 0;
    }
    self->needs_both =
        settings->both_tolerances && on_x && (self->ftol_rel > 0 || self->ftol_abs > 0);
}

/* In NLopt's weighted L1 norm. */
static bool small_in_norm(const tolerance *self, const double *x, const double *change)
{
    double moved = 0;
    double size = 0;
    for (int i = 0; i < self->space->dimension; i++) {
        moved += self->weights[i] * fabs(change[i]);
        size += self->weights[i] * fabs(x[i]);
    }
    return moved < self->xtol_rel * size;
}

/* Whether each coordinate changes by less than this share of its own scale. That is its size, or
 * `least` initial steps if it is near 0, and no more than the range that its bounds leave it. */
static bool each_is_small(const space *space, const double *x, const double *change, double share,
                          double least)
{
    for (int i = 0; i < space->dimension; i++) {
        double size = larger(fabs(x[i]), least * space->step[i]);
        if (!(fabs(change[i]) < share * smaller(size, space->upper[i] - space->lower[i])))
            return false;
    }
    return true;
}

/* The mean size of a coordinate, in initial steps. */
static double mean_size(const space *space, const double *x)
{
    double sum = 0;
    for (int i = 0; i < space->dimension; i++)
        sum += fabs(x[i]) / space->step[i];
    return sum / space->dimension;
}

/* NLopt's norm lets one large variable loosen the tolerance for all. So unless the user has chosen
 * its weights, each variable must also be settled on its own scale. */
static bool relatively_small(const tolerance *self, const double *x, const double *change)
{
    const space *space = self->space;
    double size = mean_size(space, x);
    if (size <= ZERO_REACH * mean_size(space, change) &&
        each_is_small(space, x, change, smaller(SETTLED, self->xtol_rel), 1))
        return true;
    return small_in_norm(self, x, change) &&
           (self->weighted || each_is_small(space, x, change, self->xtol_rel, smaller(size, 1)));
}

static bool absolutely_small(const tolerance *self, const double *change)
{
    for (int i = 0; i < self->space->dimension; i++)
        if (!(fabs(change[i]) < self->xtol_abs[i]))
            return false;
    return true;
}

static bool gain_is_small(const tolerance *self, const double *x, const double *change,
                          double value, double gain)
{
    if (gain * self->space->value_unit < self->ftol_abs || gain < self->ftol_rel * fabs(value))
        return true;
    return fabs(value) <= ZERO_REACH * gain &&
           each_is_small(self->space, x, change, smaller(SETTLED, self->ftol_rel), 1);
}

qnes_status tolerance_met(const tolerance *self, const double *x, const double *change,
                          double value, double gain)
{
    if (self->interim > 0)
        return gain < self->interim ? QNES_FTOL_REACHED : QNES_OK;
    bool on_f = gain_is_small(self, x, change, value, gain);
    if ((on_f && !self->needs_both) || gain < self->hopeless_share * (value - self->rival))
        return QNES_FTOL_REACHED;
    /* Only a restart that sets a record is followed all the way to the origin. */
    bool on_x = relatively_small(self, x, change) || absolutely_small(self, change) ||
                (value >= self->rival && each_is_small(self->space, x, change, self->xtol_rel, 1));
    return on_x && (on_f || !self->needs_both) ? QNES_XTOL_REACHED : QNES_OK;
}
