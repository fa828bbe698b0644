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

void noise_update(qnes_solver *solver)
{
    newton *newton = &solver->newton;
    noise *self = &newton->noise;
    double size = fabs(newton->value);
    double blur = grain(newton);
    double rounding = DBL_EPSILON * size + blur * (blur + newton->reach);
    /* Noise is taken to fall with |f|. If it does not, a step fails and it is measured again. */
    double fade = size < self->measured_at ? size / self->measured_at : 1;
    self->level = larger(larger(rounding, self->measured * fade), DBL_MIN);
}

static void propose(qnes_solver *solver)
{
    newton *newton = &solver->newton;
    int d = solver->space.dimension;
    const double *column = model_column(&newton->model, 0);
    double ahead = space_room(&solver->space, newton->x, column, 1, NULL);
    double behind = space_room(&solver->space, newton->x, column, -1, NULL);
    double span = smaller((0.3) * newton->frame.plan.radius, larger(ahead, behind));
    for (int k = 1; k <= NOISE_SAMPLES; k++)
        vector_add(d, newton->x, copysign(span, ahead >= behind ? 1 : -1) * k / NOISE_SAMPLES,
                   column, solver_add_point(solver));
}

/* Third differences remove a smooth f and leave noise, with 20 times its variance. */
static void absorb(qnes_solver *solver, const double *values)
{
    newton *newton = &solver->newton;
    noise *self = &newton->noise;
    double first = values[2] - newton->value - 3 * (values[1] - values[0]);
    double second = values[3] - values[0] - 3 * (values[2] - values[1]);
    double before = self->level;
    double found = hypot(first, second) / sqrt(40);
    if (values[3] == newton->value && values[1] == newton->value)
        found = smaller(100 * before, 1e-3 * fabs(newton->value));
    if (isfinite(found)) {
        self->measured = found;
        self->measured_at = fabs(newton->value);
    }
    noise_update(solver);
    self->has_risen = self->level > (10) * before &&
                      self->level > (1e-3) * newton->frame.plan.radius * newton->reach;
    self->done(solver);
}

static const phase PROBE = {.name = "newton", .propose = propose, .absorb = absorb};

void noise_begin_probe(qnes_solver *solver, sequel done)
{
    solver->newton.noise.done = done;
    solver->phase = &PROBE;
}
