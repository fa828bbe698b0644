#include "strategy.h"

#include "solver.h"

/* Newton steps get another turn once the evolution has made progress, and either its own
 * quasi-Newton steps win at this rate or the turn is overdue by this factor. */
static const double INVITING_RATE = 0.85;
enum {
    OVERDUE = 4
};

/* The patience doubles after each turn of at most d, or SHORT_TURN, Newton steps. */
enum {
    FIRST_PATIENCE = 8,
    MAX_PATIENCE = 1 << 20,
    SHORT_TURN = 8
};

/* An evolution along the axes starts with steps of each variable's size, within these shares of
 * the search's initial steps. */
static const double LEAST_STEP_SHARE = 0.01;
static const double GREATEST_STEP_SHARE = 0.1;

static void begin_turn(qnes_solver *solver, bool evolving)
{
    strategy *self = &solver->strategy;
    self->evolving = evolving;
    self->evolved = self->evolved || evolving;
    self->generations = 0;
    self->turn_value = solver->leader_value;
}

static void evolve(qnes_solver *solver)
{
    begin_turn(solver, true);
    evolution_begin(solver, solver->restart.pairs);
}

void strategy_begin(qnes_solver *solver)
{
    const restart *restart = &solver->restart;
    solver->strategy = (strategy){.steps = restart->step, .patience = FIRST_PATIENCE};
    solver->newton.noise = (noise){0};
    confirm_reset(&solver->confirm);
    if (solver->settings.variant == QNES_VARIANT_DEFAULT && !restart->wide) {
        newton_begin(solver);
    } else {
        evolution_set_axes(&solver->evolution, restart->step);
        evolve(solver);
    }
}

void strategy_after_push(qnes_solver *solver, const push *push)
{
    solver->strategy = (strategy){.steps = push->steps, .patience = FIRST_PATIENCE};
    if (push->keeps_model)
        newton_resume(solver, push->length);
    else
        newton_begin(solver);
}

/* Noise leaves the Newton model worth keeping. A wall or a kink leaves it bent out of shape. */
static void choose_distribution(qnes_solver *solver)
{
    newton *newton = &solver->newton;
    const double *first_steps = solver->strategy.steps;
    int d = solver->space.dimension;
    double scale = larger(newton->pace.reach, newton->frame.plan.radius) / sqrt(d);
    if (noise_is_loud(&newton->noise) && !newton->setback.blocked &&
        evolution_set_distribution(&solver->evolution, newton->model.factor, scale))
        return;
    double *steps = newton->scratch;
    for (int i = 0; i < d; i++)
        steps[i] = clamp(fabs(solver->leader[i]), LEAST_STEP_SHARE * first_steps[i],
                         GREATEST_STEP_SHARE * first_steps[i]);
    evolution_set_axes(&solver->evolution, steps);
}

void strategy_after_stall(qnes_solver *solver)
{
    strategy *self = &solver->strategy;
    const newton *newton = &solver->newton;
    bool fruitless =
        newton->setback.blocked || newton->steps <= larger(solver->space.dimension, SHORT_TURN);
    if (self->evolved && fruitless)
        self->patience = (int)smaller(2 * self->patience, MAX_PATIENCE);
    else
        choose_distribution(solver);
    evolve(solver);
}

double strategy_adopt_evolution(qnes_solver *solver)
{
    const evolution *evolution = &solver->evolution;
    model *model = &solver->newton.model;
    int d = solver->space.dimension;
    double root = sqrt(curvature_inverse(&evolution->curvature));
    if (!isnormal(root))
        return 0;
    vector_copy(d * d, evolution->factor, model->factor);
    vector_scale(d * d, root, model->factor);
    model_reset(model);
    begin_turn(solver, false);
    return evolution->step_size / root;
}

/* A wide search is never overdue: Newton steps would end it in the nearest basin. */
static bool newton_is_due(const qnes_solver *solver)
{
    const strategy *self = &solver->strategy;
    bool invited = self->generations >= self->patience &&
                   solver->evolution.step_switch.newton_rate > INVITING_RATE;
    bool overdue = self->generations >= OVERDUE * self->patience && !solver->restart.wide;
    return solver->settings.variant == QNES_VARIANT_DEFAULT && (invited || overdue) &&
           solver->leader_value < self->turn_value;
}

void strategy_after_generation(qnes_solver *solver, qnes_status ending)
{
    solver->strategy.generations++;
    if (ending != QNES_OK || restart_is_due(solver)) {
        confirm_claim(solver, ending != QNES_OK ? ending : QNES_STAGNATED);
    } else if (newton_is_due(solver)) {
        double radius = strategy_adopt_evolution(solver);
        if (radius > 0)
            newton_resume(solver, radius * sqrt(solver->space.dimension));
    }
}

bool strategy_is_smooth(const qnes_solver *solver)
{
    const newton *newton = &solver->newton;
    return !solver->strategy.evolved && pace_is_smooth(&newton->pace) && !newton->ending.doubted;
}

void strategy_blur(const qnes_solver *solver, double *blur)
{
    const newton *newton = &solver->newton;
    int d = solver->space.dimension;
    if (solver->strategy.evolving) {
        vector_copy(d, solver->evolution.spread, blur);
        return;
    }
    double reach = larger(newton->pace.reach, sqrt(newton->noise.level));
    for (int i = 0; i < d; i++)
        blur[i] = reach * matrix_row_norm(d, d, newton->model.factor, i);
}
