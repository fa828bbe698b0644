/* Constraints that are declared to be linear. */
#include "probe.h"

enum {
    N = 3
};

static const double TOLERANCE = 1e-9;

/* The bowl's minimum where the variables sum to 1, and the last is at most 1/2. */
static const double SOLUTION[N] = {0, 0.5, 0.5};

static void declare(nlopt_opt opt)
{
    double a[N] = {1, 1, 1};
    CHECK(nlopt_qnes_add_linear_equality(opt, a, 1, TOLERANCE) > 0);
    a[0] = a[1] = 0; /* the first row must be a copy */
    CHECK(nlopt_qnes_add_linear_inequality(opt, a, 0.5, TOLERANCE) > 0);
}

static void open_declared(probe *p, nlopt_algorithm algorithm)
{
    probe_open(p, algorithm, N, bowl);
    p->start[0] = 3, p->start[2] = 2;
    nlopt_set_lower_bounds1(p->opt, -5);
    nlopt_set_upper_bounds1(p->opt, 5);
    nlopt_set_xtol_rel(p->opt, 1e-8);
    nlopt_set_maxeval(p->opt, 3000);
    declare(p->opt);
}

static void check_solved(probe *p)
{
    probe_run_unchecked(p);
    CHECK_MSG(p->result > 0 || p->result == NLOPT_ROUNDOFF_LIMITED, "%d", p->result);
    for (int i = 0; i < N; i++)
        CHECK_NEAR(p->x[i], SOLUTION[i], 1e-4);
}

static double bowl_with_gradient(unsigned n, const double *x, double *gradient, void *data)
{
    for (unsigned i = 0; gradient && i < n; i++)
        gradient[i] = 2 * (i + 1) * (x[i] - 1);
    return probe_objective(n, x, NULL, data);
}

static void test_every_algorithm_takes_them(void)
{
    const nlopt_algorithm algorithms[] = {NLOPT_LN_QNES, NLOPT_GN_QNES, NLOPT_LN_COBYLA,
                                          NLOPT_LD_SLSQP, NLOPT_AUGLAG_EQ};
    for (size_t i = 0; i < sizeof algorithms / sizeof *algorithms; i++) {
        probe p;
        open_declared(&p, algorithms[i]);
        nlopt_set_min_objective(p.opt, bowl_with_gradient, &p);
        probe_set_local_optimizer(&p, NLOPT_LN_QNES, NULL, 0);
        check_solved(&p);
        probe_close(&p);
    }
}

static void test_copies_go_their_own_ways(void)
{
    probe p;
    open_declared(&p, NLOPT_LN_QNES);
    nlopt_opt original = p.opt;
    p.opt = nlopt_copy(original);
    nlopt_qnes_add_linear_inequality(original, (double[N]){0, 1, 0}, -1, 0);
    nlopt_remove_equality_constraints(original);
    nlopt_qnes_add_linear_equality(original, (double[N]){1, 0, 0}, 4, 0);
    nlopt_destroy(original);
    check_solved(&p);

    nlopt_remove_inequality_constraints(p.opt);
    nlopt_remove_equality_constraints(p.opt);
    CHECK(probe_run(&p) > 0 && probe_error(&p) < 1e-6);
    declare(p.opt);
    check_solved(&p);
    probe_close(&p);
}

static int trespasses;

static double bowl_inside_only(unsigned n, const double *x)
{
    trespasses += fabs(sum_is_one(n, x, NULL, NULL)) > TOLERANCE || x[2] > 0.5 + TOLERANCE;
    return bowl(n, x);
}

static void test_no_point_lies_outside(void)
{
    for (int global = 0; global <= 1; global++) {
        probe p;
        open_declared(&p, global ? NLOPT_GN_QNES : NLOPT_LN_QNES);
        declare(p.opt); /* redundant rows do no harm */
        CHECK(nlopt_qnes_add_linear_inequality(p.opt, (double[N]){1, 0, 0}, HUGE_VAL, 0) > 0);
        p.function = bowl_inside_only;
        check_solved(&p);
        CHECK_CONTAINS(nlopt_get_errmsg(p.opt), "the start was moved");

        memcpy(p.start, (double[N]){0.7, 0.2, 0.1}, N * sizeof(double)); /* to rounding */
        check_solved(&p);
        CHECK(!strstr(nlopt_get_errmsg(p.opt), "moved"));
        CHECK_EQUAL(trespasses, 0);
        probe_close(&p);
    }
}

static void test_a_contradiction_costs_no_evaluation(void)
{
    probe p;
    open_declared(&p, NLOPT_LN_QNES);
    nlopt_qnes_add_linear_inequality(p.opt, (double[N]){0, 0, -1}, -1, 0);
    CHECK(probe_run_unchecked(&p) == NLOPT_FAILURE && p.calls == 0);
    CHECK_CONTAINS(nlopt_get_errmsg(p.opt), "constraint");
    probe_close(&p);
}

static void check_refused(nlopt_opt opt, nlopt_result result, const char *cause)
{
    CHECK_EQUAL(result, NLOPT_INVALID_ARGS);
    CHECK_CONTAINS(nlopt_get_errmsg(opt), cause);
}

static void test_bad_input_changes_nothing(void)
{
    const double a[N] = {1, 0, 0};
    probe p;
    open_declared(&p, NLOPT_LN_QNES);
    nlopt_opt opt = p.opt;
    CHECK_EQUAL(nlopt_qnes_add_linear_equality(NULL, a, 0, 0), NLOPT_INVALID_ARGS);
    check_refused(opt, nlopt_qnes_add_linear_equality(opt, NULL, 0, 0), "is NULL");
    check_refused(opt, nlopt_qnes_add_linear_equality(opt, (double[N]){0, NAN}, 0, 0), "a[1]");
    check_refused(opt, nlopt_qnes_add_linear_equality(opt, a, HUGE_VAL, 0), "b of");
    check_refused(opt, nlopt_qnes_add_linear_inequality(opt, a, -HUGE_VAL, 0), "b of");
    check_refused(opt, nlopt_qnes_add_linear_inequality(opt, a, 0, -1), "tolerance");
    check_solved(&p);
    probe_close(&p);

    opt = nlopt_create(NLOPT_LN_BOBYQA, N);
    check_refused(opt, nlopt_qnes_add_linear_inequality(opt, a, 0, 0), "algorithm");
    nlopt_destroy(opt);
}

int main(void)
{
    RUN(test_every_algorithm_takes_them);
    RUN(test_copies_go_their_own_ways);
    RUN(test_no_point_lies_outside);
    RUN(test_a_contradiction_costs_no_evaluation);
    RUN(test_bad_input_changes_nothing);
    return check_summary();
}
