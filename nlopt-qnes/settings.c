/* Makes the engine's solver, and its journal, from what an nlopt_opt says. */
#include <math.h>
#include <stdlib.h>

#include "adapter.h"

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

static qnes_settings settings_of(const run_state *run, const double *step, const double *tolerances)
{
    nlopt_opt opt = run->request.opt;
    qnes_settings settings = QNES_SETTINGS_INIT;
    settings.n = opt->n;
    settings.start = run->request.x;
    settings.step = step;
    settings.step_is_default = !opt->dx; /* AUGLAG and MLSL hand on only a step that was set */
    settings.lower = opt->lb;
    settings.upper = opt->ub;

    settings.residuals = run->residuals.count;
    settings.inequalities = nlopt_qnes_count_inequalities(opt);
    settings.equalities = run->constraint_count - settings.inequalities;
    settings.constraint_tol = tolerances;
    settings.keep_feasible = 1;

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

/* A start that meets an equality to rounding may be moved by this many initial steps unremarked. */
static const double SLIGHT_MOVE = 1e-8;

static bool start_was_moved(const qnes_solver *solver, const qnes_settings *settings)
{
    for (size_t i = 0; solver && settings->linear && i < settings->n; i++) {
        const double move = fabs(qnes_best_point(solver)[i] - settings->start[i]);
        if (settings->lower[i] < settings->upper[i] && move > SLIGHT_MOVE * fabs(settings->step[i]))
            return true;
    }
    return false;
}

static nlopt_result open_solver(run_state *run, const qnes_settings *settings)
{
    const qnes_status status = qnes_journal_open(run->journal_path, settings, run->sign < 0,
                                                 &run->journal, &run->solver, run->message);
    qnes_journal_set_verify(run->journal, run->parameters.verify_journal);
    run->start_was_moved = start_was_moved(run->solver, settings);
    return nlopt_qnes_result_of(status);
}

nlopt_result nlopt_qnes_create_solver(run_state *run)
{
    nlopt_opt opt = run->request.opt;
    double *step = calloc(opt->n + run->constraint_count, sizeof *step);
    const double **rows = calloc(run->constraint_count + 1, sizeof *rows);
    nlopt_result result;
    if (step && rows && get_initial_step(opt, run->request.x, step) == NLOPT_SUCCESS) {
        double *tolerances = step + opt->n;
        nlopt_qnes_get_tolerances(opt, tolerances);
        qnes_settings settings = settings_of(run, step, tolerances);
        settings.linear = nlopt_qnes_get_linear_rows(opt, rows) ? rows : NULL;
        result = open_solver(run, &settings);
    } else {
        result = nlopt_qnes_end_with_status(run, QNES_OUT_OF_MEMORY);
    }
    free(rows);
    free(step);
    return result;
}
