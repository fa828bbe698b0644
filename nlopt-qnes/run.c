/* The life of a run: sets it up, loops over ask, evaluate and tell, and hands the result over. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "adapter.h"

static nlopt_result choose_journal(run_state *run)
{
    run->journal_path = run->request.opt->qnes.journal_path;
    if (run->request.local && run->journal_path)
        return nlopt_qnes_end(run, NLOPT_INVALID_ARGS,
                              "a local optimiser cannot keep a journal, as each of its runs is "
                              "another problem");
    return run->request.local || run->journal_path ? KEEP_GOING : nlopt_qnes_join_series(run);
}

static nlopt_result allocate_batch(run_state *run)
{
    const size_t capacity = qnes_max_batch(run->solver);
    const size_t numbers = results_per_point(run) + run->constraint_count;
    run->results = calloc(capacity, numbers * sizeof *run->results + sizeof *run->evaluated);
    if (!run->results)
        return nlopt_qnes_end_with_status(run, QNES_OUT_OF_MEMORY);
    run->constraints = run->results + capacity * results_per_point(run);
    run->evaluated = (bool *)(run->results + capacity * numbers);
    return KEEP_GOING;
}

static nlopt_result start_threads(run_state *run)
{
    if (run->parameters.threads == 1)
        return KEEP_GOING;
    run->crew = nlopt_qnes_start_crew(run->parameters.threads, nlopt_qnes_measure_on_thread, run);
    return run->crew ? KEEP_GOING : nlopt_qnes_end_with_status(run, QNES_OUT_OF_MEMORY);
}

static void adopt_best(run_state *run)
{
    const double value = qnes_best_value(run->solver);
    if (!isfinite(value))
        return;
    *run->request.value = run->sign * value;
    memcpy(run->request.x, qnes_best_point(run->solver), run->request.opt->n * sizeof(double));
}

/* A journal that cannot be replayed moves the engine on to its own count and best point. */
static nlopt_result ask(run_state *run)
{
    const qnes_status status =
        qnes_journal_ask(run->journal, run->solver, &run->points, &run->count);
    run->verifying = qnes_journal_is_verifying(run->journal);
    run->awaits_tell = status == QNES_OK && !run->verifying;
    if (qnes_evaluations(run->solver) != run->evaluations) {
        nlopt_qnes_set_count(run, qnes_evaluations(run->solver));
        adopt_best(run);
    }
    return status == QNES_OK ? KEEP_GOING : nlopt_qnes_end_with_status(run, status);
}

/* The next ask returns any ending. */
static void tell(run_state *run)
{
    run->awaits_tell = false;
    qnes_tell_constrained(run->solver, run->results, run->constraints, run->count);
    adopt_best(run);
}

/* Ends the engine's run, in a batch or between two. */
static void cut_off(run_state *run)
{
    const size_t count = run->awaits_tell ? nlopt_qnes_close_gaps(run) : 0;
    run->awaits_tell = false;
    qnes_tell_last(run->solver, run->results, run->constraints, count);
    adopt_best(run);
}

static void show_progress(const run_state *run, const char *phase)
{
    nlopt_opt opt = run->request.opt;
    if (!opt->qnes.progress || run->verifying)
        return;
    const nlopt_qnes_progress progress = {.evaluations = run->evaluations,
                                          .iterations = qnes_iterations(run->solver),
                                          .n = opt->n,
                                          .best_point = run->request.x,
                                          .best_value = *run->request.value,
                                          .step_size = qnes_step_size(run->solver),
                                          .phase = phase,
                                          .infeasibility = qnes_infeasibility(run->solver, NULL)};
    opt->qnes.progress(&progress, opt->qnes.progress_data);
}

static nlopt_result iterate(run_state *run)
{
    nlopt_result result;
    while ((result = ask(run)) == KEEP_GOING) {
        const char *phase = qnes_phase(run->solver);
        nlopt_qnes_evaluate_batch(run);
        nlopt_result rule = nlopt_qnes_rule_that_stops(run);
        if (rule != KEEP_GOING)
            cut_off(run);
        else if (run->awaits_tell)
            tell(run);

        show_progress(run, phase); /* which may force a stop */
        if (rule == KEEP_GOING && (rule = nlopt_qnes_rule_that_stops(run)) != KEEP_GOING)
            cut_off(run);
        if (rule != KEEP_GOING)
            return nlopt_qnes_end_by_rule(run, rule);
    }
    return result;
}

static bool has_spent_its_budget(const run_state *run)
{
    const int maxeval = run->request.opt->maxeval;
    return (maxeval > 0 && run->evaluations >= (uint64_t)maxeval) || nlopt_qnes_time_is_up(run);
}

/* To AUGLAG and MLSL, a local run has the worst of values if it found no finite one, or if its
 * budget ended before it was feasible. */
static nlopt_result forgive_local_run(run_state *run, nlopt_result result)
{
    if (!run->request.local || result != NLOPT_FAILURE ||
        (isfinite(*run->request.value) && !has_spent_its_budget(run)) ||
        !nlopt_qnes_outer_may_go_on(run->request.opt, run->request.x))
        return result;
    *run->request.value = run->sign * HUGE_VAL;
    return NLOPT_SUCCESS;
}

static void add_remark(qnes_error *ending, const char *remark)
{
    const size_t length = strlen(ending->message);
    if (remark)
        snprintf(ending->message + length, sizeof ending->message - length, "; %s", remark);
}

/* Gives the nlopt_opt the message, and the solver for nlopt_qnes_get_inverse_hessian. */
static void hand_over(run_state *run)
{
    nlopt_opt opt = run->request.opt;
    if (run->start_was_moved)
        add_remark(run->message, "the start was moved inside the linear constraints");
    add_remark(run->message, qnes_journal_divergence(run->journal));
    nlopt_unset_errmsg(opt);
    opt->errmsg = run->message->message; /* the first member of its allocation */
    run->message = NULL;

    qnes_destroy(opt->qnes.solver); /* that of a run which the objective made on this opt */
    opt->qnes.solver = run->solver;
    opt->qnes.sign = run->sign;
    run->solver = NULL;
}

static void release(run_state *run)
{
    nlopt_qnes_dismiss_crew(run->crew);
    if (run->awaits_tell) /* an exception is passing, and the caller's x must get the best point */
        cut_off(run);
    qnes_journal_close(run->journal);
    nlopt_qnes_leave_series(run->series,
                            run->message ? "an exception passed" : run->request.opt->errmsg);
    qnes_destroy(run->solver);
    free(run->results);
    free(run->message);
}

static void forget_last_run(nlopt_opt opt)
{
    opt->force_stop_child = NULL;
    nlopt_set_force_stop(opt, 0);
    opt->numevals = 0;
    qnes_destroy(opt->qnes.solver);
    opt->qnes.solver = NULL;
}

nlopt_result nlopt_qnes_run(const run_request *request)
{
    nlopt_opt opt = request->opt;
    const double sign = opt->maximize ? -1 : 1;
    forget_last_run(opt);
    *request->value = sign * HUGE_VAL;

    /* The cleanup also runs if a C++ exception of the objective passes through. */
    __attribute__((cleanup(release)))
    run_state run = {.request = *request,
                     .sign = sign,
                     .stopval = sign * opt->stopval,
                     .deadline = opt->maxtime > 0 ? nlopt_qnes_seconds() + opt->maxtime : 0,
                     .residuals = nlopt_qnes_has_residuals(opt) ? opt->qnes.residuals
                                                                : (nlopt_qnes_residuals){0},
                     .constraint_count = nlopt_qnes_count_constraints(opt),
                     .message = calloc(1, sizeof(qnes_error))};
    if (!run.message)
        return nlopt_qnes_refuse(opt, NLOPT_OUT_OF_MEMORY, "%s", qnes_describe(QNES_OUT_OF_MEMORY));

    nlopt_result result = nlopt_qnes_read_parameters(&run);
    if (result == KEEP_GOING)
        result = choose_journal(&run);
    if (result == KEEP_GOING)
        result = nlopt_qnes_create_solver(&run);
    if (result == KEEP_GOING)
        result = allocate_batch(&run);
    if (result == KEEP_GOING)
        result = start_threads(&run);
    if (result == KEEP_GOING)
        result = forgive_local_run(&run, iterate(&run));
    hand_over(&run);
    return result;
}
