#include "noise.h"

#include <float.h>

#include "../solver.h"

/* The shortest step in the model's units that rounding x does not blur. */
static double grain(const newton *newton)
{
    const model *model = &newton->model;
    double coarsest = 0;
    for (int j = 0; j < model->free; j++) {
        const double *column = model_column(model, j);
        double moved = 0;
        double size = 0;
        for (int i = 0; i < model->dimension; i++) {
            moved += column[i] * column[i];
            size += fabs(column[i] * newton->x[i]);
        }
        coarsest = larger(size / moved, coarsest);
    }
    return DBL_EPSILON * coarsest;
}

void noise_reset(noise *self, double value)
{
    *self = (noise){.level = DBL_EPSILON * fabs(value)};
}

bool noise_is_measured(const noise *self, double value)
{
    (void)value;
    return self->level > (1e3) * self->rounding;
}

void noise_update(qnes_solver *solver)
{
    newton *newton = &solver->newton;
    noise *self = &newton->noise;
    double size = fabs(newton->value);
    double blur = grain(newton);
    double rounding = DBL_EPSILON * size + blur * (blur + newton->reach);
    self->rounding = larger(rounding, DBL_MIN);
    /* Noise is taken to fall with |f|. If it does not, a step fails and it is measured again. */
    double fade = size < self->measured_at ? size / self->measured_at : 1;
    self->level = larger(larger(rounding, self->measured * fade), DBL_MIN);
}

/* The samples lie close together, and away from x, which may sit on a kink. */
static void propose(qnes_solver *solver)
{
    newton *newton = &solver->newton;
    const double *column = model_column(&newton->model, 0);
    double ahead = space_room(&solver->space, newton->x, column, 1, NULL);
    double behind = space_room(&solver->space, newton->x, column, -1, NULL);
    double farthest = smaller((1) * newton->frame.plan.radius, larger(ahead, behind));
    for (int k = 0; k < NOISE_SAMPLES; k++) {
        double offset = farthest * (1 - k * (0.03));
        vector_add(solver->space.dimension, newton->x, ahead >= behind ? offset : -offset, column,
                   solver_add_point(solver));
    }
}

/* Third differences remove a smooth f and leave noise, with 20 times its variance. */
static double third_difference(const double *values)
{
    return (values[3] - values[0] - 3 * (values[2] - values[1])) / sqrt(20);
}

static void absorb(qnes_solver *solver, const double *values)
{
    newton *newton = &solver->newton;
    noise *self = &newton->noise;
    double before = self->level;
    double found = hypot(third_difference(values), third_difference(values + 1)) / sqrt(2);
    /* Equal values mean that f is rounded, to steps between what was assumed and the finest seen.
     */
    if (found == 0 && values[0] == values[1])
        found = smaller((10) * sqrt(before) * sqrt(solver->finest_gap), solver->finest_gap / 2);
    if (isfinite(found)) {
        self->measured = found;
        self->measured_at = fabs(newton->value);
    }
    noise_update(solver);
    self->has_risen = self->level > (4) * before;
    self->done(solver);
}

static const phase PROBE = {.name = "newton", .propose = propose, .absorb = absorb};

void noise_begin_probe(qnes_solver *solver, sequel done)
{
    solver->newton.noise.done = done;
    solver->phase = &PROBE;
}
