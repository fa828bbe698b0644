/* NLOPT_QNES_REPORT: an existing file, which gets a line for each nlopt_optimize of the program.
 * docs/c.md gives the format. The launcher asks for more: a line as each call begins, since an
 * error of the program may keep it from returning, and the fields that write_line adds. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "adapter.h"

enum {
    LINE_SIZE = 400,   /* two names of at most 32 letters, and ten numbers */
    NUMBER_SIZE = 32,  /* a double has at most 24 letters, but a locale's point may be longer */
    EXACT_DIGITS = 17, /* give a double back bit for bit */
    CLOCK_DIGITS = 6
};

typedef struct number_text {
    char letters[NUMBER_SIZE];
} number_text;

/* With a decimal point, whatever the program's locale has in its place. */
static number_text format_number(double number, int digits)
{
    number_text text;
    snprintf(text.letters, sizeof text.letters, "%.*g", digits, number);
    char *point = text.letters + strspn(text.letters, "-0123456789");
    if (isfinite(number) && *point != '\0' && *point != 'e') {
        const char *fraction = point + strcspn(point, "0123456789");
        *point = '.';
        memmove(point + 1, fraction, strlen(fraction) + 1);
    }
    return text;
}

typedef enum reader {
    USER,
    LAUNCHER,
    COMPARISON /* the launcher, which will show the violation */
} reader;

static reader find_reader(void)
{
    char *mode = nlopt_qnes_copy_variable("NLOPT_QNES_LAUNCHER_MODE");
    const reader found = !mode ? USER : strcmp(mode, "compare") == 0 ? COMPARISON : LAUNCHER;
    free(mode);
    return found;
}

typedef struct call_state {
    const char *result;
    int evaluations;
    double value, violation, seconds;
} call_state;

/* A report that cannot be written does not spoil the optimisation. */
static void write_line(const call_report *call, call_state state, bool for_launcher)
{
    char *path = nlopt_qnes_copy_variable("NLOPT_QNES_REPORT");
    if (!path)
        return;
    nlopt_opt opt = call->opt;
    char extra[LINE_SIZE / 2] = "";
    if (for_launcher) /* the time and the address make a key for the call */
        snprintf(extra, sizeof extra, " %s@%p %d %lu %s",
                 format_number(call->started, EXACT_DIGITS).letters, (void *)opt, call->role.inner,
                 (unsigned long)nlopt_qnes_count_constraints(opt),
                 format_number(state.violation, EXACT_DIGITS).letters);
    char line[LINE_SIZE];
    snprintf(line, sizeof line, "%s %d %u %d %s %s %s%s\n",
             nlopt_algorithm_to_string(opt->algorithm), call->role.redirected, opt->n,
             state.evaluations, format_number(state.value, EXACT_DIGITS).letters, state.result,
             format_number(state.seconds, CLOCK_DIGITS).letters, extra);
    nlopt_qnes_append_line(path, line);
    free(path);
}

call_report nlopt_qnes_report_beginning(nlopt_opt opt, qnes_role role)
{
    const call_report call = {.opt = opt, .role = role, .started = nlopt_qnes_seconds()};
    if (find_reader() != USER)
        write_line(&call, (call_state){.result = "UNFINISHED"}, true);
    return call;
}

/* NLopt's own algorithms keep no values of the constraints, so these are called once more. */
static double final_violation(const call_report *call, const double *x, nlopt_result result)
{
    nlopt_opt opt = call->opt;
    if (nlopt_qnes_count_constraints(opt) == 0)
        return 0;
    if (call->role.runs && !call->role.inner && opt->qnes.solver)
        return nlopt_qnes_violation(opt, qnes_best_constraints(opt->qnes.solver), false);
    const bool may_call = result > 0 || result == NLOPT_ROUNDOFF_LIMITED;
    return may_call ? nlopt_qnes_violation_at(opt, x, false) : NAN;
}

void nlopt_qnes_report_end(const call_report *call, const double *x, double value,
                           nlopt_result result)
{
    const reader audience = find_reader();
    const char *name = nlopt_result_to_string(result);
    call_state state = {.result = name ? name : "FAILURE",
                        .evaluations = call->opt->numevals,
                        .value = value,
                        .seconds = nlopt_qnes_seconds() - call->started};
    if (audience == COMPARISON)
        state.violation = final_violation(call, x, result);
    write_line(call, state, audience != USER);
}
