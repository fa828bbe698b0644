/* Ask and tell: hands out the batches, keeps the count and the best point, applies the limits that
 * hold throughout, and says what follows a local search. */
#include "solver.h"

#include <float.h>

#include <blas_scratch.h>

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
    space_from_user(&ground->space, solver->best.point, ground->leader.point);
    ground->leader.value = space_value_from_user(&ground->space, solver->best.value);
}

static void begin_search(qnes_solver *solver, outset outset)
{
    solver->stage = RUN_SEARCHING;
    course_begin(&solver->course, outset, solver->best.constraints);
    show_step(solver, solver->ground.space.step);
}

static bool is_constrained(const qnes_solver *solver)
{
    return solver->ground.constraints.count > 0;
}

/* A search that has converged just short of feasible is judged leniently, and so is one that was
 * cut off before it found anything better. */
static void close_search(qnes_solver *solver, bool has_ended, bool converged)
{
    constraints *constraints = &solver->ground.constraints;
    const evaluation *here = &solver->course.here;
    if (!is_constrained(solver))
        return;
    constraints->lenient = (has_ended || solver->best.violation > 0) &&
                           constraints_violation(constraints, here->values + 1, NULL) > 0;
    best_close_search(&solver->best, here, converged, solver->batch.points);
}

static bool has_reached_stopval(const qnes_solver *solver)
{
    return solver->best.value <= solver->settings.stopval && solver->best.violation == 0;
}

/* An ending stands only if there is a point to show for it. */
static qnes_status honest(const qnes_solver *solver, qnes_status ending)
{
    if (isnan(solver->best.value))
        return QNES_NOT_EVALUABLE;
    if (solver->best.violation > 0)
        return QNES_INFEASIBLE;
    return has_reached_stopval(solver) ? QNES_STOPVAL_REACHED : ending;
}

static void end_run(qnes_solver *solver, qnes_status ending)
{
    solver->verdict = ending;
    solver->stage = RUN_DIFFERENCING;
    if (ending < QNES_OK || solver->settings.residuals == 0)
        solver->status = ending;
    else
        jacobian_begin(&solver->jacobian, solver->best.point, solver->residuals);
}

static void after_search(qnes_solver *solver, event event)
{
    qnes_status ending = event.ending;
    restart *restart = &solver->restart;
    bool can_move = solver->ground.space.dimension > 0;
    close_search(solver, true, can_move && ending > QNES_OK && ending != QNES_STAGNATED);
    if (solver->ground.global && can_move && !has_reached_stopval(solver)) {
        if (restart_goes_on(restart, course_result(&solver->course))) {
            begin_search(solver, restart_next(restart, solver->evaluations));
            return;
        }
        ending = QNES_STAGNATED;
    }
    ending = honest(solver, ending);
    if (ending < QNES_OK || !can_move || is_constrained(solver)) {
        end_run(solver, ending);
        return;
    }
    bool flat = !solver->ground.global && !(solver->best.value < solver->worst_value);
    solver->verdict = flat ? QNES_FLAT : ending;
    /* Any other ending has shown that f curves upwards along each variable. */
    bool sweeps = (event.kind == EVENT_CLAIMED || !event.smooth) && !flat &&
                  !solver->ground.global && solver->settings.variant == QNES_VARIANT_DEFAULT;
    solver->stage = sweeps ? RUN_SWEEPING : RUN_SNAPPING;
    lead_from_best(solver);
    sweep_begin(&solver->sweep);
}

static void after_sweep(qnes_solver *solver)
{
    solver->stage = RUN_SNAPPING;
    if (solver->sweep.has_gained)
        begin_search(solver, restart_first(&solver->restart, solver->best.point, solver->best.value,
                                           solver->evaluations));
}

static void after_snap(qnes_solver *solver)
{
    if (!solver->settings.refine_hessian) {
        end_run(solver, solver->verdict);
        return;
    }
    solver->stage = RUN_REFINING;
    lead_from_best(solver);
    strategy_begin_refinement(&solver->strategy);
}

static void absorb_batch(qnes_solver *solver)
{
    if (fence_absorb(&solver->fence, &solver->batch, solver->evaluations))
        return;
    if (solver->stage == RUN_DIFFERENCING) {
        solver->status = solver->verdict;
        return;
    }
    if (solver->stage == RUN_SWEEPING) {
        if (sweep_absorb(&solver->sweep, &solver->batch))
            after_sweep(solver);
        return;
    }
    if (solver->stage == RUN_SNAPPING) {
        after_snap(solver);
        return;
    }
    event event = course_absorb(&solver->course, &solver->batch);
    if (event.step) {
        solver->iterations++;
        show_step(solver, event.step);
    }
    if (event.ending != QNES_OK && solver->stage == RUN_REFINING)
        end_run(solver, solver->verdict);
    else if (event.ending != QNES_OK)
        after_search(solver, event);
}

static void propose_batch(qnes_solver *solver)
{
    batch *batch = &solver->batch;
    batch->count = 0;
    while (solver->status == QNES_OK && !fence_restore(&solver->fence, batch)) {
        if (solver->stage == RUN_SWEEPING)
            sweep_propose(&solver->sweep, batch);
        else if (solver->stage == RUN_DIFFERENCING)
            jacobian_propose(&solver->jacobian, batch);
        else if (solver->stage != RUN_SNAPPING)
            course_propose(&solver->course, batch);
        else if (solver->verdict != QNES_FLAT)
            snap_propose(&solver->ground, solver->strategy.confirm.blur, batch);
        if (batch->count > 0)
            break;
        absorb_batch(solver);
    }
    fence_screen(&solver->fence, batch, solver->evaluations);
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
    if (!blas_scratch_reserve(solver->bytes))
        return QNES_OUT_OF_MEMORY;
    solver->ignores_tell = false;
    propose_batch(solver);
    solver->asked = solver->status == QNES_OK;
    *points = solver->asked ? solver->batch.points : NULL;
    *count = (size_t)solver->batch.count;
    return solver->status;
}

/* The worst value so far, met again in a later batch, is a penalty or a plateau: either way it
 * marks a place to stay out of, and tells no more than NaN. */
static void take_values(qnes_solver *solver, const double *values)
{
    ground *ground = &solver->ground;
    bool marks = solver->best.value < solver->worst_value && solver->fence.tested < 0;
    double penalty = marks ? solver->worst_value : NAN;
    for (int i = 0; i < solver->batch.count; i++) {
        double value = space_value_from_user(&ground->space, values[i]);
        solver->batch.values[i] = values[i] == penalty ? HUGE_VAL : value;
        if (isfinite(values[i]))
            solver->worst_value = larger(values[i], solver->worst_value);
        ground_note_gap(ground, value);
    }
    ground_follow(ground, &solver->batch);
}

/* With constraints it is for the course to say which point leads. */
static void take_constrained_values(qnes_solver *solver, const double *values,
                                    const double *constraints)
{
    batch *batch = &solver->batch;
    vector_copy(batch->count * batch->extra_count, constraints, batch->extras);
    for (int i = 0; i < batch->count; i++) {
        bool usable = best_can_use(&solver->best, values[i], batch_extras(batch, i));
        batch->values[i] = space_value_from_user(&solver->ground.space, usable ? values[i] : NAN);
    }
}

/* Among points of equal value one that has been put on a bound is the best. */
static void take_batch(qnes_solver *solver, const double *values, const double *constraints)
{
    const batch *batch = &solver->batch;
    solver->asked = false;
    solver->evaluations += (uint64_t)batch->count;
    const int r = (int)solver->settings.residuals;
    const double *rows = values;
    for (int i = 0; r > 0 && i < batch->count; i++)
        solver->sums[i] = vector_dot(r, rows + (size_t)i * r, rows + (size_t)i * r);
    values = r > 0 ? solver->sums : values;
    if (solver->stage == RUN_DIFFERENCING) {
        jacobian_absorb(&solver->jacobian, batch, rows);
        return;
    }
    if (!is_constrained(solver))
        take_values(solver, values);
    else if (batch->count > 0)
        take_constrained_values(solver, values, constraints);
    for (int i = 0; i < batch->count; i++) {
        best_offer(&solver->best, batch_point(batch, i), values[i], batch_extras(batch, i),
                   solver->stage == RUN_SNAPPING);
        if (r > 0 && solver->best.value == values[i])
            vector_copy(r, rows + (size_t)i * r, solver->residuals);
    }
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

static qnes_status cut_off(qnes_solver *solver)
{
    bool has_ended = solver->stage >= RUN_SNAPPING;
    close_search(solver, false, false);
    return honest(solver, has_ended ? solver->verdict : QNES_MAXEVAL_REACHED);
}

static qnes_status apply_limits(qnes_solver *solver)
{
    uint64_t maxeval = solver->settings.maxeval;
    if (has_reached_stopval(solver))
        return QNES_STOPVAL_REACHED;
    if (maxeval > 0 && solver->evaluations >= maxeval)
        return cut_off(solver);
    return has_run_away(&solver->ground) ? honest(solver, QNES_UNBOUNDED) : QNES_OK;
}

static bool skips_tell(qnes_solver *solver)
{
    bool skips = solver->ignores_tell;
    solver->ignores_tell = false;
    return skips;
}

qnes_status qnes_tell(qnes_solver *solver, const double *values, size_t count)
{
    return qnes_tell_constrained(solver, values, NULL, count);
}

qnes_status qnes_tell_constrained(qnes_solver *solver, const double *values,
                                  const double *constraints, size_t count)
{
    if (!solver || !values || (!constraints && is_constrained(solver)))
        return QNES_INVALID_ARGS;
    if (skips_tell(solver))
        return QNES_OK;
    if (!solver->asked)
        return QNES_WRONG_ORDER;
    if (count != (size_t)solver->batch.count)
        return QNES_INVALID_ARGS;
    if (!blas_scratch_reserve(solver->bytes))
        return QNES_OUT_OF_MEMORY;
    take_batch(solver, values, constraints);
    solver->status = apply_limits(solver);
    if (solver->status == QNES_OK)
        absorb_batch(solver);
    return solver->status;
}

qnes_status qnes_tell_last(qnes_solver *solver, const double *values, const double *constraints,
                           size_t count)
{
    if (!solver || (count > 0 && (!values || (!constraints && is_constrained(solver)))))
        return QNES_INVALID_ARGS;
    if (skips_tell(solver))
        count = 0;
    if (!solver->asked && count > 0)
        return QNES_WRONG_ORDER;
    if (count > (size_t)solver->batch.count)
        return QNES_INVALID_ARGS;
    if (solver->status != QNES_OK)
        return solver->status;
    if (!blas_scratch_reserve(solver->bytes))
        return QNES_OUT_OF_MEMORY;
    solver->batch.count = (int)count;
    take_batch(solver, values, constraints);
    solver->status = cut_off(solver);
    return solver->status;
}

void qnes_continue_from(qnes_solver *solver, const double *point, double value,
                        const double *residuals, const double *constraints, const double *scales,
                        uint64_t evaluations)
{
    ground *ground = &solver->ground;
    best *best = &solver->best;
    best_reset(best, point, value, constraints);
    for (size_t i = 0; i < solver->settings.residuals; i++)
        solver->residuals[i] = residuals ? residuals[i] : NAN;
    solver->evaluations = evaluations;
    solver->iterations = 0;
    solver->asked = false;
    solver->worst_value = -HUGE_VAL;
    ground->finest_gap = HUGE_VAL;
    ground->space.value_unit = 0;
    random_seed(&ground->rng, solver->settings.seed + evaluations);
    begin_search(solver, restart_first(&solver->restart, best->point, best->value, evaluations));
    if (scales)
        vector_copy(ground->constraints.count, scales, ground->constraints.scales);
    best_reset(best, best->point, value, constraints); /* judged by the new search's scales */
    fence_reset(&solver->fence);
    solver->status = apply_limits(solver);
}

void qnes_remember(qnes_solver *solver, const double *point, double value, const double *residuals,
                   const double *constraints)
{
    (void)residuals;
    (void)constraints;
    space *space = &solver->ground.space;
    double *coordinates = batch_point(&solver->batch, 0);
    space_from_user(space, point, coordinates);
    strategy_remember(&solver->strategy, coordinates, space_value_from_user(space, value));
}

void qnes_ignore_next_tell(qnes_solver *solver)
{
    solver->ignores_tell = true;
}

bool qnes_is_better(const qnes_solver *solver, const double *scales, double value,
                    const double *constraints, double other_value, const double *other_constraints)
{
    bool usable = best_can_use(&solver->best, value, constraints);
    if (!usable || !best_can_use(&solver->best, other_value, other_constraints))
        return usable;
    struct constraints rules = solver->ground.constraints;
    rules.scales = (double *)scales; /* only read */
    rules.lenient = true;
    double violation = constraints_violation(&rules, constraints, NULL);
    double other = constraints_violation(&rules, other_constraints, NULL);
    return violation < other || (violation == other && value < other_value);
}
