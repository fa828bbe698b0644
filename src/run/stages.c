#include "stages.h"

#include "bound_trial.h"

static void show_step(qnes_solver *solver, const double *step)
{
    const space *space = &solver->ground.space;
    solver->step_size = 0;
    for (int i = 0; i < space->dimension; i++)
        solver->step_size = larger(solver->step_size, fabs(step[i]) * space->unit[i]);
}

static void stand_at_best(qnes_solver *solver)
{
    ground *ground = &solver->ground;
    const best *best = &solver->best;
    double *outputs = ground->current.outputs;
    space_from_user(&ground->space, best->point, ground->current.point);
    outputs[0] = space_value_from_user(&ground->space, best->value);
    vector_copy(ground->widths.constraints, best->inner, outputs + 1);
    vector_copy(ground->widths.residuals, best->residuals,
                evaluation_residuals(ground->current, ground->widths));
    ground_lead_from_current(ground, outputs[0]);
}

static void begin_search(qnes_solver *solver, outset outset)
{
    solver->stage = RUN_SEARCH;
    strategy_begin(&solver->strategy, outset);
    show_step(solver, solver->ground.space.step);
}

void stages_begin(qnes_solver *solver)
{
    const best *best = &solver->best;
    stand_at_best(solver);
    if (!isnan(best->value) &&
        best_declared_violation(best, (told){best->point, best->value, best->constraints, NULL},
                                NULL) > 0)
        solver->ground.current.outputs[0] = HUGE_VAL;
    begin_search(solver, restart_first(&solver->restart, solver->evaluations));
}

/* A search that has converged just short of feasible is judged leniently, and so is one that was
 * cut off before it found anything better. */
static void close_search(qnes_solver *solver, bool has_ended, bool converged)
{
    ground *ground = &solver->ground;
    constraints *constraints = &ground->constraints;
    double *point = solver->batch.points;
    if (solver->best.count == 0)
        return;
    constraints->lenient =
        (has_ended || solver->best.violation > 0) &&
        constraints_violation(constraints, ground->current.outputs + 1, NULL) > 0;
    vector_copy(ground->space.dimension, ground->current.point, point);
    space_to_user(&ground->space, point);
    presolve_complete(&solver->presolve, point);
    best_close_search(&solver->best, point, converged);
}

/* An ending stands only if there is a point to show for it. Far out, none may meet a tolerance. */
static qnes_status honest(const qnes_solver *solver, qnes_status ending)
{
    if (isnan(solver->best.value))
        return QNES_NOT_EVALUABLE;
    if (solver->best.violation > 0 && ending != QNES_UNBOUNDED)
        return QNES_INFEASIBLE;
    return stages_have_reached_stopval(solver) ? QNES_STOPVAL_REACHED : ending;
}

qnes_status stages_cut_off(qnes_solver *solver)
{
    if (solver->stage == RUN_SEARCH)
        close_search(solver, false, false);
    return honest(solver, solver->stage >= RUN_BOUNDS ? solver->verdict : QNES_MAXEVAL_REACHED);
}

/* Each of these begins its stage, or else passes on to the next. */
static void begin_multipliers(qnes_solver *solver)
{
    solver->stage = RUN_MULTIPLIERS;
    if (solver->verdict == QNES_STAGNATED || solver->ground.global)
        solver->status = solver->verdict;
    else
        sensitivity_begin(&solver->sensitivity, !solver->settings.keep_feasible);
}

static void begin_jacobian(qnes_solver *solver)
{
    ground *ground = &solver->ground;

    solver->stage = RUN_JACOBIAN;
    stand_at_best(solver);
    if (ground->widths.residuals == 0 ||
        jacobian_holds_at(&ground->jacobian, ground->current.point))
        begin_multipliers(solver);
    else
        jacobian_begin(&ground->jacobian, ground->current.point);
}

static void begin_hessian(qnes_solver *solver)
{
    solver->stage = RUN_HESSIAN;
    stand_at_best(solver);
    if (!solver->settings.refine_hessian || solver->ground.space.dimension == 0 ||
        !strategy_begin_hessian(&solver->strategy))
        begin_jacobian(solver);
}

/* A strict ending has shown that f curves upwards along each variable. */
static void begin_closing(qnes_solver *solver)
{
    const ground *ground = &solver->ground;
    bool is_flat = solver->verdict == QNES_FLAT || (!ground->global && solver->best.count == 0 &&
                                                    !(solver->best.value < solver->worst_value));
    if (ground->space.dimension == 0 || strategy_is_constrained(&solver->strategy) || is_flat) {
        solver->verdict = is_flat && ground->space.dimension > 0 ? QNES_FLAT : solver->verdict;
        begin_hessian(solver);
        return;
    }
    bool is_strict = solver->strategy.quality == QNES_HESSIAN_ROUGH && !solver->strategy.was_rough;
    bool is_local = !ground->global && solver->settings.variant == QNES_VARIANT_DEFAULT;
    solver->stage = is_local && !is_strict ? RUN_COORDINATES : RUN_BOUNDS;
    stand_at_best(solver);
    coordinate_search_begin(&solver->coordinates);
}

static void after_search(qnes_solver *solver, qnes_status ending)
{
    bool can_move = solver->ground.space.dimension > 0;
    close_search(solver, true, can_move && ending > QNES_OK && ending != QNES_STAGNATED);
    if (solver->ground.global && can_move && ending != QNES_UNBOUNDED &&
        !stages_have_reached_stopval(solver)) {
        if (restart_goes_on(&solver->restart)) {
            begin_search(solver, restart_next(&solver->restart, solver->evaluations));
            return;
        }
        ending = QNES_STAGNATED;
    }
    solver->verdict = honest(solver, ending);
    if (solver->verdict < QNES_OK)
        solver->status = solver->verdict;
    else
        begin_closing(solver);
}

void stages_propose(qnes_solver *solver)
{
    batch *batch = &solver->batch;
    switch (solver->stage) {
    case RUN_COORDINATES:
        coordinate_search_propose(&solver->coordinates, batch);
        break;
    case RUN_BOUNDS:
        bound_trial_propose(&solver->ground, solver->strategy.verification.blur, batch);
        break;
    case RUN_JACOBIAN:
        jacobian_propose(&solver->ground.jacobian, batch);
        break;
    case RUN_MULTIPLIERS:
        sensitivity_propose(&solver->sensitivity, batch);
        break;
    default:
        strategy_propose(&solver->strategy, batch);
    }
}

static void absorb_search(qnes_solver *solver)
{
    event event = strategy_absorb(&solver->strategy, &solver->batch);
    if (event.step) {
        solver->iterations++;
        show_step(solver, event.step);
    }
    if (event.ending != QNES_OK && solver->stage == RUN_HESSIAN)
        begin_jacobian(solver);
    else if (event.ending != QNES_OK)
        after_search(solver, event.ending);
}

static void absorb_coordinates(qnes_solver *solver)
{
    batch *batch = &solver->batch;
    for (int k = 0; k < batch->count; k++)
        if (constraints_violation(&solver->ground.constraints, batch_constraints(batch, k), NULL) >
            0)
            batch->values[k] = HUGE_VAL;
    ground_follow(&solver->ground, batch);
    if (!coordinate_search_absorb(&solver->coordinates, batch))
        return;
    solver->stage = RUN_BOUNDS;
    if (solver->coordinates.has_gained)
        stages_begin(solver);
}

void stages_absorb(qnes_solver *solver)
{
    ground *ground = &solver->ground;
    switch (solver->stage) {
    case RUN_COORDINATES:
        absorb_coordinates(solver);
        break;
    case RUN_BOUNDS:
        begin_hessian(solver);
        break;
    case RUN_JACOBIAN:
        if (jacobian_absorb(&ground->jacobian, &solver->batch,
                            evaluation_residuals(ground->current, ground->widths)))
            begin_multipliers(solver);
        break;
    case RUN_MULTIPLIERS:
        if (solver->batch.count > 0)
            sensitivity_absorb(&solver->sensitivity, &solver->batch);
        else
            solver->status = solver->verdict;
        break;
    default:
        absorb_search(solver);
    }
}
