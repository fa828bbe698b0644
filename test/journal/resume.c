/* A run that is taken up again ends as the uninterrupted one does, and pays for nothing twice. */
#include "check.h"
#include "run.h"

static void check_resumes(run_plan plan, run_outcome expected)
{
    const long rows = count_rows();
    const run_outcome resumed = run(plan);
    CHECK_MSG(same_result(resumed, expected) && !resumed.diverged, "after %ld rows: %s", rows,
              resumed.error.message);
    CHECK_EQUAL(resumed.calls, (long)expected.evaluations - (rows > 0 ? rows : 0));
    CHECK_EQUAL(count_rows(), expected.evaluations);
}

static void test_kill_during_each_evaluation(void)
{
    for (long call = 1; call <= BUDGET; call++) {
        run_plan plan = usual_plan();
        plan.settings.variant = (int)(call % 3);
        plan.maximize = call % 5 == 0;
        plan.backwards = call % 2 == 0;
        save_text("");
        CHECK(kill_during_call(plan, call));
        CHECK_EQUAL(count_rows(), call - 1);
        plan.backwards = false;
        check_resumes(plan, run_without_journal(plan));
    }
}

/* Whenever a writer dies, it leaves a beginning of the finished file. */
static void test_kill_after_each_byte(void)
{
    run_plan plan = usual_plan();
    plan.settings.maxeval = 7;
    save_text("");
    const run_outcome expected = run(plan);
    char *whole = load(plan.path);
    for (size_t length = 0; length <= strlen(whole); length++) {
        save(whole, length);
        check_resumes(plan, expected);
        CHECK_MSG(file_holds(whole, strlen(whole)), "cut after %zu bytes", length);
    }
    free(whole);
}

static void test_budget_grows_by_one(void)
{
    run_plan plan = usual_plan();
    save_text("");
    for (plan.settings.maxeval = 1; plan.settings.maxeval <= BUDGET; plan.settings.maxeval++)
        check_resumes(plan, run_without_journal(plan));
}

static void test_smaller_budget_costs_nothing(void)
{
    run_plan plan = usual_plan();
    save_text("");
    (void)run(plan);
    plan.settings.maxeval = BUDGET / 2;
    const run_outcome resumed = run(plan);
    CHECK(same_result(resumed, run_without_journal(plan)));
    CHECK_EQUAL(resumed.calls, 0);
    CHECK_EQUAL(count_rows(), BUDGET);
}

static void test_tighter_tolerance_goes_on(void)
{
    run_plan plan = usual_plan();
    plan.settings.maxeval = 0;
    plan.settings.xtol_rel = 1e-2;
    save_text("");
    const run_outcome loose = run(plan);
    plan.settings.xtol_rel = 1e-10;
    const run_outcome tight = run(plan);
    CHECK_NEAR(tight.point[0], 1, 1e-7);
    CHECK(tight.calls > 0 && tight.calls < run_without_journal(plan).calls);
    CHECK_EQUAL(tight.evaluations, loose.calls + tight.calls);
}

static void test_other_workers_keep_the_journals_path(void)
{
    run_plan plan = usual_plan();
    const run_outcome alone = run_without_journal(plan);
    plan.settings.workers = 16;
    const run_outcome expected = run_without_journal(plan);
    CHECK(!same_result(expected, alone));
    save_text("");
    CHECK(kill_during_call(plan, BUDGET / 2));
    plan.settings.workers = 1;
    check_resumes(plan, expected);
}

static void test_a_deleted_row_is_evaluated_again(void)
{
    run_plan plan = usual_plan();
    save_text("");
    (void)run(plan);
    char *text = load(plan.path);
    char *row = strstr(text, "\n1,1,");
    const char *next = strchr(row + 1, '\n');
    memmove(row, next, strlen(next) + 1);

    save_text(text);
    check_resumes(plan, run_without_journal(plan));
    free(text);
}

int main(void)
{
    RUN(test_kill_during_each_evaluation);
    RUN(test_kill_after_each_byte);
    RUN(test_budget_grows_by_one);
    RUN(test_smaller_budget_costs_nothing);
    RUN(test_tighter_tolerance_goes_on);
    RUN(test_other_workers_keep_the_journals_path);
    RUN(test_a_deleted_row_is_evaluated_again);
    return check_summary();
}
