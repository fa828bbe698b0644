/* Each stopping rule ends a run with its own result code, in every variant. */
#include <time.h>

#include "probe.h"

enum {
    N = 3
};

static int variant;

/* Its minimum is not 0, so that a relative tolerance on the value can be met. */
static double raised_rosenbrock(unsigned n, const double *x)
{
    return 1 + rosenbrock(n, x);
}

static void open_variant(probe *p, probe_function function)
{
    probe_open(p, NLOPT_LN_QNES, N, function);
    nlopt_set_param(p->opt, "qnes_variant", variant);
}

static void test_no_rule_ends_at_machine_precision(void)
{
    probe p;
    open_variant(&p, rosenbrock);
    CHECK_EQUAL(probe_run(&p), NLOPT_SUCCESS);
    CHECK(probe_error(&p) < 1e-8);

    const uint64_t trace = p.trace; /* to NLopt, a negative limit is no limit */
    nlopt_set_ftol_rel(p.opt, -1);
    nlopt_set_ftol_abs(p.opt, -1);
    nlopt_set_xtol_rel(p.opt, -1);
    nlopt_set_xtol_abs1(p.opt, -1);
    nlopt_set_maxeval(p.opt, -1);
    nlopt_set_maxtime(p.opt, -1);
    CHECK_EQUAL(probe_run(&p), NLOPT_SUCCESS);
    CHECK(p.trace == trace);
    probe_close(&p);
}

/* The tolerances are loose, as from tighter ones a superlinear step reaches machine precision. */
static void test_tolerances(void)
{
    const struct {
        nlopt_result (*set)(nlopt_opt, double);
        double tolerance;
        nlopt_result result;
    } rules[] = {{nlopt_set_ftol_rel, 1e-6, NLOPT_FTOL_REACHED},
                 {nlopt_set_ftol_abs, 1e-6, NLOPT_FTOL_REACHED},
                 {nlopt_set_xtol_rel, 1e-3, NLOPT_XTOL_REACHED},
                 {nlopt_set_xtol_abs1, 1e-3, NLOPT_XTOL_REACHED}};
    for (size_t i = 0; i < sizeof rules / sizeof *rules; i++) {
        probe p;
        open_variant(&p, raised_rosenbrock);
        probe_run(&p);
        const int calls_without_rule = p.calls;
        rules[i].set(p.opt, rules[i].tolerance);
        CHECK_EQUAL(probe_run(&p), rules[i].result);
        CHECK_MSG(p.calls < calls_without_rule, "%d calls, and %d without the rule", p.calls,
                  calls_without_rule);
        CHECK_NEAR(probe_error(&p), 0, 1e-2);
        probe_close(&p);
    }
}

static const double LARGE = 1e6;

static double rosenbrock_and_a_large_variable(unsigned n, const double *x)
{
    return rosenbrock(n - 1, x) + pow(x[n - 1] - LARGE, 2);
}

/* The large variable dominates the norm of x, and so loosens xtol_rel, unless its weight is 0. */
static void test_x_weights(void)
{
    probe p;
    open_variant(&p, rosenbrock_and_a_large_variable);
    p.start[N - 1] = LARGE;
    nlopt_set_initial_step1(p.opt, 1);
    nlopt_set_xtol_rel(p.opt, 1e-8);

    probe_run(&p);
    const uint64_t without_weights = p.trace;
    nlopt_set_x_weights1(p.opt, 1); /* as nloptr sets them unasked */
    probe_run(&p);
    CHECK(p.trace == without_weights);

    nlopt_set_x_weights1(p.opt, 2);
    CHECK_EQUAL(probe_run(&p), NLOPT_XTOL_REACHED);
    const int calls_when_loose = p.calls;
    nlopt_set_x_weights(p.opt, (double[]){1, 1, 0});
    CHECK(probe_run(&p) > 0);
    CHECK(p.calls > calls_when_loose);
    CHECK_NEAR(p.x[0], 1, 1e-6);
    probe_close(&p);
}

static void test_stopval_stops_at_the_first_such_value(void)
{
    for (int maximize = 0; maximize <= 1; maximize++) {
        probe p;
        open_variant(&p, rosenbrock);
        if (maximize)
            probe_maximize_negative(&p);
        nlopt_set_stopval(p.opt, p.sign * 1e-3);
        CHECK_EQUAL(probe_run(&p), NLOPT_STOPVAL_REACHED);
        CHECK(p.lowest <= 1e-3);

        nlopt_set_maxeval(p.opt, p.calls - 1);
        CHECK_EQUAL(probe_run(&p), NLOPT_MAXEVAL_REACHED);
        CHECK(p.lowest > 1e-3);
        probe_close(&p);
    }
}

static void test_maxeval_and_forced_stop_at_every_call(void)
{
    probe p;
    open_variant(&p, rosenbrock);
    for (int limit = 1; limit <= 40; limit++) {
        p.stop_at = limit;
        nlopt_set_maxeval(p.opt, 0);
        CHECK_EQUAL(probe_run(&p), NLOPT_FORCED_STOP);
        CHECK_EQUAL(p.calls, limit);

        p.stop_at = 0; /* and the next run must not inherit the stop */
        nlopt_set_maxeval(p.opt, limit);
        CHECK_EQUAL(probe_run(&p), NLOPT_MAXEVAL_REACHED);
        CHECK_EQUAL(p.calls, limit);
    }
    probe_close(&p);
}

static double slow_rosenbrock(unsigned n, const double *x)
{
    nanosleep(&(struct timespec){.tv_nsec = 2000000}, NULL);
    return rosenbrock(n, x);
}

/* Three calls take at least 6 ms, however busy the machine is. */
static void test_maxtime(void)
{
    probe p;
    open_variant(&p, slow_rosenbrock);
    nlopt_set_maxtime(p.opt, 0.005);
    CHECK_EQUAL(probe_run(&p), NLOPT_MAXTIME_REACHED);
    CHECK(p.calls >= 1 && p.calls <= 3);
    CHECK_CONTAINS(nlopt_get_errmsg(p.opt), "maxtime");
    probe_close(&p);
}

static double nowhere_evaluable(unsigned n, const double *x)
{
    (void)n, (void)x;
    return NAN;
}

static double slope(unsigned n, const double *x)
{
    return -x[0] - x[n - 1];
}

static void test_endings_without_an_answer(void)
{
    probe p;
    open_variant(&p, nowhere_evaluable);
    CHECK_EQUAL(probe_run_unchecked(&p), NLOPT_FAILURE);
    CHECK_CONTAINS(nlopt_get_errmsg(p.opt), "not finite");
    CHECK(isnan(p.value));

    p.function = slope;
    CHECK_EQUAL(probe_run_unchecked(&p), NLOPT_ROUNDOFF_LIMITED);
    CHECK_CONTAINS(nlopt_get_errmsg(p.opt), "unbounded");
    probe_close(&p);
}

int main(void)
{
    for (variant = QNES_VARIANT_DEFAULT; variant <= QNES_VARIANT_HEES; variant++) {
        fprintf(stderr, "variant %d\n", variant);
        RUN(test_no_rule_ends_at_machine_precision);
        RUN(test_tolerances);
        RUN(test_x_weights);
        RUN(test_stopval_stops_at_the_first_such_value);
        RUN(test_maxeval_and_forced_stop_at_every_call);
        RUN(test_maxtime);
        RUN(test_endings_without_an_answer);
    }
    return check_summary();
}
