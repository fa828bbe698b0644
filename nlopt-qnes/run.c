/* Sets a run up from an nlopt_opt, and loops over ask, evaluate and tell. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "adapter.h"

static nlopt_result check_request(run_state *run)
{
    nlopt_opt opt = run->request.opt;
    if (opt->m > 0 || opt->p > 0) /* NLopt lets only a redirected algorithm have them */
        return nlopt_qnes_end(run, NLOPT_INVALID_ARGS,
                              "NLOPT_QNES_REPLACE lists %s, but this problem has nonlinear "
                              "constraints, which QN-ES takes only through AUGLAG",
                              nlopt_algorithm_to_string(opt->algorithm));
    if (run->request.local && opt->qnes.journal_path)
        return nlopt_qnes_end(run, NLOPT_INVALID_ARGS,
                              "a local optimiser cannot keep a journal, as each of its runs is "
                              "another problem");
    return nlopt_qnes_read_parameters(run);
}

/* A redirected caller meant its population for another algorithm. */
static size_t population_of(const run_request *request)
{
    if (request->redirected)
        return 0;
    const unsigned own = request->opt->stochastic_population;
    return own > 0 ? own : (size_t)nlopt_stochastic_population;
}

/* Without any budget, the engine gives a global search up when restarts stop paying. It does not
 * know of maxtime, so that has to look like one. */
static uint64_t budget_of(const run_request *request)
{
    if (request->opt->maxeval > 0)
        return (uint64_t)request->opt->maxeval;
    return request->global && request->opt->maxtime > 0 ? UINT64_MAX : 0;
}

static qnes_settings settings_of(const run_state *run, const double *step)
{
    nlopt_opt opt = run->request.opt;
    qnes_settings settings = QNES_SETTINGS_INIT;
    settings.n = opt->n;
    settings.start = run->request.x;
    settings.step = step;
    settings.step_is_default = !opt->dx; /* AUGLAG and MLSL hand on only a step that was set */
    settings.lower = opt->lb;
    settings.upper = opt->ub;

    settings.xtol_abs = opt->xtol_abs;
    settings.xtol_rel = opt->xtol_rel;
    settings.x_weights = opt->x_weights;
    settings.ftol_rel = opt->ftol_rel;
    settings.ftol_abs = opt->ftol_abs;
    settings.maxeval = budget_of(&run->request);
    settings.stopval = run->stopval;

    settings.restarts = run->request.global;
    settings.population = population_of(&run->request);
    settings.workers =
        nlopt_qnes_has_batch_objective(opt) ? opt->qnes.batch_workers : run->parameters.threads;
    settings.seed = run->parameters.seed;
    settings.variant = run->parameters.variant;
    settings.refine_hessian = run->parameters.refine_hessian;
    return settings;
}

/* Bounds like ±1e20 stand in for infinity, but NLopt takes its default step from them. A default
 * this many times the start, and 1, is replaced by that of a free variable. */
static const double MOCK_INFINITY = 1e8;

static nlopt_result get_initial_step(nlopt_opt opt, const double *x, double *step)
{
    const nlopt_result result = nlopt_get_initial_step(opt, x, step);
    for (unsigned i = 0; !opt->dx && i < opt->n; i++)
        if (fabs(step[i]) > MOCK_INFINITY * fmax(fabs(x[i]), 1))
            step[i] = x[i] != 0 ? x[i] : 1;
    return result;
}

static nlopt_result create_solver(run_state *run)
{
    nlopt_opt opt = run->request.opt;
    double *step = calloc(opt->n, sizeof *step);
    if (!step || get_initial_step(opt, run->request.x, step) != NLOPT_SUCCESS) {
        free(step);
        return nlopt_qnes_end_with_status(run, QNES_OUT_OF_MEMORY);
    }
    const qnes_settings settings = settings_of(run, step);
    const qnes_status status = qnes_journal_open(opt->qnes.journal_path, &settings, opt->maximize,
                                                 &run->journal, &run->solver, run->message);
    free(step);
    return nlopt_qnes_result_of(status);
}

static nlopt_result allocate_batch(run_state *run)
{
    const size_t capacity = qnes_max_batch(run->solver);
    run->values = malloc(capacity * (sizeof *run->values + sizeof *run->evaluated));
    if (!run->values)
        return nlopt_qnes_end_with_status(run, QNES_OUT_OF_MEMORY);
    run->evaluated = (bool *)(run->values + capacity);
    return KEEP_GOING;
}

static nlopt_result start_threads(run_state *run)
{
    if (run->parameters.threads == 1)
        return KEEP_GOING;
    run->crew = nlopt_qnes_start_crew(run->parameters.threads, nlopt_qnes_measure_on_thread, run);
    return run->crew ? KEEP_GOING : nlopt_qnes_end_with_status(run, QNES_OUT_OF_MEMORY);
}

/* Among equal values the engine's choice stands: it knows which lies exactly on a bound. */
static void adopt_engine_best(run_state *run)
{
    const double value = qnes_best_value(run->solver);
    if (isfinite(value) && (value <= run->best || !isfinite(run->best)))
        nlopt_qnes_set_best(run, qnes_best_point(run->solver), value);
}

/* A journal that cannot be replayed moves the engine on to its own count and best point. */
static nlopt_result ask(run_state *run)
{
    const qnes_status status =
        qnes_journal_ask(run->journal, run->solver, &run->points, &run->count);
    if (status != QNES_OK || (run->journal && qnes_evaluations(run->solver) != run->evaluations)) {
        nlopt_qnes_set_count(run, qnes_evaluations(run->solver));
        adopt_engine_best(run);
    }
    return status == QNES_OK ? KEEP_GOING : nlopt_qnes_end_with_status(run, status);
}

static void show_progress(const run_state *run)
{
    nlopt_opt opt = run->request.opt;
    const nlopt_qnes_progress progress = {.evaluations = run->evaluations,
                                          .iterations = qnes_iterations(run->solver),
                                          .n = opt->n,
                                          .best_point = run->request.x,
                                          .best_value = *run->request.value,
                                          .step_size = qnes_step_size(run->solver),
                                          .phase = qnes_phase(run->solver)};
    opt->qnes.progress(&progress, opt->qnes.progress_data);
}

static nlopt_result iterate(run_state *run)
{
    nlopt_opt opt = run->request.opt;
    nlopt_result result;
    while ((result = ask(run)) == KEEP_GOING) {
        result = nlopt_qnes_evaluate_batch(run);
        if (opt->qnes.progress) {
            show_progress(run); /* which may force a stop */
            if (result == KEEP_GOING)
                result = nlopt_qnes_check_stopping_rules(run);
        }
        if (result != KEEP_GOING)
            break;
        qnes_tell(run->solver, run->values, run->count); /* the next ask returns any ending */
    }
    return result;
}

/* To AUGLAG and MLSL, a local run without a finite value is one with the worst of values. */
static nlopt_result forgive_local_run(run_state *run, nlopt_result result)
{
    if (!run->request.local || result != NLOPT_FAILURE || isfinite(*run->request.value) ||
        !nlopt_qnes_outer_may_go_on(run->request.opt, run->request.x))
        return result;
    *run->request.value = run->sign * HUGE_VAL;
    return NLOPT_SUCCESS;
}

/* Gives the nlopt_opt the message, and the solver for nlopt_qnes_get_inverse_hessian. */
static void hand_over(run_state *run)
{
    nlopt_opt opt = run->request.opt;
    char *message = run->message->message;
    const char *divergence = qnes_journal_divergence(run->journal);
    if (divergence) {
        const size_t length = strlen(message);
        snprintf(message + length, sizeof run->message->message - length, "; %s", divergence);
    }
    nlopt_unset_errmsg(opt);
    opt->errmsg = message; /* the first member of its allocation */
    run->message = NULL;

    qnes_destroy(opt->qnes.solver); /* that of a run which the objective made on this opt */
    opt->qnes.solver = run->solver;
    opt->qnes.sign = run->sign;
    run->solver = NULL;
}

static void release(run_state *run)
{
    nlopt_qnes_dismiss_crew(run->crew);
    qnes_journal_close(run->journal);
    qnes_destroy(run->solver);
    free(run->values);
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
                     .best = HUGE_VAL,
                     .message = calloc(1, sizeof(qnes_error))};
    if (!run.message)
        return nlopt_qnes_refuse(opt, NLOPT_OUT_OF_MEMORY, "%s", qnes_describe(QNES_OUT_OF_MEMORY));

    nlopt_result result = check_request(&run);
    if (result == KEEP_GOING)
        result = create_solver(&run);
    if (result == KEEP_GOING)
        result = allocate_batch(&run);
    if (result == KEEP_GOING)
        result = start_threads(&run);
    if (result == KEEP_GOING)
        result = forgive_local_run(&run, iterate(&run));
    hand_over(&run);
    return result;
}
