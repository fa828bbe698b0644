#include "strategy.h"

#include "solver.h"

static void begin_turn(qnes_solver *solver, bool evolving)
{
    strategy *self = &solver->strategy;
    self->evolving = evolving;
    self->evolved = self->evolved || evolving;
    self->generations = 0;
    self->turn_value = solver->leader_value;
    self->turn_start = (double)solver->evaluations;
    if (evolving)
        evolution_begin(solver, solver->restart.pairs);
}

static double turn_rate(const qnes_solver *solver)
{
    const strategy *self = &solver->strategy;
    return (self->turn_value - solver->leader_value) /
           ((double)solver->evaluations - self->turn_start);
}

void strategy_begin(qnes_solver *solver)
{
    const restart *restart = &solver->restart;
    solver->strategy = (strategy){.steps = restart->step, .patience = (int)(8)};
    confirm_reset(&solver->confirm);
    noise_reset(&solver->newton.noise, 0);
    bool evolving = solver->settings.variant != QNES_VARIANT_DEFAULT || restart->wide;
    if (evolving)
        evolution_set_axes(&solver->evolution, restart->step);
    else
        newton_begin(solver);
    begin_turn(solver, evolving);
}

void strategy_after_push(qnes_solver *solver, const double *steps, double reach)
{
    solver->strategy.evolved = false;
    solver->strategy.steps = solver->confirm.steps;
    solver->strategy.patience = (int)(8);
    begin_turn(solver, false);
    if (steps)
        newton_begin(solver);
    else
        newton_resume(solver, reach);
}

void strategy_blur(const qnes_solver *solver, double *blur)
{
    const newton *newton = &solver->newton;
    double reach = larger(newton->reach, sqrt(newton->noise.level));
    for (int i = 0; i < solver->space.dimension; i++)
        blur[i] = solver->strategy.evolving
                      ? solver->evolution.spread[i]
                      : reach * cblas_dnrm2(newton->model.dimension, newton->model.factor + i,
                                            newton->model.dimension);
}

void strategy_after_stall(qnes_solver *solver)
{
    strategy *self = &solver->strategy;
    newton *newton = &solver->newton;
    evolution *evolution = &solver->evolution;
    int d = solver->space.dimension;
    bool noisy = newton->noise.measured > 0 &&
                 newton->frame.plan.radius <= (100) * sqrt(newton->noise.level);
    bool keep_model = !newton->blocked && (noisy || (0) || (self->evolved && (1)));
    if (self->evolved && (newton->blocked || newton->steps <= larger(d, 8))) {
        self->patience = (int)smaller(2 * self->patience, 1e6);
    } else if (!keep_model || !evolution_set_distribution(
                                  evolution, newton->model.factor,
                                  larger(newton->reach, newton->frame.plan.radius) / sqrt(d))) {
        for (int i = 0; i < d; i++)
            newton->scratch[i] =
                (0.1) * smaller(self->steps[i],
                                larger(fabs(solver->leader[i]), 1e-2 * self->steps[i]) * (10));
        evolution_set_axes(evolution, newton->scratch);
    }
    begin_turn(solver, true);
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
    return evolution->step_size / root;
}

void strategy_after_generation(qnes_solver *solver, qnes_status ending)
{
    strategy *self = &solver->strategy;
    evolution *evolution = &solver->evolution;
    if (ending == QNES_OK && restart_is_due(solver))
        ending = QNES_STAGNATED;
    if (ending != QNES_OK) {
        confirm_claim(solver, ending);
        return;
    }
    self->generations++;
    bool invited =
        evolution->step_switch.newton_rate > (0.7) && self->generations >= self->patience;
    bool overdue = self->generations >= (4) * self->patience && !solver->restart.wide;
    if (solver->settings.variant != QNES_VARIANT_DEFAULT || !(invited || overdue) ||
        solver->leader_value >= self->turn_value)
        return;
    double reach = strategy_adopt_evolution(solver);
    if (reach > 0) {
        self->evolution_rate = turn_rate(solver);
        begin_turn(solver, false);
        newton_resume(solver, reach * sqrt(solver->space.dimension));
    }
}
