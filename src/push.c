#include "push.h"

#include "solver.h"

/* A push goes this many times as far as the claim could be off. */
static const double OVERSHOOT = 100;

/* With the model it is also this many times the square root of the noise, so that the way back can
 * be followed down to a small share of the rise. */
static const double CLEARANCE = 1e4;

/* Limits, as shares of the variables' sizes. Finite differences cannot tell kinks apart that lie
 * much closer than the second. */
static const double SHORTEST_WITH_MODEL = 1e-12;
static const double SHORTEST_WITHOUT_MODEL = 1e-5;
static const double LONGEST = 0.1;

/* The model is dropped after all if it mistakes the rise by this factor. */
static const double SMOOTH_RANGE = 100;

/* After this many pushes to where f has no value, the search starts again at the claim itself. */
enum {
    MAX_ATTEMPTS = 12
};

void push_reserve(push *self, int dimension, arena *memory)
{
    self->steps = arena_doubles(memory, (size_t)dimension);
    self->speeds = arena_doubles(memory, (size_t)dimension);
}

double push_distance(const qnes_solver *solver, const double *x)
{
    const confirm *confirm = &solver->confirm;
    double sum = 0;
    for (int i = 0; i < solver->space.dimension; i++) {
        double speed = confirm->push.speeds[i];
        double part = speed > 0 ? (x[i] - confirm->point[i]) / speed : 0;
        sum += part * part;
    }
    return sqrt(sum);
}

static void propose(qnes_solver *solver)
{
    const push *self = &solver->confirm.push;
    const model *model = &solver->newton.model;
    int d = solver->space.dimension;
    double *point = solver_add_point(solver);
    double *normal = solver->newton.scratch;
    random_normal(&solver->rng, d, normal);
    vector_copy(d, solver->confirm.point, point);
    if (self->keeps_model) {
        /* A coordinate that presses on its bound is left there. */
        for (int j = model->free; j < d; j++)
            normal[j] *= fabs(model->gradient[j]) < self->length;
        matrix_add_product(d, d, self->length / sqrt(d), model->factor, normal, point);
    } else {
        for (int i = 0; i < d; i++)
            point[i] += self->steps[i] * normal[i];
    }
    for (int i = 0; i < d; i++)
        space_reflect(&solver->space, i, &point[i]);
}

/* No rise at all is a plateau, of which a fresh model would learn nothing either. */
static bool rises_as_modelled(const push *self, double rise)
{
    double ratio = rise / (self->length * self->length / 2);
    return rise == 0 || (ratio > 1 / SMOOTH_RANGE && ratio < SMOOTH_RANGE);
}

static void absorb(qnes_solver *solver, const double *values)
{
    push *self = &solver->confirm.push;
    if (!isfinite(values[0]) && ++self->attempts < MAX_ATTEMPTS)
        return;
    if (self->keeps_model && !rises_as_modelled(self, values[0] - solver->confirm.value)) {
        self->keeps_model = false;
        return;
    }
    if (isfinite(values[0])) {
        solver_read_point(solver, 0, solver->leader);
        solver->leader_value = values[0];
    }
    self->rise = fabs(solver->leader_value - solver->confirm.value);
    self->distance = push_distance(solver, solver->leader);
    strategy_after_push(solver, self);
}

static const phase PUSH = {.name = "newton", .propose = propose, .absorb = absorb};

static double length_in_model(const qnes_solver *solver)
{
    const newton *newton = &solver->newton;
    double span = newton_span(solver);
    double length = larger(OVERSHOOT * newton->pace.reach, CLEARANCE * sqrt(newton->noise.level));
    return isfinite(span) ? clamp(length, SHORTEST_WITH_MODEL * span, LONGEST * span) : length;
}

/* The same share of each variable's size, since the model's own proportions are in doubt. */
static void choose_steps(const qnes_solver *solver, double *steps)
{
    const confirm *confirm = &solver->confirm;
    double share = 0;
    for (int i = 0; i < solver->space.dimension; i++) {
        steps[i] = larger(fabs(confirm->point[i]), solver->space.step[i]);
        share = larger(OVERSHOOT * confirm->blur[i] / steps[i], share);
    }
    vector_scale(solver->space.dimension, clamp(share, SHORTEST_WITHOUT_MODEL, LONGEST), steps);
}

void push_begin(qnes_solver *solver, bool keep_model)
{
    push *self = &solver->confirm.push;
    self->keeps_model = keep_model;
    self->attempts = 0;
    self->length = length_in_model(solver);
    choose_steps(solver, self->steps);
    for (int i = 0; i < solver->space.dimension; i++)
        self->speeds[i] = model_speed(&solver->newton.model, i);
    solver->phase = &PUSH;
}
