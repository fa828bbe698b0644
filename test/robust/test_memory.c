/* Any one allocation of nlopt_optimize may fail, and a long run allocates nothing as it goes.
 * The objective here is bare, since the watched one of run.c allocates too. */
#include <math.h>

#include "heap.h"
#include "shapes.h"
#include "solvers.h"
#include "verdict.h"

enum {
    VARIABLES = 4,
    SHORT_RUN = 600,
    LONG_RUN = 1000000,
    CPU_SECONDS = 100 /* a guard against hangs */
};

typedef enum setting {
    BARE,
    WITH_EVERY_ARRAY, /* NLopt copies the problem, since a variable is fixed */
    WITH_ERROR,       /* the message is allocated too */
    SETTINGS
} setting;

typedef struct scenario {
    const solver *contender;
    setting setting;
    long refused; /* counted from the call of nlopt_optimize; 0: none */
} scenario;

static double kinked(unsigned n, const double *x, double *gradient, void *data)
{
    (void)gradient;
    (void)data;
    return rosenbrock(x, n) + one_norm(x, n);
}

static double never_finite(unsigned n, const double *x, double *gradient, void *data)
{
    return NAN * kinked(n, x, gradient, data);
}

static nlopt_opt configure(const scenario *self)
{
    nlopt_opt opt = solver_create(self->contender, VARIABLES, 1);
    nlopt_set_min_objective(opt, self->setting == WITH_ERROR ? never_finite : kinked, NULL);
    nlopt_set_lower_bounds1(opt, -2);
    nlopt_set_upper_bounds1(opt, 1);
    nlopt_set_maxeval(opt, SHORT_RUN);
    if (self->setting == WITH_EVERY_ARRAY) {
        nlopt_set_lower_bound(opt, 1, 1);
        nlopt_set_initial_step1(opt, 0.5);
        nlopt_set_xtol_abs1(opt, 1e-6);
        nlopt_set_x_weights1(opt, 2);
        nlopt_set_population(opt, 6 * VARIABLES);
    }
    return opt;
}

/* Leaves the number of requests that nlopt_optimize made in outcome->calls. */
static void check_scenario(const void *argument, verdict *outcome)
{
    const scenario *self = argument;
    const long blocks_before = heap.live_blocks;
    nlopt_opt opt = configure(self);
    double x[VARIABLES] = {1, 1, 1, 1};
    double value = NAN;
    heap.requests = 0;
    heap.refused_request = self->refused;
    const nlopt_result result = nlopt_optimize(opt, x, &value);
    heap.refused_request = 0;
    outcome->calls = heap.requests;
    nlopt_destroy(opt);
    if ((result == NLOPT_OUT_OF_MEMORY) != (self->refused > 0))
        blame(outcome, "wrong result", "%d", result);
    if (heap.live_blocks != blocks_before)
        blame(outcome, "leaks", "%ld blocks", heap.live_blocks - blocks_before);
}

static int test_refusals(scenario trial)
{
    verdict warm_up = {0}; /* after which the libraries hold what they keep for good */
    check_scenario(&trial, &warm_up);
    verdict outcome = isolate(check_scenario, &trial, CPU_SECONDS);
    const long requests = outcome.calls;
    if (requests == 0)
        blame(&outcome, "sees no allocation", "heap.c is not in effect");
    int failures = report(&outcome, "%s, setting %d", trial.contender->name, trial.setting);
    for (trial.refused = 1; trial.refused <= requests; trial.refused++) {
        outcome = isolate(check_scenario, &trial, CPU_SECONDS);
        failures += report(&outcome, "%s, setting %d, allocation %ld of %ld refused",
                           trial.contender->name, trial.setting, trial.refused, requests);
    }
    return failures;
}

typedef struct long_run {
    long calls;
    long requests_at_first_call, requests_at_last_call;
} long_run;

static double counting(unsigned n, const double *x, double *gradient, void *data)
{
    long_run *self = data;
    if (++self->calls == 1)
        self->requests_at_first_call = heap.requests;
    self->requests_at_last_call = heap.requests;
    return kinked(n, x, gradient, NULL);
}

/* Only a global run lasts this long. It holds many local ones, and its population grows. */
static void check_long_run(const void *contender, verdict *outcome)
{
    long_run seen = {0};
    nlopt_opt opt = configure(&(scenario){.contender = contender});
    nlopt_set_min_objective(opt, counting, &seen);
    nlopt_set_maxeval(opt, LONG_RUN);
    double x[VARIABLES] = {1, 1, 1, 1};
    double value = NAN;
    const nlopt_result result = nlopt_optimize(opt, x, &value);
    nlopt_destroy(opt);
    if (seen.calls != LONG_RUN)
        blame(outcome, "ends early", "result %d after %ld calls", result, seen.calls);
    if (seen.requests_at_last_call != seen.requests_at_first_call)
        blame(outcome, "allocates as it goes", "%ld times",
              seen.requests_at_last_call - seen.requests_at_first_call);
}

int main(void)
{
    int failures = 0;
    for (int i = 0; i < QNES_SOLVERS; i++)
        for (setting chosen = BARE; chosen < SETTINGS; chosen++)
            failures += test_refusals((scenario){&solvers[i], chosen, 0});
    for (int i = LOCAL_SOLVERS; i < QNES_SOLVERS; i++) {
        const verdict outcome = isolate(check_long_run, &solvers[i], CPU_SECONDS);
        failures += report(&outcome, "a million evaluations, %s", solvers[i].name);
    }
    return failures > 0;
}
