/* Ask and tell: hands out the batches, keeps the count and the best point, and applies the limits
 * that hold throughout. */
#include <blas_scratch.h>

#include "resume.h"
#include "stages.h"

static void propose_batch(qnes_solver *solver)
{
    batch *batch = &solver->batch;
    batch->count = 0;
    while (solver->status == QNES_OK && !idle_variables_restore(&solver->idle, batch)) {
        stages_propose(solver);
        if (batch->count > 0)
            break;
        stages_absorb(solver);
    }
    if (solver->stage == RUN_SEARCH)
        idle_variables_screen(&solver->idle, batch, solver->evaluations);
    uint64_t maxeval = solver->settings.maxeval;
    if (maxeval > 0 && (uint64_t)batch->count > maxeval - solver->evaluations)
        batch->count = (int)(maxeval - solver->evaluations);
    for (int k = 0; solver->stage != RUN_MULTIPLIERS && k < batch->count; k++) {
        space_to_user(batch->space, batch_point(batch, k));
        presolve_complete(&solver->presolve, batch_point(batch, k));
    }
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

static told told_at(const qnes_solver *solver, const double *values, const double *constraints,
                    int k)
{
    int r = solver->ground.widths.residuals;
    told evaluation = {.point = batch_point(&solver->batch, k)};
    evaluation.constraints =
        constraints ? constraints + (size_t)k * (size_t)solver->best.count : NULL;
    evaluation.residuals = values + (size_t)k * (size_t)r;
    evaluation.value = r > 0 ? 0 : values[k];
    for (int i = 0; i < r; i++)
        evaluation.value += square(evaluation.residuals[i]);
    return evaluation;
}

/* Writes its constraints for the searches, and returns its value for them. */
static double take_outputs(qnes_solver *solver, told evaluation, double *inner)
{
    ground *ground = &solver->ground;
    bool is_usable = best_read(&solver->best, evaluation, inner);
    for (int i = 0; i < ground->constraints.count; i++)
        if (isfinite(inner[i]))
            ground->constraints.least[i] = smaller(inner[i], ground->constraints.least[i]);
    return space_value_from_user(&ground->space, is_usable ? evaluation.value : NAN);
}

/* The worst value so far, met again in a later batch, is a penalty or a plateau: either way it
 * marks a place to stay out of, and tells no more than NaN, unless the model search stands there.
 * Among points of equal value, one that has been put on a bound is the best. */
static void take_batch(qnes_solver *solver, const double *values, const double *constraints)
{
    batch *batch = &solver->batch;
    best *best = &solver->best;
    bool marks =
        best->value < solver->worst_value && best->violation == 0 && solver->idle.tested < 0;
    marks = marks &&
            !strategy_stands_at(&solver->strategy,
                                space_value_from_user(&solver->ground.space, solver->worst_value));
    double penalty = marks ? solver->worst_value : NAN;
    solver->asked = false;
    solver->evaluations += (uint64_t)batch->count;
    batch->residuals = values;
    for (int k = 0; k < batch->count; k++) {
        told evaluation = told_at(solver, values, constraints, k);
        double value = take_outputs(solver, evaluation, batch_constraints(batch, k));
        batch->values[k] = evaluation.value == penalty ? HUGE_VAL : value;
        if (isfinite(value))
            solver->worst_value = larger(evaluation.value, solver->worst_value);
        if (solver->stage != RUN_MULTIPLIERS)
            best_offer(best, evaluation, solver->stage == RUN_BOUNDS);
    }
}

static qnes_status apply_limits(qnes_solver *solver)
{
    uint64_t maxeval = solver->settings.maxeval;
    if (stages_have_reached_stopval(solver))
        return QNES_STOPVAL_REACHED;
    return maxeval > 0 && solver->evaluations >= maxeval ? stages_cut_off(solver) : QNES_OK;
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
    if (!solver || !values || (!constraints && solver->best.count > 0))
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
    if (solver->status == QNES_OK &&
        !idle_variables_absorb(&solver->idle, &solver->batch, solver->evaluations))
        stages_absorb(solver);
    return solver->status;
}

qnes_status qnes_tell_last(qnes_solver *solver, const double *values, const double *constraints,
                           size_t count)
{
    if (!solver || (count > 0 && (!values || (!constraints && solver->best.count > 0))))
        return QNES_INVALID_ARGS;
    if (skips_tell(solver))
        count = 0;
    if (!solver->asked && count > 0)
        return QNES_WRONG_ORDER;
    if (count > (size_t)solver->batch.count)
        return QNES_INVALID_ARGS;
    if (solver->status != QNES_OK)
        return solver->status;
    solver->batch.count = (int)count;
    take_batch(solver, values, constraints);
    solver->status = stages_cut_off(solver);
    return solver->status;
}

static void gather_scales(const qnes_solver *solver, const double *scales, double *inner)
{
    for (int i = 0; i < solver->ground.constraints.count; i++)
        inner[i] = scales[presolve_user_index(&solver->presolve, i)];
}

void qnes_continue_from(qnes_solver *solver, const double *point, double value,
                        const double *residuals, const double *constraints, const double *scales,
                        uint64_t evaluations)
{
    ground *ground = &solver->ground;
    told first = {point, value, constraints, residuals};
    solver->evaluations = evaluations;
    solver->iterations = 0;
    solver->asked = ground->jacobian.is_measured = false;
    solver->worst_value = -HUGE_VAL;
    ground->finest_gap = HUGE_VAL;
    ground->space.value_unit = 0;
    vector_zero(ground->constraints.count, ground->constraints.least);
    random_seed(&ground->rng, solver->settings.seed + evaluations);
    take_outputs(solver, first, solver->batch.constraints);
    best_reset(&solver->best, first);
    stages_begin(solver);
    if (scales)
        gather_scales(solver, scales, ground->constraints.scales);
    best_reset(&solver->best, first); /* judged by the new search's scales */
    idle_variables_reset(&solver->idle);
    solver->status = apply_limits(solver);
}

void qnes_remember(qnes_solver *solver, const double *point, double value, const double *residuals,
                   const double *constraints)
{
    batch *batch = &solver->batch;
    told earlier = {point, value, constraints, residuals};
    batch->values[0] = take_outputs(solver, earlier, batch->constraints);
    if (!model_is_available(&solver->strategy.model) || !isfinite(batch->values[0]) ||
        best_declared_violation(&solver->best, earlier, NULL) > 0)
        return;
    batch->count = 0;
    batch->residuals = residuals;
    vector_copy(solver->ground.space.n, point, batch_add(batch));
    strategy_remember(&solver->strategy, batch);
}

void qnes_ignore_next_tell(qnes_solver *solver)
{
    solver->ignores_tell = true;
}

/* HUGE_VAL if the evaluation cannot be used. */
static double lenient_violation(const qnes_solver *solver, const double *scales, told evaluation)
{
    const best *best = &solver->best;
    constraints rules = solver->ground.constraints;
    rules.scales = best->scratch + best->count;
    rules.lenient = true;
    gather_scales(solver, scales, rules.scales);
    if (!best_read(best, evaluation, best->scratch))
        return HUGE_VAL;
    return larger(constraints_violation(&rules, best->scratch, NULL),
                  best_declared_violation(best, evaluation, NULL));
}

bool qnes_is_better(const qnes_solver *solver, const double *scales, double value,
                    const double *constraints, double other_value, const double *other_constraints)
{
    const double *point = solver->best.point; /* for the size of the declared rows' terms */
    double violation = lenient_violation(solver, scales, (told){point, value, constraints, NULL});
    double other =
        lenient_violation(solver, scales, (told){point, other_value, other_constraints, NULL});
    return violation < other || (violation == other && violation < HUGE_VAL && value < other_value);
}
