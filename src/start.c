#include "start.h"

#include "solver.h"
#include "vector.h"

/* Around a start that fails, this many rounds of about 2d points are tried. Two rounds in three
 * widen the radius, from one initial step to a million; the third narrows it to a millionth. */
enum {
    SEARCH_ROUNDS = 60
};

static void propose_start(qnes_solver *solver)
{
    if (!isfinite(solver->leader_value))
        vector_copy(solver->space.dimension, solver->leader, solver_add_point(solver));
}

static double search_radius(int round)
{
    int cycle = round / 3;
    return round % 3 == 2 ? ldexp(1, -cycle - 1) : pow(2, cycle + 0.5 * (round % 3));
}

/* A domain such as x > 0 is a single orthant, which random directions miss in high dimensions. So
 * each round tries the diagonal as well. */
static void propose_search(qnes_solver *solver)
{
    const space *space = &solver->space;
    int d = space->dimension;
    double radius = search_radius(solver->start_rounds);
    for (int pair = 0; pair < d || pair < START_MIN_PAIRS; pair++) {
        double *plus = solver_add_point(solver);
        double *minus = solver_add_point(solver);
        random_normal(&solver->rng, d, plus);
        for (int i = 0; i < d; i++) {
            double offset = radius * space->step[i] * (pair == 0 ? 1 : plus[i]);
            plus[i] = solver->leader[i] + offset;
            minus[i] = solver->leader[i] - offset;
            space_reflect(space, i, &plus[i]);
            space_reflect(space, i, &minus[i]);
        }
    }
}

static void absorb(qnes_solver *solver, const double *values);

static const phase START = {.name = "start", .propose = propose_start, .absorb = absorb};
static const phase SEARCH = {.name = "start", .propose = propose_search, .absorb = absorb};

static void absorb(qnes_solver *solver, const double *values)
{
    (void)values;
    bool evaluable = isfinite(solver->leader_value);
    solver->start_rounds += solver->phase == &SEARCH;
    if (solver->space.dimension == 0)
        solver->status = evaluable ? QNES_XTOL_REACHED : QNES_NOT_EVALUABLE;
    else if (evaluable)
        strategy_begin(solver);
    else if (solver->start_rounds < SEARCH_ROUNDS)
        solver->phase = &SEARCH;
    else
        restart_or_end(solver, QNES_NOT_EVALUABLE);
}

void start_begin(qnes_solver *solver, double value)
{
    solver->leader_value = value;
    solver->start_rounds = 0;
    solver->phase = &START;
    solver_show_step(solver, solver->space.step);
}
