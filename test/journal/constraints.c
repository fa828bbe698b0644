/* A journal with constraints: format version 2, whose best row is the best feasible one. */
#include "check.h"
#include "run.h"

#define CONSTRAINED_FIXTURE SAMPLES "version-2.csv"

enum {
    FIXTURE_ROWS = 5
};

static void check_fixture_row(const qnes_journal_row *row, void *count)
{
    const double *x = row->point;
    CHECK(row->n == VARIABLES && row->inequalities == 1 && row->equalities == 1);
    if (++*(int *)count == 3)
        CHECK(isnan(row->constraints[0]));
    else
        CHECK_NEAR(row->constraints[0], x[0] + 0.7, 1e-15);
    CHECK_NEAR(row->constraints[1], x[1] + x[0] / 3 - 0.6, 1e-15);
}

static void test_version_2_is_read_and_written(void)
{
    int count = 0;
    CHECK(qnes_journal_read(CONSTRAINED_FIXTURE, check_fixture_row, &count, NULL) == QNES_OK);
    CHECK_EQUAL(count, FIXTURE_ROWS);
    save_text("");
    (void)run(constrained_plan());
    char *written = load(scratch_path());
    char *fixture = load(CONSTRAINED_FIXTURE);
    strstr(fixture, "1,1,start")[0] = '\0';
    CHECK(strstr(written, fixture) == written);
    free(written);
    free(fixture);
}

static void test_other_constraints_are_refused(void)
{
    save_copy_of(CONSTRAINED_FIXTURE);
    CHECK_CONTAINS(run(usual_plan()).error.message, "\"inequalities\" is 1 in the file and 0");
    run_plan plan = constrained_plan();
    plan.trusts = false;
    plan.shift = 1e-3;
    CHECK_CONTAINS(run(plan).error.message, "another objective: c2 of evaluation");
    save_copy_of(FIXTURE);
    CHECK_CONTAINS(run(plan).error.message, "\"inequalities\" is 0 in the file and 1");
}

static void test_a_row_needs_its_constraints(void)
{
    const run_plan plan = constrained_plan();
    qnes_journal *journal = NULL;
    qnes_solver *solver = NULL;
    const double *points = NULL;
    size_t count = 0;
    save_text("");
    CHECK(!qnes_journal_open(plan.path, &plan.settings, 0, &journal, &solver, NULL));
    CHECK(!qnes_journal_ask(journal, solver, &points, &count));
    CHECK(qnes_journal_record(journal, 0, 1, NULL) == QNES_INVALID_ARGS && count_rows() == 0);
    qnes_journal_close(journal);
    qnes_destroy(solver);
}

/* One row is lower but infeasible, and one lacks a constraint. The start meets the equality
 * exactly, and the best row within rounding. */
static void test_the_best_row_is_feasible(void)
{
    run_plan plan = constrained_plan();
    plan.settings.maxeval = FIXTURE_ROWS;
    save_copy_of(CONSTRAINED_FIXTURE);
    const run_outcome spent = run(plan);
    CHECK(spent.diverged && spent.calls == 0 && spent.point[0] == -0.99);
    CHECK_EQUAL(spent.status, QNES_MAXEVAL_REACHED);
}

/* A fresh run, and one that leaves the fixture's path. */
static void test_a_killed_run_resumes_exactly(void)
{
    char *fixture = load(CONSTRAINED_FIXTURE);
    const char *const beginnings[] = {"", fixture};
    run_plan plan = constrained_plan();
    plan.settings.maxeval = 0;
    plan.settings.xtol_rel = 1e-6;
    for (int i = 0; i < 4; i++) {
        plan.settings.variant = i < 2 ? QNES_VARIANT_DEFAULT : QNES_VARIANT_PAPER;
        if (i == 2)
            strstr(fixture, "variant,0")[strlen("variant,")] = '1';
        plan.trusts = true;
        save_text(beginnings[i % 2]);
        const run_outcome expected = run(plan);
        for (long call = 2; call <= expected.calls; call *= 3) {
            plan.trusts = true;
            save_text(beginnings[i % 2]);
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

/* Whatever the solver has learnt about the constraints must not outlive a divergence. */
static void test_a_late_divergence_resumes_exactly(void)
{
    run_plan plan = constrained_plan();
    plan.settings.maxeval = 0;
    save_text("");
    for (int digits = 1; digits < 12; digits += 2) {
        plan.settings.xtol_rel = pow(10, -digits);
        const run_outcome tighter = run(plan);
        const run_outcome again = run(plan);
        CHECK_MSG(same_result(again, tighter) && again.calls == 0, "%d digits", digits);
    }
}

int main(void)
{
    RUN(test_version_2_is_read_and_written);
    RUN(test_other_constraints_are_refused);
    RUN(test_a_row_needs_its_constraints);
    RUN(test_the_best_row_is_feasible);
    RUN(test_a_killed_run_resumes_exactly);
    RUN(test_a_late_divergence_resumes_exactly);
    return check_summary();
}
