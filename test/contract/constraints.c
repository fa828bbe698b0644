/* Nonlinear constraints of an nlopt_opt. */
#include <stdatomic.h>

#include "probe.h"

enum {
    N = 3,
    WORKERS = 4
};

static const char JOURNAL[] = "constraints-journal.csv";
static const double TOLERANCE = 1e-8;

/* The bowl's minimum where the variables sum to 1, the first is at least 0 and the last at most
 * 1/2. All three hold it; the other limits of `box` do not. */
static const double SOLUTION[N] = {0, 0.5, 0.5};

static atomic_int box_calls;

static void box(unsigned m, double *result, unsigned n, const double *x, double *gradient,
                void *data)
{
    (void)m, (void)n, (void)gradient, (void)data;
    box_calls++;
    result[0] = -x[0];
    result[1] = x[1] * x[1] - 9;
    result[2] = x[2] - 0.5;
}

static double first_below_two(unsigned n, const double *x, double *gradient, void *data)
{
    (void)n, (void)gradient, (void)data;
    return x[0] - 2;
}

static double violation_at(const double *x)
{
    double limits[3];
    box(3, limits, N, x, NULL, NULL);
    const double off_plane = fabs(sum_is_one(N, x, NULL, NULL));
    return fmax(fmax(limits[0], limits[1]), fmax(limits[2], off_plane));
}

/* The start is infeasible. The equality comes first, though the engine lists it last. */
static void open_constrained(probe *p, nlopt_algorithm algorithm)
{
    probe_open(p, algorithm, N, bowl);
    memcpy(p->start, (double[]){3, -2, 2}, N * sizeof(double));
    nlopt_set_lower_bounds1(p->opt, -5);
    nlopt_set_upper_bounds1(p->opt, 5);
    nlopt_set_xtol_rel(p->opt, 1e-8);
    nlopt_set_maxeval(p->opt, 20000);
    const double tolerances[] = {TOLERANCE, TOLERANCE, TOLERANCE};
    CHECK(nlopt_add_equality_constraint(p->opt, sum_is_one, NULL, TOLERANCE) > 0);
    CHECK(nlopt_add_inequality_constraint(p->opt, first_below_two, NULL, 0) > 0);
    CHECK(nlopt_add_inequality_mconstraint(p->opt, 3, box, NULL, tolerances) > 0);
}

static void check_solved(probe *p)
{
    CHECK_MSG(probe_run_unchecked(p) > 0, "%s", nlopt_get_errmsg(p->opt));
    for (int i = 0; i < N; i++)
        CHECK_NEAR(p->x[i], SOLUTION[i], 1e-4);
    CHECK(violation_at(p->x) <= TOLERANCE);
    CHECK_EQUAL(p->value, p->sign * bowl(N, p->x));
}

static void test_each_algorithm_and_direction(void)
{
    for (int i = 0; i < 4; i++) {
        probe p;
        open_constrained(&p, i % 2 ? NLOPT_GN_QNES : NLOPT_LN_QNES);
        nlopt_set_maxeval(p.opt, 3000);
        if (i >= 2)
            probe_maximize_negative(&p);
        box_calls = 0;
        check_solved(&p);
        CHECK_EQUAL(nlopt_get_numevals(p.opt), p.calls);
        CHECK_EQUAL(box_calls, p.calls + 1); /* and once for the check */
        for (int j = 0; j < N; j++)
            CHECK(p.least[j] >= -5 && p.greatest[j] <= 5);
        probe_close(&p);
    }
}

static void test_more_equalities_than_variables(void)
{
    set_variable("NLOPT_QNES_REPLACE", "all");
    probe p[2];
    for (int i = 0; i < 2; i++) {
        open_constrained(&p[i], i ? NLOPT_LN_COBYLA : NLOPT_LN_QNES);
        for (int copy = 0; copy < N; copy++)
            CHECK(nlopt_add_equality_constraint(p[i].opt, sum_is_one, NULL, TOLERANCE) > 0);
        check_solved(&p[i]);
        probe_close(&p[i]);
    }
    CHECK(p[0].trace == p[1].trace);
    set_variable("NLOPT_QNES_REPLACE", "");
}

/* On the line where x sums to 1, the bowl is at least 2/3. The tolerance admits a sum of 1.5. */
static void test_tolerance_admits_a_point(void)
{
    probe p;
    probe_open(&p, NLOPT_LN_QNES, 2, bowl);
    p.start[0] = p.start[1] = 0.7;
    nlopt_add_equality_constraint(p.opt, sum_is_one, NULL, 0.5);
    nlopt_set_stopval(p.opt, 0.5);
    CHECK_EQUAL(probe_run_unchecked(&p), NLOPT_STOPVAL_REACHED);
    CHECK_EQUAL(p.calls, 1);
    probe_close(&p);
}

static void test_stopval_counts_only_at_a_feasible_point(void)
{
    probe p;
    open_constrained(&p, NLOPT_LN_QNES);
    memcpy(p.start, (double[]){1, 1, 1}, N * sizeof(double)); /* where the bowl is 0 */
    nlopt_set_stopval(p.opt, 1);
    check_solved(&p);
    CHECK(p.result != NLOPT_STOPVAL_REACHED);
    nlopt_set_stopval(p.opt, 2.5);
    CHECK_EQUAL(probe_run_unchecked(&p), NLOPT_STOPVAL_REACHED);
    CHECK(p.value <= 2.5 && violation_at(p.x) <= TOLERANCE);
    probe_close(&p);
}

static double never_met(unsigned n, const double *x, double *gradient, void *data)
{
    (void)gradient, (void)data;
    return 3 + bowl(n, x);
}

static void test_no_feasible_point_is_an_error(void)
{
    for (int equality = 0; equality <= 1; equality++) {
        probe p;
        probe_open(&p, NLOPT_LN_QNES, 2, rosenbrock);
        nlopt_set_xtol_rel(p.opt, 1e-8);
        nlopt_add_inequality_constraint(p.opt, first_below_two, NULL, 0);
        (equality ? nlopt_add_equality_constraint
                  : nlopt_add_inequality_constraint)(p.opt, never_met, NULL, 0);
        CHECK_EQUAL(probe_run_unchecked(&p), NLOPT_FAILURE);
        CHECK_CONTAINS(nlopt_get_errmsg(p.opt),
                       equality ? " equality constraint 0 " : " inequality constraint 1 ");
        CHECK_CONTAINS(nlopt_get_errmsg(p.opt), "violated by 3");
        CHECK_NEAR(probe_error(&p), 0, 1e-2);
        CHECK_EQUAL(p.value, rosenbrock(2, p.x));
        probe_close(&p);
    }

    probe p;
    probe_open(&p, NLOPT_LN_QNES, 0, bowl);
    nlopt_add_inequality_constraint(p.opt, never_met, NULL, 0);
    CHECK_EQUAL(probe_run_unchecked(&p), NLOPT_FAILURE);
    probe_close(&p);
}

static double constant(unsigned n, const double *x, double *gradient, void *value)
{
    (void)n, (void)x, (void)gradient;
    return *(double *)value;
}

static void test_an_inequality_of_minus_infinity_is_met(void)
{
    double far_inside = -HUGE_VAL;
    probe p;
    open_constrained(&p, NLOPT_LN_QNES);
    nlopt_add_inequality_constraint(p.opt, constant, &far_inside, 0);
    check_solved(&p);
    nlopt_set_stopval(p.opt, 2.5);
    CHECK_EQUAL(probe_run_unchecked(&p), NLOPT_STOPVAL_REACHED);
    probe_close(&p);
}

static void test_a_constraint_that_is_never_finite_is_named(void)
{
    double values[] = {NAN, HUGE_VAL, -HUGE_VAL};
    for (int i = 0; i < 3; i++) {
        probe p;
        open_constrained(&p, NLOPT_LN_QNES);
        const bool is_equality = values[i] < 0;
        (is_equality ? nlopt_add_equality_constraint
                     : nlopt_add_inequality_constraint)(p.opt, constant, &values[i], 0);
        CHECK_EQUAL(probe_run_unchecked(&p), NLOPT_FAILURE);
        CHECK_CONTAINS(nlopt_get_errmsg(p.opt),
                       is_equality ? " equality constraint 1 " : " inequality constraint 4 ");
        CHECK_CONTAINS(nlopt_get_errmsg(p.opt), "was not finite");
        probe_close(&p);
    }
}

static void test_no_limit_ends_in_an_infeasible_success(void)
{
    probe p;
    open_constrained(&p, NLOPT_LN_QNES);
    for (int limit = 1; limit <= 40; limit++) {
        nlopt_set_maxeval(p.opt, limit);
        const bool succeeded = probe_run_unchecked(&p) > 0;
        CHECK_EQUAL(succeeded, violation_at(p.x) <= TOLERANCE);
        CHECK_EQUAL(p.value, bowl(N, p.x));
    }
    nlopt_set_maxtime(p.opt, 1e-9);
    CHECK_EQUAL(probe_run_unchecked(&p), NLOPT_FAILURE);
    CHECK_CONTAINS(nlopt_get_errmsg(p.opt), "no feasible point");
    probe_close(&p);
}

/* A binding must not be called again once the objective has raised an exception. */
static void test_forced_stop_skips_the_constraints(void)
{
    probe p;
    open_constrained(&p, NLOPT_LN_QNES);
    for (p.stop_at = 2; p.stop_at <= 10; p.stop_at++) {
        box_calls = 0;
        CHECK_EQUAL(probe_run_unchecked(&p), NLOPT_FORCED_STOP);
        CHECK_EQUAL(box_calls, p.stop_at - 1);
        CHECK_EQUAL(p.value, bowl(N, p.x));
    }
    probe_close(&p);
}

static double pure_objective(unsigned n, const double *x, double *gradient, void *data)
{
    (void)gradient, (void)data;
    return bowl(n, x);
}

static void batch(unsigned count, unsigned n, const double *points, double *values, void *data)
{
    for (size_t i = 0; i < count; i++)
        values[i] = probe_objective(n, points + i * n, NULL, data);
}

static void note_infeasibility(const nlopt_qnes_progress *progress, void *data)
{
    CHECK_EQUAL(progress->infeasibility > 0, violation_at(progress->best_point) > TOLERANCE);
    ++*(int *)data;
}

static void test_threads_and_batches_agree(void)
{
    probe threaded, batched;
    open_constrained(&threaded, NLOPT_LN_QNES);
    nlopt_set_min_objective(threaded.opt, pure_objective, NULL);
    nlopt_set_param(threaded.opt, "qnes_threads", WORKERS);
    check_solved(&threaded);

    int batches = 0;
    open_constrained(&batched, NLOPT_LN_QNES);
    nlopt_qnes_set_min_batch_objective(batched.opt, batch, &batched, WORKERS);
    nlopt_qnes_set_progress(batched.opt, note_infeasibility, &batches);
    check_solved(&batched);
    CHECK(batches > 1 && batches < batched.calls);
    CHECK_EQUAL(nlopt_get_numevals(threaded.opt), batched.calls);
    CHECK_EQUAL(threaded.value, batched.value);
    probe_close(&threaded);
    probe_close(&batched);
}

/* The point that forced the stop has no constraints, and so is the only one to be repeated. */
static void test_journal_resumes(void)
{
    probe p;
    open_constrained(&p, NLOPT_LN_QNES);
    nlopt_set_param(p.opt, "qnes_verify_journal", 0);
    check_solved(&p);
    const probe whole = p;

    remove(JOURNAL);
    nlopt_qnes_set_journal(p.opt, JOURNAL);
    p.stop_at = 7;
    CHECK_EQUAL(probe_run_unchecked(&p), NLOPT_FORCED_STOP);
    p.stop_at = 0;
    check_solved(&p);
    CHECK_EQUAL(p.calls, whole.calls - 6);
    CHECK_EQUAL(p.value, whole.value);
    probe_close(&p);
}

/* AUGLAG_EQ leaves the inequalities to its local optimiser. */
static void test_as_local_optimiser(void)
{
    probe p;
    open_constrained(&p, NLOPT_AUGLAG_EQ);
    probe_set_local_optimizer(&p, NLOPT_LN_QNES, NULL, 0);
    check_solved(&p);
    probe_close(&p);
}

static void test_too_many_constraints(void)
{
    probe p;
    probe_open(&p, NLOPT_LN_QNES, N, bowl);
    nlopt_add_inequality_mconstraint(p.opt, QNES_MAX_CONSTRAINTS + 1, box, NULL, NULL);
    probe_check_refusal(&p, "constraints");
    probe_close(&p);
}

int main(void)
{
    RUN(test_each_algorithm_and_direction);
    RUN(test_more_equalities_than_variables);
    RUN(test_tolerance_admits_a_point);
    RUN(test_stopval_counts_only_at_a_feasible_point);
    RUN(test_no_feasible_point_is_an_error);
    RUN(test_an_inequality_of_minus_infinity_is_met);
    RUN(test_a_constraint_that_is_never_finite_is_named);
    RUN(test_no_limit_ends_in_an_infeasible_success);
    RUN(test_forced_stop_skips_the_constraints);
    RUN(test_threads_and_batches_agree);
    RUN(test_journal_resumes);
    RUN(test_as_local_optimiser);
    RUN(test_too_many_constraints);
    return check_summary();
}
