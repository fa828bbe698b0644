/* The one way by which a point reaches the objective and the constraints: serially, on threads or
 * in a batch, it is measured, journalled, counted and held against the stopping rules. */
#include <limits.h>
#include <string.h>

#include "adapter.h"

bool nlopt_qnes_time_is_up(const run_state *run)
{
    return run->deadline > 0 && nlopt_qnes_seconds() >= run->deadline;
}

static bool journal_has_failed(const run_state *run)
{
    return __atomic_load_n(&run->journal_failed, __ATOMIC_RELAXED);
}

/* The engine checks the tolerances, and cuts its last batch to fit maxeval. */
nlopt_result nlopt_qnes_rule_that_stops(const run_state *run)
{
    if (journal_has_failed(run))
        return NLOPT_FAILURE;
    if (stop_is_forced(run->request.opt))
        return NLOPT_FORCED_STOP;
    if (run->stopval_reached)
        return NLOPT_STOPVAL_REACHED;
    return nlopt_qnes_time_is_up(run) && !run->verifying ? NLOPT_MAXTIME_REACHED : KEEP_GOING;
}

static const double *point_at(const run_state *run, size_t index)
{
    return run->points + index * run->request.opt->n;
}

static double *constraints_at(const run_state *run, size_t index)
{
    return run->constraints + index * run->constraint_count;
}

static double *results_at(const run_state *run, size_t index)
{
    return run->results + index * results_per_point(run);
}

/* In the engine's sign. */
static double value_at(const run_state *run, size_t index)
{
    if (run->residuals.count == 0)
        return run->results[index];
    return nlopt_qnes_sum_of_squares(results_at(run, index), run->residuals.count);
}

static bool is_evaluable(const run_state *run, size_t index)
{
    return isfinite(value_at(run, index)) &&
           isfinite(nlopt_qnes_violation(run->request.opt, constraints_at(run, index), false));
}

static bool recall(run_state *run, size_t index)
{
    return run->journal &&
           qnes_journal_recall_residuals(run->journal, index, results_at(run, index),
                                         constraints_at(run, index));
}

/* A binding turns an exception into a forced stop and a value that is not finite. That is not the
 * function's value, and a resumed run must not believe it. */
static void record(run_state *run, size_t index)
{
    if (!run->journal || (stop_is_forced(run->request.opt) && !is_evaluable(run, index)))
        return;
    qnes_error error;
    if (qnes_journal_record_residuals(run->journal, index, results_at(run, index),
                                      constraints_at(run, index), &error) == QNES_OK)
        return;
    if (!__atomic_exchange_n(&run->journal_failed, true, __ATOMIC_RELAXED))
        *run->message = error;
}

/* Follows the objective. A parallel run finishes what it has paid for, also after a forced stop. */
static void complete(run_state *run, size_t index)
{
    nlopt_opt opt = run->request.opt;
    const bool serial = !run->crew && !nlopt_qnes_has_batch_objective(opt);
    nlopt_qnes_measure_constraints(opt, point_at(run, index), serial, constraints_at(run, index));
    *results_at(run, index) *= run->sign; /* residuals are never maximised */
    run->evaluated[index] = true;
    record(run, index);
}

static void measure(run_state *run, size_t index)
{
    nlopt_opt opt = run->request.opt;
    run->evaluated[index] = recall(run, index);
    if (run->evaluated[index])
        return;
    const double *x = point_at(run, index);
    if (run->residuals.count > 0)
        nlopt_qnes_measure_residuals(&run->residuals, opt->n, x, results_at(run, index), NULL);
    else
        run->results[index] = opt->f(opt->n, x, NULL, opt->f_data);
    complete(run, index);
}

/* The first point is always measured, so that even the shortest run has a value to return. */
void nlopt_qnes_measure_on_thread(void *data, size_t index)
{
    if (index == 0 || nlopt_qnes_rule_that_stops(data) == KEEP_GOING)
        measure(data, index);
}

static void call_batch_objective(run_state *run, size_t first, size_t end)
{
    nlopt_opt opt = run->request.opt;
    for (size_t i = first; i < end; i++)
        run->results[i] = NAN;
    opt->qnes.batch((unsigned)(end - first), opt->n, point_at(run, first), run->results + first,
                    opt->qnes.batch_data);
    for (size_t i = first; i < end; i++)
        complete(run, i);
}

/* Makes one call for each stretch of points that the journal lacks: as a rule, the whole batch. */
static void measure_in_batches(run_state *run)
{
    for (size_t i = 0; i < run->count; i++)
        run->evaluated[i] = recall(run, i);
    for (size_t first = 0, end = 0; first < run->count; first = end + 1) {
        end = first;
        while (end < run->count && !run->evaluated[end])
            end++;
        if (end > first)
            call_batch_objective(run, first, end);
        if (stop_is_forced(run->request.opt) || journal_has_failed(run))
            return;
    }
}

void nlopt_qnes_set_count(run_state *run, uint64_t evaluations)
{
    run->evaluations = evaluations;
    run->request.opt->numevals = evaluations < INT_MAX ? (int)evaluations : INT_MAX;
}

/* A constraint without a tolerance may be met to within rounding. Only the engine can tell, so such
 * a point reaches stopval at the end of its batch. */
static void count(run_state *run, size_t index)
{
    if (run->verifying || !run->evaluated[index])
        return;
    const double value = value_at(run, index);
    if (run->evaluations == 0 && !isfinite(value))
        *run->request.value = run->sign * value; /* until there is a best */
    nlopt_qnes_set_count(run, run->evaluations + 1);
    if (isfinite(value) && value <= run->stopval)
        run->stopval_reached |=
            nlopt_qnes_violation(run->request.opt, constraints_at(run, index), true) == 0;
}

static void evaluate_in_turn(run_state *run)
{
    size_t i = 0;
    do {
        measure(run, i);
        count(run, i);
    } while (++i < run->count && nlopt_qnes_rule_that_stops(run) == KEEP_GOING);
}

void nlopt_qnes_evaluate_batch(run_state *run)
{
    memset(run->evaluated, 0, run->count * sizeof *run->evaluated);
    if (nlopt_qnes_has_batch_objective(run->request.opt)) {
        measure_in_batches(run);
    } else if (run->crew && run->count > 1) {
        nlopt_qnes_share_out(run->crew, run->count);
    } else {
        evaluate_in_turn(run);
        return;
    }
    for (size_t i = 0; i < run->count; i++)
        count(run, i);
}

/* Threads and a journal can leave gaps among the points that were evaluated. */
size_t nlopt_qnes_close_gaps(run_state *run)
{
    size_t end = run->count;
    while (end > 0 && !run->evaluated[end - 1])
        end--;
    for (size_t i = 0; i < end; i++) {
        if (run->evaluated[i])
            continue;
        for (size_t j = 0; j < results_per_point(run); j++)
            results_at(run, i)[j] = NAN;
        for (size_t j = 0; j < run->constraint_count; j++)
            constraints_at(run, i)[j] = NAN;
    }
    return end;
}
