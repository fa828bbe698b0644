#include "best.h"

#include <float.h>

void best_reserve(best *self, const ground *ground, arena *memory)
{
    self->ground = ground;
    self->point = arena_doubles(memory, (size_t)ground->space.n);
    self->constraints = arena_doubles(memory, (size_t)ground->constraints.count);
    self->multipliers = arena_doubles(memory, (size_t)ground->constraints.count);
}

bool best_can_use(const best *self, double value, const double *constraints)
{
    bool finite = isfinite(value);
    for (int i = 0; finite && i < self->ground->constraints.count; i++)
        finite = isfinite(constraints[i]);
    return finite;
}

static void judge(best *self)
{
    if (self->is_recent && !isnan(self->value))
        self->violation = constraints_violation_at(&self->ground->constraints, &self->ground->space,
                                                   self->point, self->constraints, &self->worst);
}

static void keep(best *self, const double *point, double value, const double *constraints)
{
    memmove(self->point, point, (size_t)self->ground->space.n * sizeof *point);
    self->value = value;
    for (int i = 0; i < self->ground->constraints.count; i++) {
        self->constraints[i] = isnan(value) ? NAN : constraints[i];
        self->multipliers[i] = NAN;
    }
    self->violation = 0;
    self->is_recent = true;
    judge(self);
}

void best_reset(best *self, const double *point, double value, const double *constraints)
{
    keep(self, point, best_can_use(self, value, constraints) ? value : NAN, constraints);
}

void best_offer(best *self, const double *point, double value, const double *constraints,
                bool wins_ties)
{
    judge(self);
    if (!best_can_use(self, value, constraints))
        return;
    double violation = constraints_violation_at(&self->ground->constraints, &self->ground->space,
                                                point, constraints, NULL);
    bool lower = value < self->value || (wins_ties && value == self->value);
    if (isnan(self->value) || violation < self->violation ||
        (violation == self->violation && lower))
        keep(self, point, value, constraints);
}

void best_close_search(best *self, const evaluation *here, bool converged, double *scratch)
{
    const space *space = &self->ground->space;
    const constraints *constraints = &self->ground->constraints;
    vector_copy(space->dimension, here->point, scratch);
    space_to_user(space, scratch);
    double value = here->values[0] * space->value_unit;
    bool has_lost_digits = larger(fabs(value), fabs(self->value)) < DBL_MIN * space->value_unit;
    if (!has_lost_digits || self->violation > 0)
        best_offer(self, scratch, value, here->values + 1, false);
    for (int i = 0; converged && self->is_recent && self->violation == 0 && i < constraints->count;
         i++)
        self->multipliers[i] = constraints->multipliers[i] * space->value_unit;
    self->is_recent = false;
}
