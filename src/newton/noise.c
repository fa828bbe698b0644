#include "noise.h"

#include <float.h>

#include "../solver.h"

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

/* The shortest step, in the model's units, that the rounding of numbers of these sizes leaves
 * sharp. */
static double grain(const model *model, const double *sizes)
{
    double coarsest = 0;
    for (int j = 0; j < model->free; j++) {
        const double *column = model_column(model, j);
        double overlap = 0;
        for (int i = 0; i < model->dimension; i++)
            overlap += fabs(column[i] * sizes[i]);
        coarsest = larger(overlap / vector_dot(model->dimension, column, column), coarsest);
    }
    return DBL_EPSILON * coarsest;
}

void noise_update(qnes_solver *solver)
{
    newton *newton = &solver->newton;
    noise *self = &newton->noise;
    double size = fabs(newton->value);
    double blur = grain(&newton->model, newton->x);
    self->hidden_grain = grain(&newton->model, solver->space.step);
    self->rounding = larger(DBL_EPSILON * size + blur * (blur + newton->pace.reach), DBL_MIN);
    /* Noise is taken to fall with |f|. If it does not, a step fails and it is measured again. */
    double fade = size < self->measured_at ? size / self->measured_at : 1;
    self->level = larger(self->measured * fade, self->rounding);
}

bool noise_is_loud(const noise *self)
{
    return self->level > LOUD * self->rounding;
}

static void propose(qnes_solver *solver)
{
    newton *newton = &solver->newton;
    const double *column = model_column(&newton->model, 0);
    double ahead = space_room(&solver->space, newton->x, column, 1, NULL);
    double behind = space_room(&solver->space, newton->x, column, -1, NULL);
    double farthest = smaller(newton->frame.plan.radius, larger(ahead, behind));
    for (int k = 0; k < NOISE_SAMPLES; k++) {
        double offset = farthest * (1 - k * SPACING);
        vector_add(solver->space.dimension, newton->x, ahead >= behind ? offset : -offset, column,
                   solver_add_point(solver));
    }
}

/* Third differences remove a parabola and leave the noise, with 20 times its variance. */
static double deviation(const double *values)
{
    double differences[NOISE_SAMPLES - 3];
    for (int k = 0; k < NOISE_SAMPLES - 3; k++)
        differences[k] = values[k + 3] - values[k] - 3 * (values[k + 2] - values[k + 1]);
    return vector_norm(NOISE_SAMPLES - 3, differences) / sqrt(20 * (NOISE_SAMPLES - 3));
}

static void absorb(qnes_solver *solver, const double *values)
{
    newton *newton = &solver->newton;
    noise *self = &newton->noise;
    double before = self->level;
    double found = deviation(values);
    /* Equal values mean that f is rounded, to steps that are coarser than the level and no coarser
     * than the finest gap seen. Each such probe closes in on them from below. */
    if (found == 0 && values[0] == values[1])
        found = smaller(10 * sqrt(before) * sqrt(solver->finest_gap), solver->finest_gap / 2);
    if (isfinite(found)) {
        self->measured = found;
        self->measured_at = fabs(newton->value);
    }
    noise_update(solver);
    self->has_risen = isfinite(found) && found > RISE * before;
    self->done(solver);
}

static const phase PROBE = {.name = "newton", .propose = propose, .absorb = absorb};

void noise_begin_probe(qnes_solver *solver, sequel done)
{
    solver->newton.noise.done = done;
    solver->phase = &PROBE;
}
