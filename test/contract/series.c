/* NLOPT_QNES_JOURNAL. Each "program" is a new count, as its log is removed before it. */
#include <pthread.h>
#include <unistd.h>

#include "probe.h"

enum {
    N = 2,
    CALLS = 3
};

static const char LOG[] = "series.csv.log";
static const char *const JOURNALS[CALLS + 1] = {"series.csv", "series-2.csv", "series-3.csv",
                                                "series-4.csv"};

static void begin_afresh(void)
{
    set_variable("NLOPT_QNES_JOURNAL", JOURNALS[0]);
    remove(LOG);
    for (int i = 0; i <= CALLS; i++)
        remove(JOURNALS[i]);
}

static int count_journals(void)
{
    int count = 0;
    while (count <= CALLS && access(JOURNALS[count], F_OK) == 0)
        count++;
    return count;
}

static probe fit(probe_function function, int stop_at)
{
    probe p;
    probe_open(&p, NLOPT_LN_QNES, N, function);
    nlopt_set_xtol_rel(p.opt, 1e-6);
    p.stop_at = stop_at;
    probe_run_unchecked(&p);
    probe_close(&p);
    return p;
}

static double level;

static double raised_bowl(unsigned n, const double *x)
{
    return level + bowl(n, x);
}

/* The calls differ in nothing that the library can see, and the last repeats the first. */
static void test_each_call_resumes_its_own_journal(void)
{
    const probe_function functions[CALLS] = {bowl, rosenbrock, bowl};
    set_variable("NLOPT_QNES_JOURNAL", "");
    probe plain[CALLS];
    for (int i = 0; i < CALLS; i++)
        plain[i] = fit(functions[i], 0);

    begin_afresh();
    CHECK(fit(functions[0], 0).trace == plain[0].trace);
    CHECK_EQUAL(fit(functions[1], 10).result, NLOPT_FORCED_STOP);
    remove(LOG);
    const int owed[CALLS] = {1, 1 + plain[1].calls - 10, plain[2].calls};
    for (int i = 0; i < CALLS; i++) {
        const probe resumed = fit(functions[i], 0);
        CHECK_EQUAL(resumed.calls, owed[i]);
        CHECK_EQUAL(resumed.value, plain[i].value);
    }
    CHECK_EQUAL(count_journals(), CALLS);

    remove(LOG);
    level = 1;
    CHECK_EQUAL(fit(raised_bowl, 0).result, NLOPT_FAILURE); /* another objective */
}

static double profile(unsigned n, const double *x)
{
    level = rosenbrock(n, x);
    return fit(raised_bowl, 0).value;
}

static void test_a_call_inside_the_objective_keeps_none(void)
{
    begin_afresh();
    CHECK_EQUAL(fit(profile, 10).result, NLOPT_FORCED_STOP);
    remove(LOG);
    const probe resumed = fit(profile, 0);
    CHECK(resumed.result > 0 && resumed.value < 1e-8);
    CHECK_EQUAL(count_journals(), 1);
    fit(bowl, 0);
    CHECK_EQUAL(count_journals(), 2);
}

static void *fit_on_thread(void *outcome)
{
    *(probe *)outcome = fit(rosenbrock, 0);
    return NULL;
}

static void test_threads_get_a_journal_each(void)
{
    begin_afresh();
    pthread_t threads[CALLS];
    probe outcomes[CALLS];
    for (int i = 0; i < CALLS; i++)
        CHECK(pthread_create(&threads[i], NULL, fit_on_thread, &outcomes[i]) == 0);
    for (int i = 0; i < CALLS; i++) {
        pthread_join(threads[i], NULL);
        CHECK(outcomes[i].result > 0 && outcomes[i].calls > 1);
    }
    CHECK_EQUAL(count_journals(), CALLS);
}

static void test_other_runs_are_left_out(void)
{
    begin_afresh();
    probe p;
    probe_open(&p, NLOPT_AUGLAG, N, bowl);
    probe_set_local_optimizer(&p, NLOPT_LN_QNES, NULL, 0);
    CHECK(probe_run_unchecked(&p) > 0);
    probe_close(&p);

    probe_open(&p, NLOPT_LN_QNES, N, bowl);
    nlopt_qnes_set_journal(p.opt, JOURNALS[CALLS]);
    CHECK(probe_run(&p) > 0);
    probe_close(&p);
    CHECK(count_journals() == 0 && access(JOURNALS[CALLS], F_OK) == 0);
}

static void test_a_missing_folder_is_named(void)
{
    set_variable("NLOPT_QNES_JOURNAL", "absent/series.csv");
    probe p;
    probe_open(&p, NLOPT_LN_QNES, N, bowl);
    CHECK(probe_run_unchecked(&p) == NLOPT_FAILURE && p.calls == 0);
    CHECK_CONTAINS(nlopt_get_errmsg(p.opt), "journal absent/series.csv: cannot open");
    probe_close(&p);
}

int main(void)
{
    RUN(test_each_call_resumes_its_own_journal);
    RUN(test_a_call_inside_the_objective_keeps_none);
    if (!UNDER_QEMU) /* whose /proc/self/stat gives each thread another time of start */
        RUN(test_threads_get_a_journal_each);
    RUN(test_other_runs_are_left_out);
    RUN(test_a_missing_folder_is_named);
    return check_summary();
}
