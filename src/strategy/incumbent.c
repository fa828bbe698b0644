#include "incumbent.h"

/* An ending is beaten by a feasible value that is lower by more than this share. */
static const double CLEARLY_LOWER = 1e-6;

void incumbent_reserve(incumbent *self, ground *ground, arena *memory)
{
    bool is_needed = ground->widths.constraints > 0;
    self->ground = ground;
    evaluation_reserve(&self->best, ground->space.dimension,
                       is_needed ? ground->widths : (widths){0}, memory);
    self->scratch = arena_doubles(memory, (size_t)ground->space.dimension);
}

void incumbent_begin(incumbent *self)
{
    const ground *ground = self->ground;
    evaluation_copy(self->best, ground->space.dimension, ground->widths, ground->current);
}

void incumbent_restore(const incumbent *self)
{
    const ground *ground = self->ground;
    evaluation_copy(ground->current, ground->space.dimension, ground->widths, self->best);
}

static double violation(const incumbent *self, double value, const double *constraints)
{
    return isfinite(value) ? constraints_violation(&self->ground->constraints, constraints, NULL)
                           : HUGE_VAL;
}

bool incumbent_is_feasible(const incumbent *self)
{
    return violation(self, self->best.outputs[0], self->best.outputs + 1) == 0;
}

void incumbent_see(incumbent *self, const batch *batch, int k)
{
    ground *ground = self->ground;
    batch_read(batch, k, self->scratch);
    if (isfinite(batch->values[k]) && isfinite(ground->current.outputs[0]))
        constraints_see(&ground->constraints, &ground->space, ground->current, self->scratch,
                        batch_constraints(batch, k));
}

void incumbent_absorb(incumbent *self, const batch *batch)
{
    const double *best = self->best.outputs;
    for (int k = 0; k < batch->count; k++) {
        const double *constraints = batch_constraints(batch, k);
        incumbent_see(self, batch, k);
        double its = violation(self, batch->values[k], constraints);
        if (its < violation(self, best[0], best + 1) || (its == 0 && batch->values[k] < best[0]))
            evaluation_read(self->best, batch, k);
    }
}

bool incumbent_beats_current(const incumbent *self, qnes_status ending)
{
    const ground *ground = self->ground;
    const constraints *constraints = &ground->constraints;
    const double *current = ground->current.outputs;
    const double *best = self->best.outputs;
    if (!incumbent_is_feasible(self))
        return false;
    if (!constraints_are_nearly_met(constraints, current + 1))
        return true;
    if (ending == QNES_STAGNATED) /* under noise, some value is always lower by luck */
        return false;
    double lead = current[0] - best[0] - CLEARLY_LOWER * fabs(current[0]) -
                  constraints_price(constraints, current + 1, best + 1);
    vector_add(ground->space.dimension, ground->current.point, -1, self->best.point, self->scratch);
    return lead > 0 && !tolerance_met(&ground->tolerance, ground->current.point, self->scratch,
                                      current[0], lead);
}
