/* What a caller can read from a solver. */
#include "solver.h"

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
    return solver ? solver->residuals : NULL;
}

qnes_hessian_quality qnes_jacobian(const qnes_solver *solver, double *matrix)
{
    return solver && matrix ? jacobian_write(&solver->jacobian, matrix) : QNES_HESSIAN_UNRELIABLE;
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
    for (int i = 0; solver && i < solver->ground.constraints.count; i++) {
        const best *best = &solver->best;
        if (multipliers)
            multipliers[i] = best->multipliers[i];
        if (active)
            active[i] = best->multipliers[i] > 0 ||
                        constraints_is_tight(&solver->ground.constraints, i, best->constraints[i]);
    }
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
    if (solver->stage == RUN_DIFFERENCING)
        return "refinement";
    return solver->stage == RUN_SNAPPING ? "bounds" : course_phase(&solver->course);
}
