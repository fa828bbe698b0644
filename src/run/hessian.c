/* The inverse Hessian for the user, from the model of the latest search. */
#include "solver.h"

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

/* Entry (i, j) of FFᵀ, for the first `columns` columns of F. */
static double gram_entry(const double *factor, int d, int columns, int i, int j)
{
    return cblas_ddot(columns, factor + i, d, factor + j, d);
}

qnes_hessian_quality qnes_inverse_hessian(const qnes_solver *solver, double *matrix)
{
    if (!solver || !matrix)
        return QNES_HESSIAN_UNRELIABLE;
    const space *space = &solver->ground.space;
    int d = space->dimension;
    handover model = strategy_findings(&solver->strategy);
    double scale = model.scale / (space->value_unit > 0 ? space->value_unit : 1);

    vector_zero(space->n * space->n, matrix);
    if (solver->ground.constraints.count > 0)
        return QNES_HESSIAN_UNRELIABLE;
    for (int j = 0; model.factor && j < d; j++) {
        double *column = matrix_column(matrix, space->n, space->variable[j]);
        for (int i = 0; i < d; i++)
            column[space->variable[i]] = gram_entry(model.factor, d, model.free, i, j) * scale *
                                         space->unit[i] * space->unit[j];
    }
    qnes_hessian_quality quality = solver->strategy.quality;
    bool astray = quality == QNES_HESSIAN_ROUGH && !describes_best(solver, model);
    return astray ? QNES_HESSIAN_UNRELIABLE : quality;
}
