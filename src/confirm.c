#include "confirm.h"

#include <float.h>

#include "solver.h"

enum {
    MAX_ATTEMPTS = 12
};

void confirm_reserve(confirm *self, int dimension, arena *memory)
{
    self->point = arena_doubles(memory, (size_t)dimension);
    self->blur = arena_doubles(memory, (size_t)dimension);
    self->steps = arena_doubles(memory, (size_t)dimension);
}

void confirm_reset(confirm *self)
{
    self->claim = QNES_OK;
    self->trusted = false;
}

bool confirm_has_returned(const confirm *self, double value, double decrease)
{
    return self->claim != QNES_OK && self->smooth && fabs(value - self->value) <= self->margin &&
           decrease <= self->margin;
}

bool confirm_allows_ending(const confirm *self, double value, double decrease)
{
    return self->claim == QNES_OK || decrease <= self->margin ||
           self->value - value > (1e6) * self->margin;
}

static void conclude(qnes_solver *solver, qnes_status ending)
{
    confirm *self = &solver->confirm;
    self->claim = QNES_OK;
    restart_or_end(solver, solver->best_value < solver->worst_value ? ending : QNES_FLAT);
}

void confirm_accept(qnes_solver *solver)
{
    solver->confirm.trusted = solver->confirm.smooth && newton_seems_smooth(&solver->newton);
    conclude(solver, solver->confirm.claim);
}

void confirm_proven(qnes_solver *solver, qnes_status ending)
{
    const survey *survey = &solver->newton.survey;
    solver->confirm.trusted = survey->lowest > (1e-3);
    strategy_blur(solver, solver->confirm.blur);
    conclude(solver, ending);
}

static void propose_push(qnes_solver *solver)
{
    confirm *self = &solver->confirm;
    const model *model = &solver->newton.model;
    int d = solver->space.dimension;
    double *point = solver_add_point(solver);
    double *normal = solver->newton.scratch;
    random_normal(&solver->rng, d, normal);
    vector_copy(d, self->point, point);
    if (self->smooth) {
        /* A coordinate that presses on its bound is left there. */
        for (int j = model->free; j < d; j++)
            normal[j] *= fabs(model->gradient[j]) < self->push;
        matrix_add_product(d, d, self->push / sqrt(d), model->factor, normal, point);
    }
    for (int i = 0; i < d; i++) {
        point[i] += self->smooth ? 0 : self->steps[i] * normal[i] / (1);
        space_reflect(&solver->space, i, &point[i]);
    }
}

static void absorb_push(qnes_solver *solver, const double *values)
{
    confirm *self = &solver->confirm;
    if (!isfinite(values[0]) && ++self->attempts < MAX_ATTEMPTS)
        return;
    if (isfinite(values[0])) {
        solver_read_point(solver, 0, solver->leader);
        solver->leader_value = values[0];
    }
    double rise = self->rise = fabs(solver->leader_value - self->value);
    self->margin = (self->smooth ? (1e-5) : (1e-2)) * rise;
    strategy_after_push(solver, self->smooth ? NULL : self->steps, self->push);
}

static const phase PUSH = {.name = "newton", .propose = propose_push, .absorb = absorb_push};

/* Whether the leader and the claim differ by nothing that the user would care about. */
static bool is_near_claim(qnes_solver *solver)
{
    confirm *self = &solver->confirm;
    int d = solver->space.dimension;
    double gap = fabs(self->value - solver->leader_value);
    if (gap <= larger((10) * solver->newton.noise.level, 16 * DBL_EPSILON * fabs(self->value)))
        return true;
    double *change = solver->newton.scratch;
    vector_add(d, solver->leader, -1, self->point, change);
    vector_scale(d, 1 / (10), change);
    return tolerance_met(&solver->tolerance, solver->leader, change, solver->leader_value,
                         gap / (10)) != QNES_OK;
}

static void plan_push(qnes_solver *solver)
{
    confirm *self = &solver->confirm;
    const newton *newton = &solver->newton;
    const space *space = &solver->space;
    self->smooth =
        !solver->strategy.evolving && newton_seems_smooth(newton) && newton->failures == 0;
    double span = model_span(&newton->model, newton->x, space->step);
    double wanted = larger((100) * newton->reach, (1e4) * sqrt(newton->noise.level));
    self->push = isfinite(span) ? clamp(wanted, 1e-12 * span, 0.1 * span) : wanted;

    double widest = 0;
    for (int i = 0; i < space->dimension; i++) {
        double size = fabs(self->point[i]);
        self->steps[i] =
            size > (1e3) * self->blur[i] && (0) ? size : larger(size, solver->restart.step[i]);
        widest = larger(self->blur[i] / self->steps[i], widest);
    }
    vector_scale(space->dimension, clamp((100) * widest, (1e-10), 0.1), self->steps);
}

void confirm_claim(qnes_solver *solver, qnes_status ending)
{
    confirm *self = &solver->confirm;
    bool first = self->claim == QNES_OK;
    if (first || solver->leader_value < self->value)
        strategy_blur(solver, self->blur);
    /* The paper's variants have no such test, and a global search goes on anyway. */
    bool unchecked = solver->settings.variant != QNES_VARIANT_DEFAULT || solver->settings.restarts;
    double shortfall = solver->leader_value - self->value;
    if (!first && shortfall > larger((1e-3) * self->rise, (10) * solver->newton.noise.level) &&
        !is_near_claim(solver)) {
        /* It has not even come back, so the test says nothing. */
        self->smooth = false;
        self->attempts = 0;
        if (++self->misses < (2))
            solver->phase = &PUSH;
        else
            conclude(solver, QNES_STAGNATED);
        return;
    }
    if (unchecked || (!first && (shortfall >= 0 || is_near_claim(solver)))) {
        self->trusted = !first && self->smooth && !solver->strategy.evolving &&
                        newton_seems_smooth(&solver->newton);
        conclude(solver, first ? ending : self->claim);
        return;
    }
    self->claim = ending;
    self->misses = 0;
    self->value = solver->leader_value;
    self->attempts = 0;
    vector_copy(solver->space.dimension, solver->leader, self->point);
    plan_push(solver);
    solver->phase = &PUSH;
}
