/* Ask and tell: hands out the batches, keeps the count and the best point, applies the limits that
 * hold throughout, and says what follows a local search. */
#include "solver.h"

#include <float.h>

#include "resume.h"
#include "snap.h"

/* A value below this, in the search's units, is taken for minus infinity. */
static const double BOTTOMLESS = -1e300;

/* In those units the first value is about 1, so one below this has fallen a long way. */
static const double FAR_BELOW = -20;

static void show_step(qnes_solver *solver, const double *step)
{
    const space *space = &solver->ground.space;
    solver->step_size = 0;
    for (int i = 0; i < space->dimension; i++)
        solver->step_size = larger(solver->step_size, fabs(step[i]) * space->unit[i]);
}

static void lead_from_best(qnes_solver *solver)
{
    ground *ground = &solver->ground;
    space_from_user(&ground->space, solver->best_point, ground->leader.point);
    ground->leader.value = space_value_from_user(&ground->space, solver->best_value);
}

static void begin_search(qnes_solver *solver, outset outset)
{
    solver->stage = RUN_SEARCHING;
    strategy_begin(&solver->strategy, outset);
    show_step(solver, solver->ground.space.step);
}

static void after_search(qnes_solver *solver, qnes_status ending)
{
    restart *restart = &solver->restart;
    if (solver->ground.space.dimension == 0) {
        solver->status = ending;
        return;
    }
    if (solver->ground.global) {
        if (restart_goes_on(restart, solver->best_value)) {
            begin_search(solver, restart_next(restart, solver->best_value, solver->evaluations));
            return;
        }
        ending = isnan(solver->best_value) ? QNES_NOT_EVALUABLE : QNES_STAGNATED;
    } else if (ending > QNES_OK && !(solver->best_value < solver->worst_value)) {
        ending = QNES_FLAT;
    }
    if (ending < QNES_OK) {
        solver->status = ending;
        return;
    }
    solver->verdict = ending;
    solver->stage = RUN_SNAPPING;
    lead_from_best(solver);
}

static void after_snap(qnes_solver *solver)
{
    if (!solver->settings.refine_hessian) {
        solver->status = solver->verdict;
        return;
    }
    solver->stage = RUN_REFINING;
    lead_from_best(solver);
    strategy_begin_refinement(&solver->strategy);
}

static void absorb_batch(qnes_solver *solver)
{
    if (solver->stage == RUN_SNAPPING) {
        after_snap(solver);
        return;
    }
    event event = strategy_absorb(&solver->strategy, &solver->batch);
    if (event.step) {
        solver->iterations++;
        show_step(solver, event.step);
    }
    if (event.ending != QNES_OK && solver->stage == RUN_REFINING)
        solver->status = solver->verdict;
    else if (event.ending != QNES_OK)
        after_search(solver, event.ending);
}

static void propose_batch(qnes_solver *solver)
{
    batch *batch = &solver->batch;
    batch->count = 0;
    while (solver->status == QNES_OK) {
        if (solver->stage != RUN_SNAPPING)
            strategy_propose(&solver->strategy, batch);
        else if (solver->verdict != QNES_FLAT)
            snap_propose(&solver->ground, solver->strategy.confirm.blur, batch);
        if (batch->count > 0)
            break;
        absorb_batch(solver);
    }
    uint64_t maxeval = solver->settings.maxeval;
    if (maxeval > 0 && (uint64_t)batch->count > maxeval - solver->evaluations)
        batch->count = (int)(maxeval - solver->evaluations);
    for (int i = 0; i < batch->count; i++)
        space_to_user(batch->space, batch_point(batch, i));
}

qnes_status qnes_ask(qnes_solver *solver, const double **points, size_t *count)
{
    if (!solver || !points || !count)
        return QNES_INVALID_ARGS;
    if (solver->asked)
        return QNES_WRONG_ORDER;
    solver->ignores_tell = false;
    propose_batch(solver);
    solver->asked = solver->status == QNES_OK;
    *points = solver->asked ? solver->batch.points : NULL;
    *count = (size_t)solver->batch.count;
    return solver->status;
}

/* The worst value so far, met again in a later batch, is a penalty or a plateau: either way it
 * marks a place to stay out of, and tells no more than NaN. */
static void convert_values(qnes_solver *solver, const double *values)
{
    ground *ground = &solver->ground;
    double penalty = solver->best_value < solver->worst_value ? solver->worst_value : NAN;
    for (int i = 0; i < solver->batch.count; i++) {
        double value = space_value_from_user(&ground->space, values[i]);
        solver->batch.values[i] = values[i] == penalty ? HUGE_VAL : value;
        if (isfinite(values[i]))
            solver->worst_value = larger(values[i], solver->worst_value);
        double gap = fabs(value - ground->leader.value);
        if (gap > 0)
            ground->finest_gap = smaller(gap, ground->finest_gap);
    }
}

/* Among points of equal value the earliest stays the best, unless the later lies on a bound. */
static void keep_best(qnes_solver *solver, const double *values)
{
    const batch *batch = &solver->batch;
    leader *leader = &solver->ground.leader;
    int best = -1;
    int leading = -1;
    for (int i = 0; i < batch->count; i++) {
        bool tie = solver->stage == RUN_SNAPPING && values[i] == solver->best_value;
        if (tie || (isfinite(values[i]) && !(values[i] >= solver->best_value))) {
            solver->best_value = values[i];
            best = i;
        }
        if (batch->values[i] < leader->value) {
            leader->value = batch->values[i];
            leading = i;
        }
    }
    if (best >= 0)
        vector_copy(batch->space->n, batch_point(batch, best), solver->best_point);
    if (leading >= 0)
        batch_read(batch, leading, leader->point);
}

/* Whether falling values have led to the end of the range of numbers, where no bound is. */
static bool has_run_away(const ground *ground)
{
    const space *space = &ground->space;
    bool has_fallen = ground->leader.value < FAR_BELOW && !ground->global;
    for (int i = 0; has_fallen && i < space->dimension; i++) {
        double x = ground->leader.point[i];
        bool open = isinf(x > 0 ? space->upper[i] : space->lower[i]);
        if (open && (fabs(x) > space->horizon || fabs(x) * space->unit[i] >= DBL_MAX))
            return true;
    }
    return ground->leader.value < BOTTOMLESS;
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
    return has_run_away(&solver->ground) ? QNES_UNBOUNDED : QNES_OK;
}

qnes_status qnes_tell(qnes_solver *solver, const double *values, size_t count)
{
    if (!solver || !values)
        return QNES_INVALID_ARGS;
    if (solver->ignores_tell) {
        solver->ignores_tell = false;
        return QNES_OK;
    }
    if (!solver->asked)
        return QNES_WRONG_ORDER;
    if (count != (size_t)solver->batch.count)
        return QNES_INVALID_ARGS;
    solver->asked = false;
    solver->evaluations += count;
    convert_values(solver, values);
    keep_best(solver, values);
    solver->status = limit_reached(solver);
    if (solver->status == QNES_OK)
        absorb_batch(solver);
    return solver->status;
}

void qnes_continue_from(qnes_solver *solver, const double *point, double value,
                        uint64_t evaluations)
{
    ground *ground = &solver->ground;
    memmove(solver->best_point, point, (size_t)ground->space.n * sizeof *point);
    solver->best_value = isfinite(value) ? value : NAN;
    solver->evaluations = evaluations;
    solver->iterations = 0;
    solver->asked = false;
    solver->worst_value = -HUGE_VAL;
    solver->verdict = QNES_OK;
    ground->finest_gap = HUGE_VAL;
    ground->space.value_unit = 0;
    random_seed(&ground->rng, solver->settings.seed + evaluations);
    begin_search(solver, restart_first(&solver->restart, solver->best_point, value, evaluations));
    solver->status = limit_reached(solver);
}

void qnes_ignore_next_tell(qnes_solver *solver)
{
    solver->ignores_tell = true;
}

size_t qnes_max_batch(const qnes_solver *solver)
{
    return solver ? (size_t)solver->batch.capacity : 0;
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
    return solver->stage == RUN_SNAPPING ? "bounds" : strategy_phase(&solver->strategy);
}
