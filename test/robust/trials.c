/* How a hard case is run and judged. */
#include <math.h>
#include <qnes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cases.h"

enum {
    CASE_CPU_SECONDS = SLOWED ? 100 : 5, /* a guard against hangs: a case takes milliseconds */
    GLOBAL_MAXEVAL = 1500,               /* a global run spends all it has */
    TOO_MANY_VARIABLES = 65536           /* the first n whose square overflows 32 bits */
};

/* A tolerance bounds the last steps, not the error. An error this many times larger is a lie. */
static const double tolerance_slack = 100;

/* Stands in for a missing bound of a global run, in multiples of the problem's own sizes. */
static const double global_box_width = 10;

static void check_distance(const hard_case *row, const ending *end, const char *fault,
                           verdict *outcome)
{
    const problem *task = &row->problem;
    for (unsigned i = 0; i < task->n; i++) {
        const double right = pattern_at(&row->answer.point, i, pattern_at(&task->centre, i, 0));
        const bool on_bound =
            right == pattern_at(&task->lower, i, NAN) || right == pattern_at(&task->upper, i, NAN);
        char why[96];
        snprintf(why, sizeof why, "x[%u] is %.17g, not %.17g", i, end->x[i], right);
        if (fabs(end->x[i] - right) > row->answer.distance * pattern_at(&task->unit, i, 1))
            blame_ending(outcome, fault, why, end, task->n);
        else if (on_bound && end->x[i] != right)
            blame_ending(outcome, "not on the bound", why, end, task->n);
    }
}

static void check_place(const hard_case *row, const ending *end, verdict *outcome)
{
    const answer *right = &row->answer;
    const unsigned n = row->problem.n;
    const char *fault = claims_convergence(end->result) ? "false convergence" : "does not arrive";
    char why[96];
    snprintf(why, sizeof why, "the clean value %.12g is not below %.12g", end->clean_value,
             right->value_below);
    if (right->value_below != 0 && !(end->clean_value < right->value_below))
        blame_ending(outcome, fault, why, end, n);
    if (right->distance > 0)
        check_distance(row, end, fault, outcome);
    for (unsigned i = 0; right->is_start && i < n; i++)
        if (end->x[i] != pattern_at(&row->problem.start, i, 0))
            blame_ending(outcome, "leaves the start", "nothing is better", end, n);
}

static void check_result(const hard_case *row, const ending *end, verdict *outcome)
{
    const answer *right = &row->answer;
    const unsigned n = row->problem.n;
    if (right->result == CLAIMS_NONE && claims_convergence(end->result))
        blame_ending(outcome, "false convergence", "there is no minimum", end, n);
    if (right->result == CONVERGES && !claims_convergence(end->result))
        blame_ending(outcome, "does not stop", "it should converge", end, n);
    if (right->most_calls > 0 && end->calls > right->most_calls)
        blame_ending(outcome, "too many calls", "it should give up sooner", end, n);
}

static void with_one_run(const hard_case *row, const attempt *how, verdict *outcome)
{
    const ending end = run(&row->problem, how, outcome);
    check_place(row, &end, outcome);
    check_result(row, &end, outcome);
}

void with_each_tiny_budget(const hard_case *row, const attempt *how, verdict *outcome)
{
    problem task = row->problem;
    stopping_rules rules = *rules_of(&task);
    task.rules = &rules;
    for (rules.maxeval = 1; rules.maxeval <= 2 * (int)task.n + 3; rules.maxeval++) {
        const ending end = run(&task, how, outcome);
        if (end.result != NLOPT_MAXEVAL_REACHED)
            blame_ending(outcome, "wrong reason", "the budget ran out", &end, task.n);
    }
}

/* The distance from the minimum at the centre, in multiples of the one tolerance that is set. */
static double error_in_tolerances(const problem *task, const ending *end)
{
    const stopping_rules *rules = task->rules;
    double total_error = 0, largest_error = 0, size = 0;
    for (unsigned i = 0; i < task->n; i++) {
        const double right = pattern_at(&task->centre, i, 0);
        total_error += fabs(end->x[i] - right);
        largest_error = fmax(largest_error, fabs(end->x[i] - right));
        size += fabs(right);
    }
    if (rules->xtol_rel > 0)
        return total_error / (rules->xtol_rel * size);
    if (rules->xtol_abs > 0)
        return largest_error / rules->xtol_abs;
    return end->clean_value / (rules->ftol_abs + rules->ftol_rel * task->offset);
}

void with_each_everyday_tolerance(const hard_case *row, const attempt *how, verdict *outcome)
{
    static const struct {
        const char *name;
        stopping_rules rules;
    } everyday[] = {
        {"xtol_rel 1e-4", {.xtol_rel = 1e-4}}, {"xtol_rel 1e-6", {.xtol_rel = 1e-6}},
        {"xtol_rel 1e-8", {.xtol_rel = 1e-8}}, {"xtol_abs 1e-6", {.xtol_abs = 1e-6}},
        {"ftol_abs 1e-8", {.ftol_abs = 1e-8}}, {"ftol_rel 1e-8", {.ftol_rel = 1e-8}},
    };
    for (size_t i = 0; i < LENGTH(everyday) && !outcome->fault; i++) {
        problem task = row->problem;
        stopping_rules rules = everyday[i].rules;
        rules.maxeval = rules_of(&task)->maxeval;
        task.rules = &rules;
        task.offset = rules.ftol_rel > 0 ? 1 : 0; /* nothing is small relative to 0 */
        const ending end = run(&task, how, outcome);
        const double error = error_in_tolerances(&task, &end);
        char why[96];
        snprintf(why, sizeof why, "the error is %.3g times %s", error, everyday[i].name);
        if (!claims_convergence(end.result))
            blame_ending(outcome, "does not stop", why, &end, task.n);
        if (!(error <= tolerance_slack))
            blame_ending(outcome, "false convergence", why, &end, task.n);
    }
}

static double stop_at_once(unsigned n, const double *x, double *gradient, void *opt)
{
    (void)n;
    (void)gradient;
    nlopt_force_stop(opt);
    return x[0];
}

void with_too_many_variables(const hard_case *row, const attempt *how, verdict *outcome)
{
    (void)row;
    static double x[TOO_MANY_VARIABLES];
    cap_memory();
    nlopt_opt opt = solver_create(how->solver, TOO_MANY_VARIABLES, how->seed);
    nlopt_set_min_objective(opt, stop_at_once, opt);
    nlopt_set_lower_bounds1(opt, -10);
    nlopt_set_upper_bounds1(opt, 10);
    nlopt_set_maxeval(opt, GLOBAL_MAXEVAL);
    double value = 0;
    const nlopt_result result = nlopt_optimize(opt, x, &value);
    const char *message = nlopt_get_errmsg(opt);
    char limit[16];
    snprintf(limit, sizeof limit, "%d", QNES_MAX_DIMENSION);
    if (result > 0 || result == NLOPT_FORCED_STOP)
        blame(outcome, "accepts it", "result %d", result);
    if (!message || !strstr(message, limit))
        blame(outcome, "names no limit", "result %d, \"%s\"", result, message ? message : "");
    nlopt_destroy(opt);
}

static void close_open_bounds(problem *task, unsigned seed)
{
    instance box;
    instance_open(&box, task, seed);
    for (unsigned i = 0; i < task->n; i++) {
        const double reach =
            global_box_width * (fabs(box.start[i]) + fabs(pattern_at(&task->centre, i, 0)) +
                                pattern_at(&task->unit, i, 1));
        task->lower.values[i] = isfinite(box.lower[i]) ? box.lower[i] : -reach;
        task->upper.values[i] = isfinite(box.upper[i]) ? box.upper[i] : reach;
    }
    task->lower.count = task->upper.count = task->n;
    instance_close(&box);
}

static void with_guarantees_alone(const hard_case *row, const attempt *how, verdict *outcome)
{
    hard_case adapted = *row;
    stopping_rules rules = *rules_of(&row->problem);
    adapted.problem.rules = &rules;
    if (how->solver->algorithm == NLOPT_GN_QNES) {
        close_open_bounds(&adapted.problem, how->seed);
        rules.maxeval = GLOBAL_MAXEVAL;
    }
    if (row->trial == with_each_tiny_budget || row->trial == with_too_many_variables)
        row->trial(&adapted, how, outcome);
    else
        run(&adapted.problem, how, outcome);
}

typedef struct job {
    trial_function *trial;
    const hard_case *row;
    const attempt *how;
} job;

static void do_job(const void *argument, verdict *outcome)
{
    const job *self = argument;
    self->trial(self->row, self->how, outcome);
}

static verdict try_job(job work)
{
    if (!work.how->dump)
        return isolate(do_job, &work, CASE_CPU_SECONDS);
    verdict outcome = {0};
    do_job(&work, &outcome);
    return outcome;
}

verdict try_for_answer(const hard_case *row, const attempt *how)
{
    return try_job((job){row->trial ? row->trial : with_one_run, row, how});
}

verdict try_for_guarantees(const hard_case *row, const attempt *how)
{
    return try_job((job){with_guarantees_alone, row, how});
}
