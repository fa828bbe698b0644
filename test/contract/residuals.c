/* An objective that is given by its residuals. */
#include <stdatomic.h>

#include "probe.h"

enum {
    N = 3,
    M = 2 * (N - 1)
};

static const char JOURNAL[] = "residuals-journal.csv";
static const double START[N] = {0.1, -0.4, 0.5};

typedef struct fit {
    nlopt_opt opt;
    atomic_int calls;
    int stop_at;   /* the call that forces a stop, and leaves the residuals unset */
    double beyond; /* the last residual is left unset where x[0] is above this */
    nlopt_result result;
    double x[N];
    double value;
} fit;

/* The sum of their squares is Rosenbrock's function. */
static void valley(unsigned m, double *r, unsigned n, const double *x, double *gradient, void *data)
{
    fit *self = data;
    if (++self->calls == self->stop_at) {
        nlopt_force_stop(self->opt);
        return;
    }
    if (gradient)
        memset(gradient, 0, sizeof *gradient * m * n);
    for (size_t i = 0; i + 1 < n; i++) {
        r[2 * i] = 10 * (x[i + 1] - x[i] * x[i]);
        if (2 * i + 2 < m || x[0] <= self->beyond)
            r[2 * i + 1] = 1 - x[i];
        if (gradient) {
            gradient[2 * i * n + i] = -20 * x[i];
            gradient[2 * i * n + i + 1] = 10;
            gradient[(2 * i + 1) * n + i] = -1;
        }
    }
}

static void open_fit(fit *self, nlopt_algorithm algorithm)
{
    *self = (fit){.opt = nlopt_create(algorithm, N), .beyond = HUGE_VAL};
    CHECK_EQUAL(nlopt_qnes_set_residuals(self->opt, M, valley, self), NLOPT_SUCCESS);
    nlopt_set_xtol_rel(self->opt, 1e-9);
    nlopt_set_maxeval(self->opt, 3000);
}

static nlopt_result run(fit *self)
{
    self->calls = 0;
    memcpy(self->x, START, sizeof self->x);
    self->result = nlopt_optimize(self->opt, self->x, &self->value);
    CHECK_NEAR(self->value, rosenbrock(N, self->x), 1e-14 * (1 + self->value));
    return self->result;
}

static void check_solved(fit *self)
{
    CHECK_MSG(run(self) > 0 || self->result == NLOPT_ROUNDOFF_LIMITED, "%d", self->result);
    for (int i = 0; i < N; i++)
        CHECK_NEAR(self->x[i], 1, 1e-5);
}

static void test_every_algorithm_takes_them(void)
{
    const nlopt_algorithm algorithms[] = {NLOPT_LN_QNES, NLOPT_GN_QNES, NLOPT_LN_NEWUOA,
                                          NLOPT_LN_BOBYQA, NLOPT_LD_SLSQP};
    for (size_t i = 0; i < sizeof algorithms / sizeof *algorithms; i++) {
        fit f;
        open_fit(&f, algorithms[i]);
        nlopt_set_lower_bounds1(f.opt, -3);
        nlopt_set_upper_bounds1(f.opt, 3);
        check_solved(&f);
        if (algorithms[i] != NLOPT_LD_SLSQP) /* which leaves some calls out of its count */
            CHECK_EQUAL(nlopt_get_numevals(f.opt), f.calls);
        nlopt_destroy(f.opt);
    }
}

static void test_they_cost_less_than_their_sum(void)
{
    fit f;
    open_fit(&f, NLOPT_LN_QNES);
    check_solved(&f);
    nlopt_destroy(f.opt);
    probe p;
    probe_open(&p, NLOPT_LN_QNES, N, rosenbrock);
    memcpy(p.start, START, sizeof START);
    nlopt_set_xtol_rel(p.opt, 1e-9);
    probe_run(&p);
    CHECK_MSG(2 * f.calls < p.calls, "%d against %d", (int)f.calls, p.calls);
    probe_close(&p);
}

static void test_a_copy_outlives_its_original(void)
{
    for (int own = 0; own <= 1; own++) {
        fit f;
        open_fit(&f, own ? NLOPT_LN_QNES : NLOPT_LN_BOBYQA);
        nlopt_opt original = f.opt;
        f.opt = nlopt_copy(original);
        nlopt_qnes_set_residuals(original, 1, valley, NULL);
        nlopt_destroy(original);
        nlopt_set_lower_bound(f.opt, 0, 1); /* for a fixed variable, BOBYQA makes another copy */
        nlopt_set_upper_bound(f.opt, 0, 1);
        check_solved(&f);
        nlopt_destroy(f.opt);
    }
}

static void test_the_rules_apply_to_the_sum(void)
{
    fit f;
    open_fit(&f, NLOPT_LN_QNES);
    nlopt_set_stopval(f.opt, 0.01);
    CHECK_EQUAL(run(&f), NLOPT_STOPVAL_REACHED);
    CHECK(f.value <= 0.01);
    nlopt_set_maxeval(f.opt, f.calls - 1);
    CHECK_EQUAL(run(&f), NLOPT_MAXEVAL_REACHED);
    CHECK(f.value > 0.01 && f.calls == nlopt_get_maxeval(f.opt));
    nlopt_destroy(f.opt);
}

static void test_an_unset_residual_is_nan(void)
{
    fit f;
    open_fit(&f, NLOPT_LN_QNES);
    f.beyond = 0.5;
    CHECK(run(&f) > 0 && f.x[0] <= f.beyond);
    CHECK_NEAR(f.x[0], f.beyond, 1e-2);
    nlopt_destroy(f.opt);
}

static void test_with_a_constraint_and_inside_auglag(void)
{
    fit f[2];
    for (int i = 0; i < 2; i++) {
        open_fit(&f[i], i ? NLOPT_AUGLAG : NLOPT_LN_QNES);
        nlopt_opt local = nlopt_create(NLOPT_LN_QNES, N);
        nlopt_set_xtol_rel(local, 1e-9);
        nlopt_set_local_optimizer(f[i].opt, local);
        nlopt_destroy(local);
        nlopt_add_equality_constraint(f[i].opt, sum_is_one, NULL, 1e-8);
        CHECK(run(&f[i]) > 0);
        CHECK_NEAR(sum_is_one(N, f[i].x, NULL, NULL), 0, 1e-6);
        nlopt_destroy(f[i].opt);
    }
    CHECK_NEAR(f[0].value, f[1].value, 1e-5);
}

/* -1 unless the journal has a column for each residual. */
static int count_rows(void)
{
    FILE *file = fopen(JOURNAL, "r");
    int rows = -1;
    for (char line[BUFSIZ]; file && fgets(line, sizeof line, file);)
        rows += rows >= 0 || strstr(line, ",r4,");
    CHECK(file && fclose(file) == 0);
    return rows;
}

/* The journal also shows that the engine is told the residuals, and not their sum. */
static void test_a_run_in_pieces_ends_as_the_whole_one(void)
{
    for (int threads = 1; threads <= 4; threads += 3) {
        fit f;
        open_fit(&f, threads == 1 ? NLOPT_LN_BOBYQA : NLOPT_LN_QNES);
        set_variable("NLOPT_QNES_REPLACE", "LN_BOBYQA");
        nlopt_set_param(f.opt, "qnes_threads", threads);
        check_solved(&f);
        nlopt_destroy(f.opt);
        set_variable("NLOPT_QNES_REPLACE", "");
        const int calls = f.calls;
        const double value = f.value;

        open_fit(&f, NLOPT_LN_QNES);
        nlopt_set_param(f.opt, "qnes_threads", threads);
        remove(JOURNAL);
        nlopt_qnes_set_journal(f.opt, JOURNAL);
        f.stop_at = 9;
        int pieces = 1;
        while (run(&f) == NLOPT_FORCED_STOP && pieces < calls)
            pieces++;
        CHECK(f.result > 0 && pieces > 1);
        CHECK_EQUAL(f.value, value);
        CHECK_EQUAL(count_rows(), calls);
        nlopt_destroy(f.opt);
    }
}

static void test_another_objective_takes_their_place(void)
{
    probe p;
    fit unused = {0};
    probe_open(&p, NLOPT_LN_QNES, N, bowl);
    nlopt_qnes_set_residuals(p.opt, M, valley, &unused);
    probe_maximize_negative(&p);
    CHECK(probe_run(&p) > 0 && probe_error(&p) < 1e-6 && unused.calls == 0);
    probe_close(&p);
}

static void *keep(void *data)
{
    return data;
}

static void check_refused(fit *self, unsigned m, nlopt_mfunc f, const char *cause)
{
    CHECK_EQUAL(nlopt_qnes_set_residuals(self->opt, m, f, self), NLOPT_INVALID_ARGS);
    CHECK_CONTAINS(nlopt_get_errmsg(self->opt), cause);
}

static void test_bad_input_changes_nothing(void)
{
    fit f;
    open_fit(&f, NLOPT_LN_QNES);
    CHECK_EQUAL(nlopt_qnes_set_residuals(NULL, M, valley, NULL), NLOPT_INVALID_ARGS);
    check_refused(&f, M, NULL, "is NULL");
    check_refused(&f, 0, valley, "from 1 to 10000000, not 0");
    check_refused(&f, QNES_MAX_RESIDUALS + 1, valley, "not 10000001");
    nlopt_set_munge(f.opt, keep, keep);
    check_refused(&f, M, valley, "binding");
    nlopt_set_munge(f.opt, NULL, NULL);
    check_solved(&f);
    nlopt_destroy(f.opt);
}

int main(void)
{
    RUN(test_every_algorithm_takes_them);
    RUN(test_they_cost_less_than_their_sum);
    RUN(test_a_copy_outlives_its_original);
    RUN(test_the_rules_apply_to_the_sum);
    RUN(test_an_unset_residual_is_nan);
    RUN(test_with_a_constraint_and_inside_auglag);
    RUN(test_a_run_in_pieces_ends_as_the_whole_one);
    RUN(test_another_objective_takes_their_place);
    RUN(test_bad_input_changes_nothing);
    return check_summary();
}
