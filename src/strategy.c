#include "strategy.h"

#include "solver.h"

void strategy_begin(qnes_solver *solver)
{
    const restart *restart = &solver->restart;
    int d = solver->space.dimension;
    solver->strategy = (strategy){.patience = 1, .first_value = solver->leader_value};
    if (solver->settings.variant == QNES_VARIANT_DEFAULT && !restart->wide) {
        matrix_set_diagonal(d, restart->step, solver->newton.model.factor);
        newton_begin(solver, 1, true);
    } else {
        solver->strategy.evolved = true;
        evolution_set_axes(&solver->evolution, restart->step);
        evolution_begin(solver, restart->pairs);
    }
}

void strategy_after_newton(qnes_solver *solver, qnes_status ending)
{
    strategy *self = &solver->strategy;
    newton *newton = &solver->newton;
    evolution *evolution = &solver->evolution;
    int d = solver->space.dimension;
    if (ending != QNES_OK) {
        restart_or_end(solver, ending);
        return;
    }
    if (newton->steps <= 4)
        self->patience *= 2;
    if (self->evolved && newton->steps <= larger(d, 8)) {
        self->patience *= 2;
    } else if (!evolution_set_distribution(evolution, newton->model.factor,
                                           larger(newton->reach, newton->radius) / sqrt(d))) {
        evolution_set_axes(evolution, solver->restart.step);
    }
    self->patience = (int)smaller(self->patience, 1e6);
    self->evolved = true;
    self->generations = 0;
    evolution_begin(solver, solver->restart.pairs);
}

void strategy_after_generation(qnes_solver *solver, qnes_status ending)
{
    strategy *self = &solver->strategy;
    evolution *evolution = &solver->evolution;
    int d = solver->space.dimension;
    if (ending == QNES_OK && restart_is_due(solver))
        ending = QNES_STAGNATED;
    if (ending != QNES_OK) {
        restart_or_end(solver, ending);
        return;
    }
    bool improved = evolution->value < self->last_mean_value;
    self->last_mean_value = evolution->value;
    if (solver->settings.variant == QNES_VARIANT_DEFAULT && ++self->generations >= self->patience &&
        improved && evolution->step_switch.newton_rate > (0.7)) {
        double root = sqrt(curvature_inverse(&evolution->curvature));
        vector_copy(d * d, evolution->factor, solver->newton.model.factor);
        vector_scale(d * d, root, solver->newton.model.factor);
        newton_begin(solver, evolution->step_size / root, false);
    }
}
