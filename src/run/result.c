/* What a caller can read from a solver. */
#include "state.h"

size_t qnes_max_batch(const qnes_solver *solver)
{
    return solver ? (size_t)solver->batch.capacity : 0;
}

const double *qnes_best_point(const qnes_solver *solver)
{
    return solver ? solver->best.point : NULL;
}

double qnes_best_value(const qnes_solver *solver)
{
    return solver ? solver->best.value : NAN;
}

const double *qnes_best_constraints(const qnes_solver *solver)
{
    return solver ? solver->best.constraints : NULL;
}

const double *qnes_best_residuals(const qnes_solver *solver)
{
    return solver ? solver->best.residuals : NULL;
}

double qnes_infeasibility(const qnes_solver *solver, size_t *worst)
{
    double violation = solver ? solver->best.violation : 0;
    if (worst)
        *worst = solver && violation > 0 ? solver->best.worst : 0;
    return violation;
}

void qnes_multipliers(const qnes_solver *solver, double *multipliers, int *active)
{
    if (!solver)
        return;
    const best *best = &solver->best;
    const polytope *polytope = &solver->presolve.polytope;
    if (multipliers)
        vector_copy(best->count, best->multipliers, multipliers);
    for (int i = 0; active && i < best->count; i++)
        active[i] = best->multipliers[i] > 0 || i >= best->inequalities;
    for (int k = 0; active && k < polytope->count; k++)
        if (best->constraints[polytope->index[k]] >= -polytope_rounding(polytope, k, best->point))
            active[polytope->index[k]] = 1;
    for (int i = 0; active && !isnan(best->value) && i < solver->ground.constraints.count; i++)
        if (constraints_is_tight(&solver->ground.constraints, i, best->inner[i]))
            active[presolve_user_index(&solver->presolve, i)] = 1;
}

uint64_t qnes_evaluations(const qnes_solver *solver)
{
    return solver ? solver->evaluations : 0;
}

uint64_t qnes_iterations(const qnes_solver *solver)
{
    return solver ? solver->iterations : 0;
}

double qnes_step_size(const qnes_solver *solver)
{
    return solver ? solver->step_size : NAN;
}

const char *qnes_phase(const qnes_solver *solver)
{
    if (!solver)
        return "";
    if (solver->stage >= RUN_HESSIAN)
        return "refinement";
    bool is_bounding = solver->stage == RUN_BOUNDS && solver->ground.space.bounded;
    return is_bounding ? "bounds" : strategy_phase(&solver->strategy);
}
