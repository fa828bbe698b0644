/* The one way by which a point reaches the objective: serially, on threads or in a batch, its
 * value is measured, journalled, counted and held against the best and the stopping rules. */
#include <limits.h>
#include <string.h>

#include "adapter.h"

static bool time_is_up(const run_state *run)
{
    return run->deadline > 0 && nlopt_qnes_seconds() >= run->deadline;
}

static bool journal_has_failed(const run_state *run)
{
    return __atomic_load_n(&run->journal_failed, __ATOMIC_RELAXED);
}

static const double *point_at(const run_state *run, size_t index)
{
    return run->points + index * run->request.opt->n;
}

static bool recall(run_state *run, size_t index)
{
    return run->journal && qnes_journal_recall(run->journal, index, &run->values[index]);
}

/* A binding turns an exception into a forced stop and a value that is not finite. That is not the
 * objective's value, and a resumed run must not believe it. */
static void record(run_state *run, size_t index)
{
    if (!run->journal || (stop_is_forced(run->request.opt) && !isfinite(run->values[index])))
        return;
    qnes_error error;
    if (qnes_journal_record(run->journal, index, run->values[index], &error) == QNES_OK)
        return;
    if (!__atomic_exchange_n(&run->journal_failed, true, __ATOMIC_RELAXED))
        *run->message = error;
}

static void measure(run_state *run, size_t index)
{
    if (recall(run, index))
        return;
    nlopt_opt opt = run->request.opt;
    run->values[index] = run->sign * opt->f(opt->n, point_at(run, index), NULL, opt->f_data);
    record(run, index);
}

/* The first point is always measured, so that even the shortest run has a value to return. */
void nlopt_qnes_measure_on_thread(void *data, size_t index)
{
    run_state *run = data;
    run->evaluated[index] = index == 0 || !(stop_is_forced(run->request.opt) || time_is_up(run) ||
                                            journal_has_failed(run));
    if (run->evaluated[index])
        measure(run, index);
}

static void call_batch_objective(run_state *run, size_t first, size_t end)
{
    nlopt_opt opt = run->request.opt;
    for (size_t i = first; i < end; i++)
        run->values[i] = NAN;
    opt->qnes.batch((unsigned)(end - first), opt->n, point_at(run, first), run->values + first,
                    opt->qnes.batch_data);
    for (size_t i = first; i < end; i++) {
        run->values[i] *= run->sign;
        run->evaluated[i] = true;
        record(run, i);
    }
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

/* The caller's own variables hold the best so far, and so survive an exception. */
void nlopt_qnes_set_best(run_state *run, const double *point, double value)
{
    run->best = value;
    *run->request.value = run->sign * value;
    memcpy(run->request.x, point, run->request.opt->n * sizeof *point);
}

void nlopt_qnes_set_count(run_state *run, uint64_t evaluations)
{
    run->evaluations = evaluations;
    run->request.opt->numevals = evaluations < INT_MAX ? (int)evaluations : INT_MAX;
}

static void count_and_compare(run_state *run, size_t index)
{
    const double value = run->values[index];
    const bool improves = isfinite(value) && (value < run->best || !isfinite(run->best));
    if (improves || run->evaluations == 0)
        nlopt_qnes_set_best(run, point_at(run, index), value);
    nlopt_qnes_set_count(run, run->evaluations + 1);
}

/* The engine checks the tolerances, and cuts its last batch to fit maxeval. */
nlopt_result nlopt_qnes_check_stopping_rules(run_state *run)
{
    if (journal_has_failed(run))
        return NLOPT_FAILURE;
    if (stop_is_forced(run->request.opt))
        return nlopt_qnes_end(run, NLOPT_FORCED_STOP, "%s",
                              nlopt_qnes_describe_forced_stop(run->request.opt));
    if (isfinite(run->best) && run->best <= run->stopval)
        return nlopt_qnes_end_with_status(run, QNES_STOPVAL_REACHED);
    if (time_is_up(run))
        return isfinite(run->best)
                   ? nlopt_qnes_end(run, NLOPT_MAXTIME_REACHED, "maxtime was reached")
                   : nlopt_qnes_end_with_status(run, QNES_NOT_EVALUABLE);
    return KEEP_GOING;
}

static nlopt_result evaluate_in_turn(run_state *run)
{
    nlopt_result result = KEEP_GOING;
    for (size_t i = 0; i < run->count && result == KEEP_GOING; i++) {
        measure(run, i);
        count_and_compare(run, i);
        result = nlopt_qnes_check_stopping_rules(run);
    }
    return result;
}

nlopt_result nlopt_qnes_evaluate_batch(run_state *run)
{
    if (nlopt_qnes_has_batch_objective(run->request.opt))
        measure_in_batches(run);
    else if (run->crew && run->count > 1)
        nlopt_qnes_share_out(run->crew, run->count);
    else
        return evaluate_in_turn(run);

    /* In the order of the points, whatever that of their arrival. */
    for (size_t i = 0; i < run->count; i++)
        if (run->evaluated[i])
            count_and_compare(run, i);
    return nlopt_qnes_check_stopping_rules(run);
}
