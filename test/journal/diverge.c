/* A journal whose points the solver does not ask for loses nothing, and resumes exactly after. */
#include "check.h"
#include "run.h"

enum {
    FIXTURE_ROWS = 6,
    MOST_ROWS = 1000
};

/* `start` is the line end before the row, and the beginning of the row. */
static void delete_row(const char *start)
{
    char *text = load(scratch_path());
    char *row = strstr(text, start);
    const char *next = strchr(row + 1, '\n');
    memmove(row, next, strlen(next) + 1);
    save_text(text);
    free(text);
}

static void check_resumes(run_plan plan, run_outcome expected, long calls)
{
    const run_outcome resumed = run(plan);
    CHECK_MSG(same_result(resumed, expected) && !resumed.diverged, "%s", resumed.error.message);
    CHECK_EQUAL(resumed.calls, calls);
}

typedef struct told_values {
    long count;
    double values[MOST_ROWS];
} told_values;

static void keep_value(const qnes_journal_row *row, void *data)
{
    told_values *told = data;
    if (told->count < MOST_ROWS)
        told->values[told->count++] = row->maximize ? -row->value : row->value;
}

static double best_of_first(long rows)
{
    told_values told = {0};
    CHECK(qnes_journal_read(scratch_path(), keep_value, &told, NULL) == QNES_OK);
    double best = NAN;
    for (long i = 0; i < rows && i < told.count; i++)
        best = fmin(best, told.values[i]);
    return best;
}

static void test_the_run_continues_from_the_best_point(void)
{
    run_plan plan = usual_plan();
    plan.settings.maxeval = FIXTURE_ROWS;
    save_copy_of(FIXTURE);
    const run_outcome spent = run(plan);
    CHECK_CONTAINS(spent.error.message, "diverged at evaluation 5");
    CHECK(spent.status == QNES_MAXEVAL_REACHED && spent.calls == 0);
    CHECK(spent.evaluations == FIXTURE_ROWS && spent.value == 1.00000001 && spent.point[1] == 1e-5);

    plan.settings.maxeval = 0;
    const run_outcome finished = run(plan);
    CHECK(finished.diverged && finished.value < 1e-16);
    CHECK_EQUAL(finished.evaluations, FIXTURE_ROWS + finished.calls);
}

static void test_the_new_leg_resumes_exactly(void)
{
    for (long call = 2; call < BUDGET - FIXTURE_ROWS; call++) {
        run_plan plan = usual_plan();
        plan.backwards = call % 2 == 0;
        save_copy_of(FIXTURE);
        const run_outcome expected = run(plan);
        save_copy_of(FIXTURE);
        CHECK(kill_during_call(plan, call));
        check_resumes(plan, expected, expected.calls - (call - 1));
    }
}

static void test_a_smaller_budget_holds_in_every_leg(void)
{
    run_plan plan = usual_plan();
    save_copy_of(FIXTURE);
    (void)run(plan);
    for (long budget = 1; budget <= BUDGET; budget++) {
        plan.settings.maxeval = (uint64_t)budget;
        const run_outcome outcome = run(plan);
        CHECK(outcome.status == QNES_MAXEVAL_REACHED && outcome.calls == 0);
        CHECK_EQUAL(outcome.evaluations, budget);
        CHECK_EQUAL(outcome.value, best_of_first(budget));
    }
}

static double lowered(double value)
{
    return value - 1000;
}

/* The new value differs, so the run diverges after it has added a row to the old leg. */
static void test_a_row_added_before_a_divergence_counts(void)
{
    run_plan plan = usual_plan();
    save_text("");
    (void)run(plan);
    delete_row("\n1,1,");
    plan.distort = lowered;
    plan.settings.maxeval = (uint64_t)2 * BUDGET;
    const run_outcome diverged = run(plan);
    CHECK(diverged.diverged);
    check_resumes(plan, diverged, 0);
}

/* The first two rows have no finite value, so nothing was built on them. */
static void test_a_deleted_row_costs_one_evaluation_at_most(void)
{
    static const struct {
        const char *row;
        long calls;
    } cases[] = {{"\n1,3,", 0}, {"\n1,5,", 0}, {"\n3,7,", 1}, {"\n3,20,", 1}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        save_copy_of(FIXTURE);
        const run_outcome expected = run(usual_plan());
        delete_row(cases[i].row);
        check_resumes(usual_plan(), expected, cases[i].calls);
    }
}

/* The files were written by earlier releases, whose searches were others. */
static void check_takes_up(const char *path, long rows, run_plan plan)
{
    plan.settings.maxeval = 0;
    plan.settings.xtol_rel = 1e-8;
    plan.trusts = false;
    char *released = load(path);
    save_text(released);
    CHECK_EQUAL(count_rows(), rows);
    const double best = best_of_first(rows);
    const run_outcome resumed = run(plan);
    CHECK_MSG(resumed.status > QNES_OK, "%s", resumed.error.message);
    const bool is_free = plan.settings.equalities == 0;
    CHECK((resumed.value <= best || !is_free) && resumed.repeats == 1);
    CHECK_NEAR(resumed.point[0], is_free ? 1 : -0.95110369, 1e-6);
    CHECK_EQUAL(resumed.evaluations, rows + resumed.calls - resumed.repeats);
    if (plan.settings.variant == QNES_VARIANT_DEFAULT && is_free)
        CHECK_MSG(resumed.calls < run_without_journal(plan).calls, "%s: %ld calls", path,
                  resumed.calls);

    char *grown = load(plan.path);
    CHECK(strstr(grown, released) == grown);
    const run_outcome again = run(plan);
    CHECK(same_result(again, resumed) && again.calls == again.repeats);
    free(grown);
    free(released);
}

static void test_released_journals_are_taken_up(void)
{
    run_plan plan = usual_plan();
    check_takes_up(SAMPLES "release-0.1.0/one-leg.csv", 80, plan);
    check_takes_up(SAMPLES "release-0.1.0/three-legs.csv", 189, plan);
    check_takes_up(SAMPLES "release-775f419/model.csv", 45, plan);
    check_takes_up(SAMPLES "release-775f419/constrained.csv", 12, constrained_plan());
    plan.settings.variant = QNES_VARIANT_PAPER;
    plan.maximize = 1;
    check_takes_up(SAMPLES "release-0.1.0/parallel.csv", 39, plan); /* killed in mid-batch */
}

/* Returns the calls of a resumed run, over those of a new one from the best stored point. */
static double cost_over_a_new_start(run_plan plan)
{
    run_plan replay = plan;
    replay.settings.maxeval = (uint64_t)count_rows();
    const run_outcome stored = run(replay);
    CHECK(stored.diverged && stored.calls == 0);
    const run_outcome resumed = run(plan);
    CHECK_NEAR(resumed.point[0], 1, 1e-6);
    plan.settings.start = stored.point;
    return (double)resumed.calls / (double)run_without_journal(plan).calls;
}

static void test_stored_rows_save_evaluations(void)
{
    run_plan plan = usual_plan();
    plan.settings.maxeval = 0;
    plan.settings.xtol_rel = 1e-8;
    save_copy_of(SAMPLES "release-0.1.0/three-legs.csv"); /* which had converged */
    const double cost = cost_over_a_new_start(plan);
    CHECK_MSG(cost < 0.5, "%g", cost);

    /* The rows hold the objective's own values, whose sign is not the solver's. */
    run_plan loose = plan;
    loose.maximize = plan.maximize = 1;
    loose.settings.xtol_rel = 1e-3;
    save_text("");
    (void)run(loose);
    const double maximizing = cost_over_a_new_start(plan);
    CHECK_MSG(maximizing < 0.7, "%g", maximizing);
}

int main(void)
{
    RUN(test_the_run_continues_from_the_best_point);
    RUN(test_the_new_leg_resumes_exactly);
    RUN(test_a_smaller_budget_holds_in_every_leg);
    RUN(test_a_row_added_before_a_divergence_counts);
    RUN(test_a_deleted_row_costs_one_evaluation_at_most);
    RUN(test_released_journals_are_taken_up);
    RUN(test_stored_rows_save_evaluations);
    return check_summary();
}
