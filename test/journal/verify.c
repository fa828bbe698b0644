/* A resumed run refuses another objective, and takes its own, with rounding or noise. */
#include "check.h"
#include "run.h"

enum {
    TRIALS = 40,
    MOST_MISJUDGED = 2, /* of those: the worst kinds of noise mislead 1 trial in 250 */
    MOST_REPEATS = 24
};

static const double PI = 3.141592653589793;

static double normal(void)
{
    const double radius = sqrt(-2 * log(uniform()));
    return radius * cos(2 * PI * uniform());
}

static double raised(double value)
{
    return value + 5;
}

static double slightly_raised(double value)
{
    return value * (1 + 1e-6);
}

static double changed_near_the_best(double value)
{
    return value < 4.5 ? value / 2 : value;
}

static double failing(double value)
{
    return value * NAN;
}

static double rounded_otherwise(double value)
{
    return value * (1 + 1e-14) + 1e-25;
}

static double additive(double value)
{
    return value + 1e-2 * normal();
}

static double multiplicative(double value)
{
    return value * exp(0.1 * normal());
}

static double counted(double value)
{
    return round(10 * value + normal());
}

static double heavy_tailed(double value)
{
    return value + 1e-2 * tan(PI * uniform());
}

static double flaky(double value)
{
    return uniform() < 0.2 ? NAN : value;
}

static double raised_and_noisy(double value)
{
    return multiplicative(value + 1000);
}

static run_plan plan_with(double (*distort)(double value), uint64_t maxeval)
{
    run_plan plan = usual_plan();
    plan.trusts = false;
    plan.distort = distort;
    plan.settings.maxeval = maxeval;
    return plan;
}

static run_outcome start_anew(run_plan plan)
{
    save_text("");
    return run(plan);
}

static void test_one_evaluation_is_repeated_and_not_counted(void)
{
    for (int maximize = 0; maximize <= 1; maximize++) {
        run_plan plan = plan_with(NULL, BUDGET / 2);
        plan.maximize = maximize;
        CHECK(start_anew(plan).calls == BUDGET / 2);
        plan.settings.maxeval = BUDGET;
        const run_outcome resumed = run(plan);
        CHECK(same_result(resumed, run_without_journal(plan)));
        CHECK(resumed.repeats == 1 && resumed.calls == 1 + BUDGET / 2 && count_rows() == BUDGET);
        plan.trusts = true;
        CHECK_EQUAL(run(plan).calls, 0);
    }
}

static void check_refuted(run_plan plan)
{
    char *before = load(plan.path);
    const run_outcome refused = run(plan);
    CHECK(refused.status == QNES_JOURNAL_ERROR && isnan(refused.value));
    CHECK(refused.calls == refused.repeats && refused.repeats <= MOST_REPEATS);
    CHECK_CONTAINS(refused.error.message, "another objective");
    CHECK(file_holds(before, strlen(before)));
    free(before);
}

static void test_another_objective_is_refused(void)
{
    double (*const changes[])(double) = {raised, slightly_raised, changed_near_the_best, failing};
    char *two_legs = load(FIXTURE);
    for (size_t i = 0; i < sizeof changes / sizeof *changes; i++) {
        (void)start_anew(plan_with(NULL, BUDGET / 2));
        check_refuted(plan_with(changes[i], BUDGET));
        save_text(two_legs);
        check_refuted(plan_with(changes[i], BUDGET));
    }
    free(two_legs);
    (void)start_anew(plan_with(failing, BUDGET));
    check_refuted(plan_with(NULL, BUDGET));
}

static void test_a_change_shows_through_noise(void)
{
    int accepted = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        (void)start_anew(plan_with(multiplicative, BUDGET));
        accepted += run(plan_with(raised_and_noisy, BUDGET)).status != QNES_JOURNAL_ERROR;
    }
    CHECK_MSG(accepted <= MOST_MISJUDGED, "%d accepted", accepted);
}

/* The loop in qnes_journal.h does not look at what qnes_journal_record returns. */
static void test_a_careless_loop_ends(void)
{
    (void)start_anew(plan_with(NULL, BUDGET));
    for (int records = 0; records <= 1; records++) {
        const run_plan plan = usual_plan();
        qnes_journal *journal = NULL;
        qnes_solver *solver = NULL;
        qnes_status status =
            qnes_journal_open(plan.path, &plan.settings, 0, &journal, &solver, NULL);
        const double *points = NULL;
        size_t count = 0;
        while (!status && !(status = qnes_journal_ask(journal, solver, &points, &count))) {
            double values[BUDGET] = {0};
            for (size_t i = 0; i < count; i++)
                if (!qnes_journal_recall(journal, i, &values[i]) && records)
                    (void)qnes_journal_record(journal, i, values[i], NULL);
            qnes_tell(solver, values, count);
        }
        CHECK_EQUAL(status, records ? QNES_JOURNAL_ERROR : QNES_MAXEVAL_REACHED);
        qnes_journal_close(journal);
        qnes_destroy(solver);
    }
}

static void test_rounding_is_no_change(void)
{
    const run_outcome first = start_anew(plan_with(NULL, 0));
    const run_outcome again = run(plan_with(rounded_otherwise, 0));
    CHECK(first.value < 1e-16 && same_result(again, first) && again.calls == 1);
}

static void test_a_noisy_objective_resumes(void)
{
    double (*const noises[])(double) = {additive, multiplicative, counted, heavy_tailed, flaky};
    for (size_t i = 0; i < sizeof noises / sizeof *noises; i++) {
        long repeats = 0;
        int refused = 0;
        for (int trial = 1; trial <= TRIALS; trial++) {
            const run_plan plan = plan_with(noises[i], (uint64_t)10 + 3 * trial);
            const run_outcome first = start_anew(plan);
            const run_outcome again = run(plan);
            if (again.status == QNES_JOURNAL_ERROR)
                refused++;
            else
                CHECK(same_result(again, first) && again.calls == again.repeats && !again.diverged);
            repeats += again.repeats;
        }
        CHECK_MSG(repeats <= TRIALS * MOST_REPEATS / 2, "noise %zu: %ld repeats", i, repeats);
        CHECK_MSG(refused <= (noises[i] == heavy_tailed ? MOST_MISJUDGED : 0),
                  "noise %zu: %d refused", i, refused);
    }
}

int main(void)
{
    RUN(test_one_evaluation_is_repeated_and_not_counted);
    RUN(test_another_objective_is_refused);
    RUN(test_a_change_shows_through_noise);
    RUN(test_a_careless_loop_ends);
    RUN(test_rounding_is_no_change);
    RUN(test_a_noisy_objective_resumes);
    return check_summary();
}
