/* QN-ES as the local optimiser of AUGLAG and MLSL. */
#include <limits.h>

#include "probe.h"

static void open_constrained(probe *p, const char *parameter, double value)
{
    probe_open(p, NLOPT_AUGLAG, 2, bowl);
    nlopt_add_equality_constraint(p->opt, sum_is_one, NULL, 1e-8);
    nlopt_set_xtol_rel(p->opt, 1e-8);
    nlopt_set_maxeval(p->opt, 20000);
    probe_set_local_optimizer(p, NLOPT_LN_QNES, parameter, value);
}

/* The basin at the start is the shallower one. The other has its floor, 0, at (-2, -2). */
static double two_basins(unsigned n, const double *x)
{
    return fmin(1 + bowl(n, x), pow(x[0] + 2, 2) + pow(x[1] + 2, 2));
}

static void test_auglag(void)
{
    probe p;
    open_constrained(&p, NULL, 0);
    CHECK(probe_run_unchecked(&p) > 0);
    CHECK_NEAR(p.x[0], 1.0 / 3, 1e-6);
    CHECK_NEAR(p.x[1], 2.0 / 3, 1e-6);
    CHECK_EQUAL(nlopt_get_numevals(p.opt), p.calls);

    p.stop_at = 12;
    CHECK_EQUAL(probe_run_unchecked(&p), NLOPT_FORCED_STOP);
    CHECK_EQUAL(p.calls, 12);
    probe_close(&p);
}

static void test_mlsl(void)
{
    probe p;
    probe_open(&p, NLOPT_G_MLSL_LDS, 2, two_basins);
    p.start[0] = p.start[1] = 2;
    nlopt_set_lower_bounds1(p.opt, -3);
    nlopt_set_upper_bounds1(p.opt, 4);
    nlopt_set_maxeval(p.opt, 2000);
    probe_set_local_optimizer(&p, NLOPT_LN_QNES, NULL, 0);
    CHECK_EQUAL(probe_run_unchecked(&p), NLOPT_MAXEVAL_REACHED);
    CHECK_EQUAL(p.calls, 2000);
    CHECK_NEAR(p.x[0], -2, 1e-6);
    CHECK_NEAR(p.x[1], -2, 1e-6);
    probe_close(&p);
}

static double outside; /* the value that stands for none */

static double rosenbrock_in_a_disc(unsigned n, const double *x)
{
    return x[0] * x[0] + x[1] * x[1] > 1 ? outside : rosenbrock(n, x);
}

static void open_wide_mlsl(probe *p, probe_function function)
{
    probe_open(p, NLOPT_G_MLSL_LDS, 2, function);
    nlopt_set_lower_bounds1(p->opt, -20);
    nlopt_set_upper_bounds1(p->opt, 20);
    nlopt_set_maxeval(p->opt, 10000);
    probe_set_local_optimizer(p, NLOPT_LN_QNES, NULL, 0);
}

static void test_mlsl_goes_on_after_runs_without_a_value(void)
{
    const double stand_ins[] = {HUGE_VAL, NAN, -HUGE_VAL};
    for (int i = 0; i < 2 * 3; i++) {
        probe p;
        outside = stand_ins[i % 3];
        open_wide_mlsl(&p, rosenbrock_in_a_disc);
        if (i >= 3)
            probe_maximize_negative(&p);
        CHECK_EQUAL(probe_run_unchecked(&p), NLOPT_MAXEVAL_REACHED);
        CHECK_NEAR(p.sign * p.value, 0.045675, 1e-4);
        probe_close(&p);
    }
}

static int outage; /* calls that will still fail */

static double bowl_after_an_outage(unsigned n, const double *x)
{
    return outage-- > 0 ? NAN : bowl(n, x);
}

static void test_auglag_goes_on_after_a_run_without_a_value(void)
{
    probe p;
    probe_open(&p, NLOPT_LN_QNES, 2, bowl_after_an_outage);
    outage = INT_MAX;
    CHECK_EQUAL(probe_run_unchecked(&p), NLOPT_FAILURE);
    outage = p.calls + 2; /* a whole local run, and AUGLAG's own calls around it */
    probe_close(&p);

    open_constrained(&p, NULL, 0);
    p.function = bowl_after_an_outage;
    CHECK(probe_run_unchecked(&p) > 0);
    CHECK_NEAR(p.x[0], 1.0 / 3, 1e-6);
    probe_close(&p);
}

static void test_no_value_at_all_is_no_success(void)
{
    for (int mlsl = 0; mlsl <= 1; mlsl++) {
        probe p;
        if (mlsl) {
            open_wide_mlsl(&p, bowl);
        } else {
            open_constrained(&p, NULL, 0);
            nlopt_set_maxeval(p.opt, 0);
        }
        p.function = bowl_after_an_outage;
        outage = INT_MAX;
        CHECK_EQUAL(probe_run_unchecked(&p), NLOPT_FAILURE);
        CHECK_CONTAINS(nlopt_get_errmsg(p.opt), "not finite");
        probe_close(&p);
    }
}

static double beyond_rounded_cube(unsigned n, const double *x, double *gradient, void *limit)
{
    (void)gradient;
    double sum = 0;
    for (unsigned i = 0; i < n; i++)
        sum += pow(x[i], 4);
    return sum - *(double *)limit;
}

static double first_two_differ(unsigned n, const double *x, double *gradient, void *data)
{
    (void)n, (void)gradient, (void)data;
    return x[0] - x[1];
}

static void open_with_inequality(probe *p, double *limit, int local_budget)
{
    probe_open(p, NLOPT_AUGLAG_EQ, 5, bowl);
    for (int i = 0; i < 5; i++)
        p->start[i] = 5 + 0.1 * i;
    nlopt_add_inequality_constraint(p->opt, beyond_rounded_cube, limit, 1e-6);
    nlopt_add_equality_constraint(p->opt, first_two_differ, NULL, 1e-6);
    nlopt_set_xtol_rel(p->opt, 1e-6);
    nlopt_set_maxeval(p->opt, 3000);
    nlopt_opt local = nlopt_create(NLOPT_LN_QNES, 5);
    nlopt_set_xtol_rel(local, 1e-8);
    nlopt_set_maxeval(local, local_budget);
    nlopt_set_local_optimizer(p->opt, local);
    nlopt_destroy(local);
}

static void test_auglag_eq_goes_on_after_a_run_that_is_still_infeasible(void)
{
    double limit = 1;
    for (int maximize = 0; maximize <= 1; maximize++) {
        probe p;
        open_with_inequality(&p, &limit, 14);
        if (maximize)
            probe_maximize_negative(&p);
        CHECK_MSG(probe_run_unchecked(&p) > 0, "%s", nlopt_get_errmsg(p.opt));
        CHECK(beyond_rounded_cube(5, p.x, NULL, &limit) <= 1e-6);
        CHECK_EQUAL(p.value, p.sign * bowl(5, p.x));
        nlopt_set_maxeval(p.opt, 1 + 14 + 1); /* one local run is indeed too few */
        CHECK_EQUAL(probe_run_unchecked(&p), NLOPT_FAILURE);
        probe_close(&p);
    }
}

/* This start has the least value of all, and meets the equality. */
static void test_auglag_eq_does_not_keep_an_infeasible_start(void)
{
    double limit = 1;
    probe p;
    open_with_inequality(&p, &limit, 0);
    for (int i = 0; i < 5; i++)
        p.start[i] = 1;
    CHECK(probe_run_unchecked(&p) > 0);
    CHECK_NEAR(beyond_rounded_cube(5, p.x, NULL, &limit), 0, 2e-6);
    probe_close(&p);
}

static void test_auglag_eq_without_a_feasible_point_is_no_success(void)
{
    double limit = -1;
    for (int i = 0; i < 3; i++) {
        probe p;
        open_with_inequality(&p, &limit, i == 2 ? 0 : 14);
        nlopt_set_maxeval(p.opt, i == 0 ? 100 : 0);
        CHECK_EQUAL(probe_run_unchecked(&p), NLOPT_FAILURE);
        CHECK_CONTAINS(nlopt_get_errmsg(p.opt), "inequalit");
        probe_close(&p);
    }
}

static void test_errors_reach_the_outer_optimiser(void)
{
    probe p;
    open_constrained(&p, "qnes_sead", 1);
    CHECK_EQUAL(probe_run_unchecked(&p), NLOPT_INVALID_ARGS);
    CHECK_CONTAINS(nlopt_get_errmsg(p.opt), "qnes_sead");

    nlopt_opt local = nlopt_create(NLOPT_LN_QNES, 2);
    nlopt_qnes_set_journal(local, "local.csv");
    nlopt_set_local_optimizer(p.opt, local);
    nlopt_destroy(local);
    CHECK_EQUAL(probe_run_unchecked(&p), NLOPT_INVALID_ARGS);
    CHECK_CONTAINS(nlopt_get_errmsg(p.opt), "cannot keep a journal");
    probe_close(&p);
}

/* AUGLAG's wrapper of the objective is not thread-safe. */
static void test_threads_are_ignored(void)
{
    probe serial, threaded;
    open_constrained(&serial, NULL, 0);
    open_constrained(&threaded, "qnes_threads", 4);
    probe_run_unchecked(&serial);
    CHECK(probe_run_unchecked(&threaded) > 0);
    CHECK(threaded.trace == serial.trace);
    probe_close(&serial);
    probe_close(&threaded);
}

int main(void)
{
    RUN(test_auglag);
    RUN(test_mlsl);
    RUN(test_mlsl_goes_on_after_runs_without_a_value);
    RUN(test_auglag_goes_on_after_a_run_without_a_value);
    RUN(test_no_value_at_all_is_no_success);
    RUN(test_auglag_eq_goes_on_after_a_run_that_is_still_infeasible);
    RUN(test_auglag_eq_does_not_keep_an_infeasible_start);
    RUN(test_auglag_eq_without_a_feasible_point_is_no_success);
    RUN(test_errors_reach_the_outer_optimiser);
    RUN(test_threads_are_ignored);
    return check_summary();
}
