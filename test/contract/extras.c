/* The progress callback, the journal and the inverse Hessian of an nlopt_opt. */
#include "probe.h"

enum {
    N = 3
};

static const char JOURNAL[] = "extras-journal.csv";

typedef struct watcher {
    probe *p;
    int calls, stop_at;
    uint64_t evaluations;
} watcher;

static void watch(const nlopt_qnes_progress *progress, void *data)
{
    watcher *w = data;
    CHECK_EQUAL(progress->evaluations, w->p->calls);
    CHECK_EQUAL(progress->best_value, w->p->sign * w->p->lowest);
    CHECK_EQUAL(rosenbrock(progress->n, progress->best_point), w->p->lowest);
    CHECK(progress->step_size > 0 && progress->phase[0]);
    w->evaluations = progress->evaluations;
    if (++w->calls == w->stop_at)
        nlopt_force_stop(w->p->opt);
}

static void test_progress(void)
{
    probe p;
    probe_open(&p, NLOPT_LN_QNES, N, rosenbrock);
    probe_maximize_negative(&p);
    nlopt_set_stopval(p.opt, -1e-6);
    watcher w = {.p = &p};
    nlopt_qnes_set_progress(p.opt, watch, &w);
    CHECK_EQUAL(probe_run(&p), NLOPT_STOPVAL_REACHED);
    CHECK(w.calls > 5);
    CHECK_EQUAL(w.evaluations, p.calls);

    w = (watcher){.p = &p, .stop_at = 3};
    CHECK_EQUAL(probe_run(&p), NLOPT_FORCED_STOP);
    CHECK_EQUAL(w.evaluations, p.calls);
    nlopt_qnes_set_progress(p.opt, NULL, NULL);
    probe_run(&p);
    CHECK_EQUAL(w.calls, 3);
    probe_close(&p);
}

/* Does as NLopt's bindings do when the objective raises an exception. */
static double raising_objective(unsigned n, const double *x, double *gradient, void *data)
{
    const probe *p = data;
    const double value = probe_objective(n, x, gradient, data);
    return p->calls == p->stop_at ? HUGE_VAL : value;
}

static void raising_batch(unsigned count, unsigned n, const double *points, double *values,
                          void *data)
{
    const probe *p = data;
    for (size_t i = 0; i < count && !nlopt_get_force_stop(p->opt); i++)
        values[i] = raising_objective(n, points + i * n, NULL, data);
}

/* A run in many pieces ends as the whole one, and repeats only the calls that raised. */
static void check_resuming(probe *p)
{
    probe_run(p);
    const probe whole = *p;
    remove(JOURNAL);
    nlopt_qnes_set_journal(p->opt, JOURNAL);
    nlopt_set_param(p->opt, "qnes_verify_journal", 0);
    int paid = 0;
    p->stop_at = 12;
    while (probe_run_unchecked(p) == NLOPT_FORCED_STOP && paid <= whole.calls)
        paid += p->calls - 1;
    CHECK_EQUAL(paid + p->calls, whole.calls);
    CHECK_EQUAL(p->result, whole.result);
    CHECK_EQUAL(p->value, whole.value);
    CHECK_EQUAL(p->x[0], whole.x[0]);
    CHECK_EQUAL(nlopt_get_numevals(p->opt), whole.calls);
    p->stop_at = 0;
    nlopt_qnes_set_journal(p->opt, NULL);
}

static void test_journal_resumes(void)
{
    probe p;
    probe_open(&p, NLOPT_LN_QNES, N, rosenbrock);
    nlopt_set_xtol_rel(p.opt, 1e-6);
    nlopt_set_min_objective(p.opt, raising_objective, &p);
    check_resuming(&p);
    p.sign = -1;
    nlopt_qnes_set_max_batch_objective(p.opt, raising_batch, &p, 4);
    check_resuming(&p);
    probe_close(&p);
}

static double pure_objective(unsigned n, const double *x, double *gradient, void *data)
{
    (void)gradient, (void)data;
    return rosenbrock(n, x);
}

static void test_journal_written_by_threads_serves_a_copy(void)
{
    probe p;
    probe_open(&p, NLOPT_LN_QNES, N, rosenbrock);
    remove(JOURNAL);
    nlopt_qnes_set_journal(p.opt, JOURNAL);
    nlopt_opt copy = nlopt_copy(p.opt);
    nlopt_set_min_objective(copy, pure_objective, NULL);
    nlopt_set_param(copy, "qnes_threads", 4);
    double x[N] = {0}, value;
    CHECK(nlopt_optimize(copy, x, &value) > 0);
    nlopt_destroy(copy);

    CHECK(probe_run_unchecked(&p) > 0);
    CHECK_EQUAL(p.calls, 1); /* to verify the objective */
    CHECK_EQUAL(p.value, value);

    probe_maximize_negative(&p); /* another problem */
    CHECK_EQUAL(probe_run_unchecked(&p), NLOPT_FAILURE);
    CHECK_CONTAINS(nlopt_get_errmsg(p.opt), JOURNAL);
    CHECK_EQUAL(p.calls, 0);
    probe_close(&p);
}

static double raised_rosenbrock(unsigned n, const double *x)
{
    return 100 + rosenbrock(n, x);
}

static void test_journal_of_a_changed_objective_gives_no_stale_value(void)
{
    probe p;
    probe_open(&p, NLOPT_LN_QNES, N, rosenbrock);
    remove(JOURNAL);
    nlopt_qnes_set_journal(p.opt, JOURNAL);
    nlopt_set_xtol_rel(p.opt, 1e-6);
    probe_run(&p);
    const int evaluations = p.calls;
    CHECK(probe_run_unchecked(&p) > 0);
    CHECK_EQUAL(nlopt_get_numevals(p.opt), evaluations); /* the check does not count */

    p.function = raised_rosenbrock;
    CHECK_EQUAL(probe_run_unchecked(&p), NLOPT_FAILURE);
    CHECK_CONTAINS(nlopt_get_errmsg(p.opt), JOURNAL);
    CHECK(p.value >= 100);
    probe_close(&p);
}

static void copy_file(const char *from, const char *to)
{
    FILE *source = fopen(from, "r"), *copy = fopen(to, "w");
    for (int byte; source && copy && (byte = fgetc(source)) != EOF;)
        fputc(byte, copy);
    CHECK(source && fclose(source) == 0);
    CHECK(copy && fclose(copy) == 0);
}

/* That file has six evaluations of this problem, at points that the engine does not ask for. */
static void test_journal_that_cannot_be_replayed(void)
{
    probe p;
    probe_open(&p, NLOPT_LN_QNES, 2, rosenbrock);
    p.start[0] = -1.2, p.start[1] = 1;
    nlopt_set_lower_bound(p.opt, 0, -2);
    nlopt_set_upper_bound(p.opt, 1, 3);
    nlopt_set_initial_step1(p.opt, 0.5);
    nlopt_set_param(p.opt, "qnes_seed", 7);
    copy_file(FOREIGN_JOURNAL, JOURNAL);
    nlopt_qnes_set_journal(p.opt, JOURNAL);

    nlopt_set_param(p.opt, "qnes_verify_journal", 0);
    p.stop_at = 1;
    CHECK_EQUAL(probe_run_unchecked(&p), NLOPT_FORCED_STOP);
    CHECK_CONTAINS(nlopt_get_errmsg(p.opt), "diverged");
    CHECK_EQUAL(nlopt_get_numevals(p.opt), 6 + 1);
    CHECK_EQUAL(p.value, fmin(1.00000001, p.lowest));
    CHECK_NEAR(rosenbrock(2, p.x), p.value, 1e-15);
    probe_close(&p);
}

static void test_inverse_hessian(void)
{
    for (int maximize = 0; maximize <= 1; maximize++) {
        probe p;
        probe_open(&p, NLOPT_LN_QNES, N, bowl);
        if (maximize)
            probe_maximize_negative(&p);
        double matrix[N][N];
        qnes_hessian_quality quality;
        CHECK_EQUAL(nlopt_qnes_get_inverse_hessian(p.opt, *matrix, &quality), NLOPT_INVALID_ARGS);

        nlopt_set_param(p.opt, "qnes_refine_hessian", 1);
        nlopt_set_xtol_rel(p.opt, 1e-8);
        probe_run(&p);
        CHECK_EQUAL(nlopt_qnes_get_inverse_hessian(p.opt, *matrix, &quality), NLOPT_SUCCESS);
        CHECK_EQUAL(quality, QNES_HESSIAN_REFINED);
        for (int i = 0; i < N; i++)
            for (int j = 0; j < N; j++)
                CHECK_NEAR(matrix[i][j], i == j ? p.sign / (2 * (i + 1)) : 0, 1e-7);

        nlopt_set_maxeval(p.opt, 1);
        probe_run(&p);
        nlopt_qnes_get_inverse_hessian(p.opt, *matrix, &quality);
        CHECK_EQUAL(quality, QNES_HESSIAN_UNRELIABLE);
        probe_close(&p);
    }
}

int main(void)
{
    RUN(test_progress);
    RUN(test_journal_resumes);
    RUN(test_journal_written_by_threads_serves_a_copy);
    RUN(test_journal_of_a_changed_objective_gives_no_stale_value);
    RUN(test_journal_that_cannot_be_replayed);
    RUN(test_inverse_hessian);
    return check_summary();
}
