#include "tolerance.h"

#include "vector.h"

/* No relative tolerance can be met on the way to a minimum at the origin. So it also counts as met
 * once the change is this share of the initial step, and the origin is within so many changes. */
static const double ORIGIN_SIZE = 1e-11;
static const double ORIGIN_REACH = 10;

/* A restart is given up once it gains only this share of what it lacks to beat the best. */
static const double HOPELESS_SHARE = 1e-2;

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
    self->weighted = settings->x_weights != NULL;
    for (int i = 0; i < space->dimension; i++) {
        int variable = space->variable[i];
        self->xtol_abs[i] = settings->xtol_abs ? settings->xtol_abs[variable] / space->unit[i] : 0;
        self->weights[i] = space->unit[i] * (self->weighted ? settings->x_weights[variable] : 1);
    }
}

/* In the L1 norm with these weights; NULL weighs the coordinates alike. */
static bool relatively_small(const tolerance *self, const double *weights, const double *x,
                             const double *change)
{
    double moved = 0;
    double size = 0;
    double first = 0;
    for (int i = 0; i < self->space->dimension; i++) {
        double weight = weights ? weights[i] : 1;
        moved += weight * fabs(change[i]);
        size += weight * fabs(x[i]);
        first += weight * self->space->step[i];
    }
    bool at_origin =
        size <= ORIGIN_REACH * moved && moved < smaller(ORIGIN_SIZE, self->xtol_rel) * first;
    return moved < self->xtol_rel * size || at_origin;
}

static bool absolutely_small(const tolerance *self, const double *change)
{
    for (int i = 0; i < self->space->dimension; i++)
        if (!(fabs(change[i]) < self->xtol_abs[i]))
            return false;
    return true;
}

qnes_status tolerance_met(const tolerance *self, const double *x, const double *change,
                          double value, double gain)
{
    if (gain * self->space->value_unit < self->ftol_abs || gain < self->ftol_rel * fabs(value))
        return QNES_FTOL_REACHED;
    if (gain < HOPELESS_SHARE * (value - self->rival))
        return QNES_FTOL_REACHED;
    /* NLopt's plain norm would overlook a variable whose unit is small. Unless the user has chosen
     * weights, the change must also be small in units of the initial step. */
    bool relative = relatively_small(self, self->weights, x, change) &&
                    (self->weighted || relatively_small(self, NULL, x, change));
    return relative || absolutely_small(self, change) ? QNES_XTOL_REACHED : QNES_OK;
}
