#include "finish.h"

#include "solver.h"

void finish_begin(qnes_solver *solver, qnes_status verdict)
{
    solver->status = verdict;
}

qnes_hessian_quality qnes_inverse_hessian(const qnes_solver *solver, double *matrix)
{
    if (solver && matrix)
        vector_zero(solver->space.n * solver->space.n, matrix);
    return QNES_HESSIAN_UNRELIABLE;
}
