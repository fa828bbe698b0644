#include "run.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#ifndef _WIN32
#include <sys/wait.h>
#endif

run_plan usual_plan(void)
{
    static const double start[] = {-1.2, 1};
    static const double step[] = {0.5, 0.5};
    static const double lower[] = {-2, -HUGE_VAL};
    static const double upper[] = {HUGE_VAL, 3};
    run_plan plan = {.path = scratch_path(), .trusts = true, .settings = QNES_SETTINGS_INIT};
    plan.settings.n = VARIABLES;
    plan.settings.start = start;
    plan.settings.step = step;
    plan.settings.lower = lower;
    plan.settings.upper = upper;
    plan.settings.seed = 7;
    plan.settings.maxeval = BUDGET;
    return plan;
}

run_plan constrained_plan(void)
{
    run_plan plan = usual_plan();
    plan.settings.inequalities = 1;
    plan.settings.equalities = 1;
    return plan;
}

/* The start meets both exactly. */
static void evaluate_constraints(const run_plan *plan, const double *x, double *constraints)
{
    constraints[0] = x[0] + 0.7;
    constraints[1] = (x[1] - 1) + (x[0] + 1.2) / 3 + plan->shift;
}

static double evaluate(const run_plan *plan, const double *x)
{
    if (x[0] < -1.5)
        return NAN;
    const double value = 100 * pow(x[1] - x[0] * x[0], 2) + pow(1 - x[0], 2);
    return plan->distort ? plan->distort(value) : value;
}

/* The squares of the first two sum to Rosenbrock's function, and the others vanish where it does.
 */
static void evaluate_residuals(const run_plan *plan, const double *x, double *residuals)
{
    residuals[0] = x[0] < -1.5 ? NAN : (plan->flips ? -10 : 10) * (x[1] - x[0] * x[0]);
    residuals[1] = 1 - x[0];
    for (size_t i = 2; i < plan->settings.residuals; i++)
        residuals[i] = (x[0] - x[1]) / (double)i;
    for (size_t i = 0; plan->distort && i < plan->settings.residuals; i++)
        residuals[i] = plan->distort(residuals[i]);
}

static bool is_outside(const qnes_settings *settings, const double *x)
{
    bool outside = false;
    for (size_t i = 0; i < VARIABLES; i++)
        outside |= (settings->lower && x[i] < settings->lower[i]) ||
                   (settings->upper && x[i] > settings->upper[i]);
    return outside;
}

static size_t width_of(const run_plan *plan)
{
    return plan->settings.residuals > 0 ? plan->settings.residuals : 1;
}

static bool recall(const run_plan *plan, const qnes_journal *journal, size_t i, double *results,
                   double *constraints)
{
    if (plan->settings.residuals > 0)
        return qnes_journal_recall_residuals(journal, i, results, constraints);
    return constraints ? qnes_journal_recall_constrained(journal, i, results, constraints)
                       : qnes_journal_recall(journal, i, results);
}

/* Windows cannot fork a process to be killed, so there the run is only left. */
static qnes_status cut_off(void)
{
#ifndef _WIN32
    (void)raise(SIGKILL);
#endif
    return QNES_WRONG_ORDER;
}

static qnes_status run_batch(const run_plan *plan, qnes_journal *journal, qnes_solver *solver,
                             double *values, run_outcome *outcome)
{
    const double *points = NULL;
    size_t count = 0;
    qnes_status status = qnes_journal_ask(journal, solver, &points, &count);
    double *constraints = plan->settings.equalities > 0 ? values + count * width_of(plan) : NULL;
    for (size_t done = 0; done < count && status == QNES_OK; done++) {
        const size_t i = plan->backwards ? count - 1 - done : done;
        double *row = constraints ? constraints + i * CONSTRAINTS : NULL;
        double *results = values + i * width_of(plan);
        const double *x = points + i * VARIABLES;
        if (recall(plan, journal, i, results, row))
            continue;
        if (++outcome->calls == plan->calls_to_live)
            return cut_off();
        outcome->repeats += qnes_journal_is_verifying(journal);
        outcome->outside += is_outside(&plan->settings, x);
        if (row)
            evaluate_constraints(plan, x, row);
        if (plan->settings.residuals > 0) {
            evaluate_residuals(plan, x, results);
            status = qnes_journal_record_residuals(journal, i, results, row, &outcome->error);
        } else {
            *results = evaluate(plan, x);
            status = qnes_journal_record_constrained(journal, i, *results, row, &outcome->error);
        }
    }
    return status == QNES_OK ? qnes_tell_constrained(solver, values, constraints, count) : status;
}

run_outcome run(run_plan plan)
{
    run_outcome outcome = {0};
    qnes_journal *journal = NULL;
    qnes_solver *solver = NULL;
    outcome.status = qnes_journal_open(plan.path, &plan.settings, plan.maximize, &journal, &solver,
                                       &outcome.error);
    if (outcome.status != QNES_OK)
        return outcome;
    if (plan.trusts)
        qnes_journal_set_verify(journal, 0);
    double *values =
        calloc(qnes_max_batch(solver) * (width_of(&plan) + CONSTRAINTS), sizeof *values);
    if (!values)
        abort();
    while (outcome.status == QNES_OK)
        outcome.status = run_batch(&plan, journal, solver, values, &outcome);
    outcome.evaluations = qnes_evaluations(solver);
    outcome.value = qnes_best_value(solver);
    memcpy(outcome.point, qnes_best_point(solver), sizeof outcome.point);
    outcome.diverged = qnes_journal_divergence(journal) != NULL;
    if (outcome.diverged)
        (void)snprintf(outcome.error.message, sizeof outcome.error.message, "%s",
                       qnes_journal_divergence(journal));
    free(values);
    qnes_journal_close(journal);
    qnes_destroy(solver);
    return outcome;
}

run_outcome run_without_journal(run_plan plan)
{
    plan.path = NULL;
    return run(plan);
}

bool kill_during_call(run_plan plan, long call)
{
    plan.calls_to_live = call;
#ifdef _WIN32
    return run(plan).calls == call;
#else
    const pid_t child = fork();
    if (child == 0) {
        (void)run(plan);
        _exit(EXIT_FAILURE);
    }
    int status = 0;
    return waitpid(child, &status, 0) == child && WIFSIGNALED(status) &&
           WTERMSIG(status) == SIGKILL;
#endif
}

bool same_result(run_outcome left, run_outcome right)
{
    return left.status > QNES_OK && left.status == right.status &&
           left.evaluations == right.evaluations && left.value == right.value &&
           left.point[0] == right.point[0] && left.point[1] == right.point[1];
}

/* The minimal standard generator of Park and Miller. */
double uniform(void)
{
    const uint64_t modulus = 2147483647;
    static uint64_t state = 123456789;
    state = state * 48271 % modulus;
    return (double)state / (double)modulus;
}

static void remove_scratch(void)
{
    (void)remove(scratch_path());
}

const char *scratch_path(void)
{
    static char path[64];
    if (path[0] == '\0') {
        (void)snprintf(path, sizeof path, "scratch-%ld.csv", (long)getpid());
        (void)atexit(remove_scratch);
    }
    return path;
}

static size_t read_into(const char *path, char *text)
{
    FILE *file = fopen(path, "rb");
    if (!text || !file)
        abort();
    const size_t length = fread(text, 1, TEXT_CAPACITY - 1, file);
    text[length] = '\0';
    (void)fclose(file);
    return length;
}

char *load(const char *path)
{
    char *text = malloc(TEXT_CAPACITY);
    (void)read_into(path, text);
    return text;
}

void save(const char *text, size_t length)
{
    FILE *file = fopen(scratch_path(), "wb");
    if (!file || fwrite(text, 1, length, file) != length || fclose(file) != 0)
        abort();
}

void save_text(const char *text)
{
    save(text, strlen(text));
}

void save_copy_of(const char *path)
{
    char *text = load(path);
    save_text(text);
    free(text);
}

bool file_holds(const char *text, size_t length)
{
    static char held[TEXT_CAPACITY];
    return read_into(scratch_path(), held) == length && memcmp(held, text, length) == 0;
}

bool replace_all(char *text, const char *from, const char *to)
{
    const size_t old_length = strlen(from);
    const size_t new_length = strlen(to);
    const bool found = strstr(text, from) != NULL;
    for (char *at = strstr(text, from); at; at = strstr(at + new_length, from)) {
        memmove(at + new_length, at + old_length, strlen(at + old_length) + 1);
        for (size_t i = 0; i < new_length; i++)
            at[i] = to[i];
    }
    return found;
}

static void count_row(const qnes_journal_row *row, void *count)
{
    (void)row;
    ++*(long *)count;
}

long count_rows(void)
{
    long count = 0;
    return qnes_journal_read(scratch_path(), count_row, &count, NULL) == QNES_OK ? count : -1;
}
