/* Ask and tell: hands out the current phase's batch, keeps the count and the best point, and
 * applies the limits that hold in every phase. */
#include "solver.h"

#include <assert.h>
#include <float.h>

#include "start.h"
#include "vector.h"

/* A value below this, in the search's units, is taken for minus infinity. */
static const double BOTTOMLESS = -1e300;

/* In those units the first value is about 1, so one below this has fallen a long way. */
static const double FAR_BELOW = -20;

static double *batch_point(const qnes_solver *solver, int index)
{
    return matrix_column(solver->points, solver->space.n, index);
}

double *solver_add_point(qnes_solver *solver)
{
    assert(solver->count < solver->capacity);
    return batch_point(solver, solver->count++);
}

void solver_read_point(const qnes_solver *solver, int index, double *coordinates)
{
    space_from_user(&solver->space, batch_point(solver, index), coordinates);
}

void solver_show_step(qnes_solver *solver, const double *step)
{
    solver->step_size = 0;
    for (int i = 0; i < solver->space.dimension; i++)
        solver->step_size = larger(solver->step_size, fabs(step[i]) * solver->space.unit[i]);
}

static void propose_batch(qnes_solver *solver)
{
    solver->count = 0;
    while (solver->status == QNES_OK) {
        solver->phase->propose(solver);
        if (solver->count > 0)
            break;
        solver->phase->absorb(solver, solver->values);
    }
    uint64_t maxeval = solver->settings.maxeval;
    if (maxeval > 0 && (uint64_t)solver->count > maxeval - solver->evaluations)
        solver->count = (int)(maxeval - solver->evaluations);
    for (int i = 0; i < solver->count; i++)
        space_to_user(&solver->space, batch_point(solver, i));
}

qnes_status qnes_ask(qnes_solver *solver, const double **points, size_t *count)
{
    if (!solver || !points || !count)
        return QNES_INVALID_ARGS;
    if (solver->asked)
        return QNES_WRONG_ORDER;
    propose_batch(solver);
    solver->asked = solver->status == QNES_OK;
    *points = solver->asked ? solver->points : NULL;
    *count = (size_t)solver->count;
    return solver->status;
}

/* The worst value so far, met again in a later batch, is a penalty or a plateau: either way it
 * marks a place to stay out of, and tells no more than NaN. */
static void convert_values(qnes_solver *solver, const double *values)
{
    double penalty = solver->best_value < solver->worst_value ? solver->worst_value : NAN;
    for (int i = 0; i < solver->count; i++) {
        double value = space_value_from_user(&solver->space, values[i]);
        solver->values[i] = values[i] == penalty ? HUGE_VAL : value;
        if (isfinite(values[i]))
            solver->worst_value = larger(values[i], solver->worst_value);
        double gap = fabs(value - solver->leader_value);
        if (gap > 0)
            solver->finest_gap = smaller(gap, solver->finest_gap);
    }
}

static void keep_best(qnes_solver *solver, const double *values)
{
    int best = -1;
    int leader = -1;
    for (int i = 0; i < solver->count; i++) {
        bool tie = solver->phase->wins_ties && values[i] == solver->best_value;
        if (tie || (isfinite(values[i]) && !(values[i] >= solver->best_value))) {
            solver->best_value = values[i];
            best = i;
        }
        if (solver->values[i] < solver->leader_value) {
            solver->leader_value = solver->values[i];
            leader = i;
        }
    }
    if (best >= 0)
        vector_copy(solver->space.n, batch_point(solver, best), solver->best_point);
    if (leader >= 0)
        solver_read_point(solver, leader, solver->leader);
}

/* Whether falling values have led to the end of the range of numbers, where no bound is. */
static bool has_run_away(const qnes_solver *solver)
{
    const space *space = &solver->space;
    bool has_fallen = solver->leader_value < FAR_BELOW && !solver->settings.restarts;
    for (int i = 0; has_fallen && i < space->dimension; i++) {
        double x = solver->leader[i];
        bool open = isinf(x > 0 ? space->upper[i] : space->lower[i]);
        if (open && (fabs(x) > solver->runaway || fabs(x) * space->unit[i] >= DBL_MAX))
            return true;
    }
    return solver->leader_value < BOTTOMLESS;
}

static qnes_status limit_reached(const qnes_solver *solver)
{
    const qnes_settings *settings = &solver->settings;
    if (solver->best_value <= settings->stopval)
        return QNES_STOPVAL_REACHED;
    if (settings->maxeval > 0 && solver->evaluations >= settings->maxeval) {
        if (isnan(solver->best_value))
            return QNES_NOT_EVALUABLE;
        return solver->verdict != QNES_OK ? solver->verdict : QNES_MAXEVAL_REACHED;
    }
    return has_run_away(solver) ? QNES_UNBOUNDED : QNES_OK;
}

qnes_status qnes_tell(qnes_solver *solver, const double *values, size_t count)
{
    if (!solver || !values)
        return QNES_INVALID_ARGS;
    if (!solver->asked)
        return QNES_WRONG_ORDER;
    if (count != (size_t)solver->count)
        return QNES_INVALID_ARGS;
    solver->asked = false;
    solver->evaluations += count;
    convert_values(solver, values);
    keep_best(solver, values);
    solver->status = limit_reached(solver);
    if (solver->status == QNES_OK)
        solver->phase->absorb(solver, solver->values);
    return solver->status;
}

void qnes_continue_from(qnes_solver *solver, const double *point, double value,
                        uint64_t evaluations)
{
    memmove(solver->best_point, point, (size_t)solver->space.n * sizeof *point);
    solver->best_value = isfinite(value) ? value : NAN;
    solver->evaluations = evaluations;
    solver->iterations = 0;
    solver->asked = false;
    solver->finest_gap = HUGE_VAL;
    solver->worst_value = -HUGE_VAL;
    solver->verdict = QNES_OK;
    solver->space.value_unit = 0;
    random_seed(&solver->rng, solver->settings.seed + evaluations);
    solver->finish = (finish){0};
    restart_reset(solver);

    space_from_user(&solver->space, solver->best_point, solver->leader);
    start_begin(solver, space_value_from_user(&solver->space, value));
    solver->status = limit_reached(solver);
}

size_t qnes_max_batch(const qnes_solver *solver)
{
    return solver ? (size_t)solver->capacity : 0;
}

const double *qnes_best_point(const qnes_solver *solver)
{
    return solver ? solver->best_point : NULL;
}

double qnes_best_value(const qnes_solver *solver)
{
    return solver ? solver->best_value : NAN;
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
    return solver->finish.surveys > 0 ? "refinement" : solver->phase->name;
}
