#include "finish.h"

#include "hessian.h"
#include "solver.h"

/* A coordinate within this many times its blur of a bound may belong on it. */
static const double SNAP_DISTANCE = 30;

/* The bound that coordinate i of the leader may belong on, or else the coordinate. */
static double snapped(const qnes_solver *solver, int i)
{
    const space *space = &solver->space;
    double x = solver->leader[i];
    double bound = x - space->lower[i] <= space->upper[i] - x ? space->lower[i] : space->upper[i];
    return fabs(x - bound) < SNAP_DISTANCE * solver->confirm.blur[i] ? bound : x;
}

static void propose_snap(qnes_solver *solver)
{
    int d = solver->space.dimension;
    bool moves = false;
    for (int i = 0; i < d; i++)
        moves = moves || snapped(solver, i) != solver->leader[i];
    if (!moves || solver->verdict == QNES_FLAT)
        return;
    double *point = solver_add_point(solver);
    for (int i = 0; i < d; i++)
        point[i] = snapped(solver, i);
}

static void absorb_snap(qnes_solver *solver, const double *values)
{
    (void)values;
    if (solver->settings.refine_hessian)
        hessian_begin_refinement(solver);
    else
        solver->status = solver->verdict;
}

static const phase SNAP = {
    .name = "bounds", .propose = propose_snap, .absorb = absorb_snap, .wins_ties = true};

void finish_begin(qnes_solver *solver, qnes_status verdict)
{
    if (verdict < QNES_OK) {
        solver->status = verdict;
        return;
    }
    bool trusted = solver->confirm.model_holds && !solver->settings.restarts;
    solver->finish.quality = trusted ? QNES_HESSIAN_ROUGH : QNES_HESSIAN_UNRELIABLE;
    solver->verdict = verdict;
    space_from_user(&solver->space, solver->best_point, solver->leader);
    solver->leader_value = space_value_from_user(&solver->space, solver->best_value);
    solver->phase = &SNAP;
}
