/* The derivatives for the user: the inverse Hessian of the latest search's model, and the measured
 * Jacobian. */
#include <blas_scratch.h>

#include "state.h"

/* The test of an ending may have led the search to another minimum. Its model counts as the best
 * point's if that is within this many times the distance by which the search could be off. */
static const double SAME_MINIMUM = 100;

static bool describes_best(const qnes_solver *solver, handover model)
{
    const space *space = &solver->ground.space;
    for (int i = 0; i < space->dimension; i++) {
        double best = solver->best.point[space->variable[i]] / space->unit[i];
        if (!(fabs(best - model.point[i]) <= SAME_MINIMUM * model.steps[i]))
            return false;
    }
    return true;
}

qnes_hessian_quality qnes_inverse_hessian(const qnes_solver *solver, double *matrix)
{
    if (!solver || !matrix)
        return QNES_HESSIAN_UNRELIABLE;
    const space *space = &solver->ground.space;
    int n = space->n;
    double *column = solver->direction;
    vector_zero(n * n, matrix);
    if (!blas_scratch_reserve(solver->bytes))
        return QNES_HESSIAN_UNRELIABLE;
    handover model = strategy_findings(&solver->strategy);
    double scale = sqrt(model.scale / (space->value_unit > 0 ? space->value_unit : 1));
    for (int j = 0; model.factor && j < model.free; j++) {
        vector_zero(n, column);
        for (int i = 0; i < space->dimension; i++)
            column[space->variable[i]] =
                model.factor[(size_t)j * (size_t)space->dimension + (size_t)i] * space->unit[i] *
                scale;
        presolve_substitute(&solver->presolve, column, false);
        for (int i = 0; i < n; i++)
            vector_add(n, matrix_column(matrix, n, i), column[i], column,
                       matrix_column(matrix, n, i));
    }
    qnes_hessian_quality quality = solver->strategy.quality;
    bool astray = quality == QNES_HESSIAN_ROUGH && !describes_best(solver, model);
    return astray ? QNES_HESSIAN_UNRELIABLE : quality;
}

qnes_hessian_quality qnes_jacobian(const qnes_solver *solver, double *matrix)
{
    if (!solver || !matrix)
        return QNES_HESSIAN_UNRELIABLE;
    const space *space = &solver->ground.space;
    const jacobian *jacobian = &solver->ground.jacobian;
    memset(matrix, 0, (size_t)space->n * (size_t)jacobian->residuals * sizeof *matrix);
    if (!jacobian->is_measured)
        return QNES_HESSIAN_UNRELIABLE;
    for (int j = 0; j < space->dimension; j++)
        for (int i = 0; i < jacobian->residuals; i++)
            matrix_column(matrix, space->n, i)[space->variable[j]] =
                matrix_column(jacobian->columns, jacobian->residuals, j)[i] / space->unit[j];
    space_from_user(space, solver->best.point, solver->direction);
    return jacobian_holds_at(jacobian, solver->direction) && !jacobian->is_rough
               ? QNES_HESSIAN_REFINED
               : QNES_HESSIAN_ROUGH;
}
