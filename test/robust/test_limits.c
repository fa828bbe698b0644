/* Large problems work, and too large ones are refused, within 1 GiB of address space. */
#include <limits.h>
#include <qnes.h>
#include <stdio.h>
#include <string.h>

#include "problem.h"
#include "solvers.h"
#include "verdict.h"

enum {
    LARGE = 2000,
    HUGE_N = 1000000,
    MOST_BATCH_NUMBERS = 200000000, /* the stated limit on the population times n */
    CPU_SECONDS = 200               /* a guard against hangs */
};

typedef struct size_case {
    const char *name;
    int solver; /* an index into `solvers` */
    unsigned n, population;
    int maxeval;
    nlopt_result result;
    int named_limit; /* of a refusal */
} size_case;

/* The stopval of a case that must reach one; each starts above 1. */
static const double solved = 1e-10;

/* clang-format off */
static const size_case size_cases[] = {
    {"n = 2,000", 0, LARGE, 0, 20 * LARGE, NLOPT_STOPVAL_REACHED, 0},
    {"the largest population", 2, 2, QNES_MAX_POPULATION, 2 * QNES_MAX_POPULATION,
     NLOPT_MAXEVAL_REACHED, 0},
    {"n just past the limit", 0, QNES_MAX_DIMENSION + 1, 0, 1, NLOPT_INVALID_ARGS,
     QNES_MAX_DIMENSION},
    {"n = 1,000,000", LOCAL_SOLVERS, HUGE_N, 0, 1, NLOPT_INVALID_ARGS, QNES_MAX_DIMENSION},
    {"a population just past the limit", 0, 2, QNES_MAX_POPULATION + 1, 1, NLOPT_INVALID_ARGS,
     QNES_MAX_POPULATION},
    {"a population of UINT_MAX", 1, 2, UINT_MAX, 1, NLOPT_INVALID_ARGS, QNES_MAX_POPULATION},
    {"too many numbers in a batch", 1, QNES_MAX_DIMENSION, QNES_MAX_POPULATION, 1,
     NLOPT_INVALID_ARGS, MOST_BATCH_NUMBERS},
#if CAN_CAP_MEMORY
    {"within the limits, but not the memory", 1, QNES_MAX_DIMENSION, 0, 1, NLOPT_OUT_OF_MEMORY, 0},
#endif
};
/* clang-format on */

/* Neighbours are coupled, so that no single frame along the axes solves it. */
static double chain(unsigned n, const double *x, double *gradient, void *calls)
{
    (void)gradient;
    ++*(long *)calls;
    double sum = 0;
    for (unsigned i = 0; i < n; i++) {
        const double residual = x[i] - 1 + (i > 0 ? 0.01 * (x[i - 1] - 1) : 0);
        sum += (1 + i % 7) * residual * residual;
    }
    return sum;
}

static void check_size(const void *argument, verdict *outcome)
{
    const size_case *row = argument;
    static double x[HUGE_N];
    memset(x, 0, sizeof x);
    cap_memory();
    nlopt_opt opt = solver_create(&solvers[row->solver], row->n, 1);
    nlopt_set_min_objective(opt, chain, &outcome->calls);
    nlopt_set_lower_bounds1(opt, -5);
    nlopt_set_upper_bounds1(opt, 5);
    nlopt_set_population(opt, row->population);
    nlopt_set_maxeval(opt, row->maxeval);
    nlopt_set_stopval(opt, solved);
    double value = 0;
    const nlopt_result result = nlopt_optimize(opt, x, &value);
    const char *message = nlopt_get_errmsg(opt) ? nlopt_get_errmsg(opt) : "";
    char limit[16];
    snprintf(limit, sizeof limit, "%d", row->named_limit);
    if (result != row->result || (result < 0 && outcome->calls > 0))
        blame(outcome, "wrong result", "%d \"%s\", f = %g after %ld calls", result, message, value,
              outcome->calls);
    if (row->named_limit > 0 && !strstr(message, limit))
        blame(outcome, "names no limit", "\"%s\" lacks %s", message, limit);
    nlopt_destroy(opt);
}

int main(void)
{
    int failures = 0;
    for (size_t i = 0; i < LENGTH(size_cases); i++) {
        const verdict outcome = isolate(check_size, &size_cases[i], CPU_SECONDS);
        failures += report(&outcome, "%s", size_cases[i].name);
    }
    return failures > 0;
}
