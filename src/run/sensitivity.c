#include "sensitivity.h"

/* A point moves a dependent variable by at most this share of its size or its step. */
static const double DIFFERENCE = 3e-8;

void sensitivity_reserve(sensitivity *self, const ground *ground, const presolve *presolve,
                         best *best, arena *memory)
{
    *self = (sensitivity){.ground = ground, .presolve = presolve, .best = best};
    self->forces = arena_doubles(memory, (size_t)presolve->polytope.count);
}

void sensitivity_begin(sensitivity *self, bool leaves)
{
    const presolve *presolve = self->presolve;
    const polytope *polytope = &presolve->polytope;
    presolve_forces(presolve, &self->ground->space, self->ground->constraints.forces, self->forces);
    for (int i = 0; i < polytope->count; i++)
        self->best->multipliers[polytope->index[i]] =
            presolve->dependent[i] >= 0 ? NAN : self->forces[i];
    self->row = leaves ? 0 : polytope->count;
}

/* The value to give equality e, so that the dependent variables stay in their bounds. 0 if there is
 * none, or if the equality is redundant. */
static double offset_for(const sensitivity *self, int e)
{
    const presolve *presolve = self->presolve;
    const polytope *polytope = &presolve->polytope;
    double rooms[2] = {HUGE_VAL, HUGE_VAL};
    double offset = HUGE_VAL;
    for (int i = 0; presolve->dependent[e] >= 0 && i < polytope->count; i++) {
        int p = presolve->dependent[i];
        double speed = presolve_row(presolve, i)[presolve->dependent[e]];
        if (p < 0 || speed == 0)
            continue;
        double x = self->best->point[p];
        offset = smaller(DIFFERENCE * larger(fabs(x), polytope->steps[p]) / fabs(speed), offset);
        rooms[speed < 0] = smaller((polytope->upper[p] - x) / fabs(speed), rooms[speed < 0]);
        rooms[speed > 0] = smaller((x - polytope->lower[p]) / fabs(speed), rooms[speed > 0]);
    }
    return isinf(offset) ? 0 : rooms[0] > offset ? offset : rooms[1] > offset ? -offset : 0;
}

void sensitivity_propose(const sensitivity *self, batch *batch)
{
    const presolve *presolve = self->presolve;
    int count = presolve->polytope.count;
    for (int e = self->row; e < count && batch->count < batch->capacity; e++) {
        double offset = offset_for(self, e);
        if (offset == 0)
            continue;
        double *point = batch_add(batch);
        vector_copy(presolve->polytope.n, self->best->point, point);
        for (int i = 0; i < count; i++)
            if (presolve->dependent[i] >= 0)
                point[presolve->dependent[i]] +=
                    offset * presolve_row(presolve, i)[presolve->dependent[e]];
    }
}

/* The multiplier cancels the slope of the rest of the Lagrangian. */
void sensitivity_absorb(sensitivity *self, const batch *batch)
{
    const presolve *presolve = self->presolve;
    const constraints *constraints = &self->ground->constraints;
    double unit = self->ground->space.value_unit;
    double level = constraints_lagrangian(constraints, self->best->value / unit, self->best->inner);
    for (int k = 0; k < batch->count; self->row++) {
        double offset = offset_for(self, self->row);
        if (offset == 0)
            continue;
        double rise =
            constraints_lagrangian(constraints, batch->values[k], batch_constraints(batch, k)) -
            level;
        double slope = isfinite(rise) ? rise * unit / offset : NAN;
        for (int i = 0; i < presolve->polytope.count; i++)
            slope += self->forces[i] * presolve_row(presolve, i)[presolve->dependent[self->row]];
        self->best->multipliers[presolve->polytope.index[self->row]] = -slope;
        k++;
    }
}
