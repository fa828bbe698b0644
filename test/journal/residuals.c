/* A journal with residuals: format version 3. */
#include "check.h"
#include "run.h"

#define RESIDUAL_FIXTURE SAMPLES "version-3.csv"

enum {
    RESIDUALS = 3,
    FIXTURE_ROWS = 4,
    MANY = 1000000
};

static run_plan with_residuals(run_plan plan)
{
    plan.settings.residuals = RESIDUALS;
    plan.settings.maxeval = 0;
    plan.settings.xtol_rel = 1e-8;
    return plan;
}

static void check_row(const qnes_journal_row *row, void *count)
{
    const double *x = row->point;
    const size_t last = row->residual_count - 1;
    ++*(int *)count;
    CHECK(row->residuals[1] == 1 - x[0] && row->residuals[last] == (x[0] - x[1]) / (double)last);
    CHECK(x[0] < -1.5 ? isnan(row->value) && isnan(row->residuals[0])
                      : row->value >= pow(row->residuals[0], 2));
}

static void test_version_3_is_read_and_written(void)
{
    int count = 0;
    CHECK(qnes_journal_read(RESIDUAL_FIXTURE, check_row, &count, NULL) == QNES_OK);
    CHECK_EQUAL(count, FIXTURE_ROWS);
    save_text("");
    (void)run(with_residuals(constrained_plan()));
    char *written = load(scratch_path());
    char *fixture = load(RESIDUAL_FIXTURE);
    strstr(fixture, "1,1,start")[0] = '\0';
    CHECK(strstr(written, fixture) == written);
    free(written);
    free(fixture);
}

static void test_the_fixture_is_taken_up(void)
{
    run_plan plan = with_residuals(constrained_plan());
    plan.trusts = false;
    save_copy_of(RESIDUAL_FIXTURE);
    const run_outcome resumed = run(plan);
    CHECK_CONTAINS(resumed.error.message, "another release"); /* so its checks hold */
    CHECK_NEAR(resumed.value, run_without_journal(plan).value, 1e-9);
    CHECK_EQUAL(resumed.evaluations, FIXTURE_ROWS + resumed.calls - 1);
}

/* Without and with constraints, and in a leg that builds on stored residuals. */
static void test_a_killed_run_resumes_exactly(void)
{
    char *fixture = load(RESIDUAL_FIXTURE);
    for (int i = 0; i < 3; i++) {
        run_plan plan = with_residuals(i == 0 ? usual_plan() : constrained_plan());
        const char *beginning = i == 2 ? fixture : "";
        save_text(beginning);
        const run_outcome expected = run(plan);
        for (long call = 2; call <= expected.calls; call += 1 + call / 4) {
            plan.trusts = true;
            save_text(beginning);
            CHECK(kill_during_call(plan, call));
            plan.trusts = false;
            const run_outcome resumed = run(plan);
            CHECK_MSG(same_result(resumed, expected) && !resumed.diverged, "%d, call %ld: %s", i,
                      call, resumed.error.message);
            CHECK_EQUAL(resumed.calls, 1 + expected.calls - (call - 1));
        }
    }
    free(fixture);
}

/* "Data minus model" for "model minus data" leaves the sum as it was, but would spoil the fit. */
static void test_other_residuals_are_refused(void)
{
    run_plan plan = with_residuals(usual_plan());
    plan.settings.maxeval = 4;
    plan.trusts = false;
    save_text("");
    (void)run(plan);
    plan.flips = true;
    CHECK_CONTAINS(run(plan).error.message, "another objective: a weighted sum of the residuals");
    plan.settings.residuals++;
    CHECK_CONTAINS(run(plan).error.message, "\"residuals\" is 3 in the file and 4");
    CHECK_CONTAINS(run(usual_plan()).error.message, "\"residuals\" is 3 in the file and 0");
    plan.maximize = 1;
    CHECK_CONTAINS(run(plan).error.message, "cannot be maximised");
}

static double noisy(double residual)
{
    return residual + 1e-2 * (uniform() + uniform() - 1);
}

static void test_noisy_residuals_resume(void)
{
    run_plan plan = with_residuals(usual_plan());
    plan.settings.residuals = 50;
    plan.distort = noisy;
    plan.trusts = false;
    for (plan.settings.maxeval = 10; plan.settings.maxeval < 40; plan.settings.maxeval += 3) {
        save_text("");
        const run_outcome first = run(plan);
        const run_outcome again = run(plan);
        CHECK_MSG(same_result(again, first) && again.calls == again.repeats, "%s",
                  again.error.message);
    }
}

static void test_a_row_needs_its_residuals(void)
{
    const run_plan plan = with_residuals(usual_plan());
    qnes_journal *journal = NULL;
    qnes_solver *solver = NULL;
    const double *points = NULL;
    size_t count = 0;
    save_text("");
    CHECK(!qnes_journal_open(plan.path, &plan.settings, 0, &journal, &solver, NULL));
    CHECK(!qnes_journal_ask(journal, solver, &points, &count));
    CHECK(qnes_journal_record(journal, 0, 1, NULL) == QNES_INVALID_ARGS);
    CHECK(qnes_journal_record_residuals(journal, 0, NULL, NULL, NULL) == QNES_INVALID_ARGS);
    CHECK_EQUAL(count_rows(), 0);
    qnes_journal_close(journal);
    qnes_destroy(solver);
}

#ifndef _WIN32
static void test_residuals_that_vanish_during_the_replay(void)
{
    const run_plan plan = with_residuals(usual_plan());
    save_text("");
    (void)run(plan);
    qnes_journal *journal = NULL;
    qnes_solver *solver = NULL;
    const double *points = NULL;
    size_t count = 0;
    CHECK(!qnes_journal_open(plan.path, &plan.settings, 0, &journal, &solver, NULL));
    qnes_journal_set_verify(journal, 0);
    CHECK(!qnes_journal_ask(journal, solver, &points, &count));
    save_text("");
    double residuals[RESIDUALS] = {0};
    qnes_error error = {""};
    CHECK(!qnes_journal_recall_residuals(journal, 0, residuals, NULL));
    CHECK(qnes_journal_record_residuals(journal, 0, residuals, NULL, &error) == QNES_JOURNAL_ERROR);
    CHECK_CONTAINS(error.message, "changed during the run");
    qnes_journal_close(journal);
    qnes_destroy(solver);
}
#endif

static void test_a_million_residuals(void)
{
    run_plan plan = with_residuals(usual_plan());
    plan.settings.residuals = MANY;
    plan.settings.maxeval = 1;
    save_text("");
    (void)run(plan);
    plan.settings.maxeval = 2;
    const run_outcome resumed = run(plan);
    CHECK(same_result(resumed, run_without_journal(plan)) && resumed.calls == 1);
    int count = 0;
    CHECK(qnes_journal_read(plan.path, check_row, &count, NULL) == QNES_OK && count == 2);
}

int main(void)
{
    RUN(test_version_3_is_read_and_written);
    RUN(test_the_fixture_is_taken_up);
    RUN(test_a_killed_run_resumes_exactly);
    RUN(test_other_residuals_are_refused);
    RUN(test_noisy_residuals_resume);
    RUN(test_a_row_needs_its_residuals);
#ifndef _WIN32
    RUN(test_residuals_that_vanish_during_the_replay);
#endif
    RUN(test_a_million_residuals);
    return check_summary();
}
