/* A journal that another program has saved, or whose run has other settings now, is replayed if it
 * can be. Otherwise the run says why, once, and goes on from its rows. */
#include "check.h"
#include "run.h"

enum {
    ROWS = 25,
    MOST_CELLS = 16
};

typedef struct habits {
    int digits;       /* 0: all are kept */
    int small_digits; /* of a number with an exponent, if fewer */
    bool drops_settings;
    bool reverses;
} habits;

static size_t put_cell(char *out, const char *cell, habits saver)
{
    char *end = NULL;
    const double number = strtod(cell, &end);
    if (saver.digits == 0 || end == cell || *end != '\0' || !isfinite(number))
        return (size_t)sprintf(out, "%s,", cell);
    const bool is_cut = saver.small_digits > 0 && fabs(number) < 1e-4;
    return (size_t)sprintf(out, "%.*G,", is_cut ? saver.small_digits : saver.digits, number);
}

static void save_again(habits saver)
{
    char *text = load(scratch_path());
    char *saved = load(scratch_path());
    size_t length = 0;
    for (char *line = strtok(text, "\n"); line; line = strtok(NULL, "\n")) {
        if (line[0] == '#' && saver.drops_settings)
            continue;
        char *cells[MOST_CELLS] = {line};
        size_t count = 1;
        for (char *comma = strchr(line, ','); comma; comma = strchr(comma + 1, ',')) {
            *comma = '\0';
            cells[count++] = comma + 1;
        }
        for (size_t i = 0; i < count; i++)
            length += put_cell(saved + length,
                               cells[saver.reverses && line[0] != '#' ? count - 1 - i : i], saver);
        saved[length - 1] = '\n';
    }
    save(saved, length);
    free(saved);
    free(text);
}

static run_plan to_the_end(run_plan plan)
{
    plan.settings.maxeval = 0;
    plan.settings.xtol_rel = 1e-8;
    plan.trusts = false;
    return plan;
}

static void begin_journal(run_plan plan, uint64_t rows)
{
    plan.settings.maxeval = rows;
    save_text("");
    (void)run(plan);
}

/* No row is lost or rewritten, and the next run repeats this one for nothing and without a word. */
static run_outcome check_goes_on(run_plan plan, const char *cause)
{
    char *before = load(plan.path);
    const long rows = count_rows();
    const run_outcome resumed = run(plan);
    CHECK_MSG(resumed.status > QNES_OK && resumed.diverged == (cause != NULL), "%s",
              resumed.error.message);
    if (cause)
        CHECK_CONTAINS(resumed.error.message, cause);
    CHECK(rows > 0 && resumed.repeats <= 1 && resumed.outside == 0);
    CHECK_EQUAL(resumed.evaluations, rows + resumed.calls - resumed.repeats);
    CHECK_EQUAL(count_rows(), resumed.evaluations);
    char *after = load(plan.path);
    CHECK(strstr(after, before) == after);
    const run_outcome again = run(plan);
    CHECK_MSG(same_result(again, resumed) && !again.diverged && again.calls == 1, "%s",
              again.error.message);
    free(before);
    free(after);
    return resumed;
}

static void test_exact_numbers_are_replayed(void)
{
    for (int i = 1; i < 8; i++) {
        run_plan plan = to_the_end(i & 4 ? constrained_plan() : usual_plan());
        plan.settings.residuals = i == 7 ? 3 : 0;
        begin_journal(plan, 6);
        save_again((habits){.drops_settings = i & 1, .reverses = i & 2});
        CHECK(same_result(check_goes_on(plan, NULL), run_without_journal(plan)));
    }
}

static void test_a_torn_row_is_dropped_in_any_order_of_columns(void)
{
    run_plan plan = usual_plan();
    plan.settings.maxeval = 6;
    begin_journal(plan, plan.settings.maxeval);
    save_again((habits){.reverses = true});
    char *text = load(plan.path);
    for (size_t length = strlen(text) - 1; text[length - 1] != '\n'; length--) {
        save(text, length);
        CHECK(run(plan).calls <= 1);
        CHECK_MSG(file_holds(text, strlen(text)), "cut after %zu bytes", length);
    }
    free(text);
}

static void test_rounded_numbers_start_warm(void)
{
    static const habits savers[] = {
        {.digits = 15}, {.digits = 15, .drops_settings = true}, {.digits = 9, .small_digits = 3}};
    for (size_t i = 0; i < 3 * sizeof savers / sizeof *savers; i++) {
        run_plan plan = to_the_end(i % 3 == 1 ? constrained_plan() : usual_plan());
        plan.settings.residuals = i % 3 == 2 ? 3 : 0;
        const run_outcome whole = run_without_journal(plan);
        for (uint64_t rows = 5; rows < whole.evaluations; rows += 1 + rows / 3) {
            begin_journal(plan, rows);
            save_again(savers[i / 3]);
            const run_outcome resumed = check_goes_on(plan, "has been rounded or edited");
            CHECK_NEAR(resumed.value, whole.value, 1e-7);
        }
    }
}

static void test_rounded_rows_save_evaluations(void)
{
    const run_plan plan = to_the_end(usual_plan());
    const run_outcome whole = run_without_journal(plan);
    begin_journal(plan, 0);
    save_again((habits){.digits = 15});
    const long calls = run(plan).calls;
    CHECK_MSG(calls < whole.calls / 3, "%ld of %ld calls", calls, whole.calls);
}

/* Rounding takes every row off this variable's only value. */
static void test_a_rounded_row_stays_on_its_bound(void)
{
    const double fixed = 1.0 / 3;
    run_plan plan = to_the_end(usual_plan());
    plan.settings.start = (double[]){-1.2, fixed};
    plan.settings.lower = (double[]){-2, fixed};
    plan.settings.upper = (double[]){2, fixed};
    begin_journal(plan, 5);
    save_again((habits){.digits = 15});
    const run_outcome resumed = check_goes_on(plan, "rounded");
    CHECK(resumed.repeats == 1 && resumed.point[1] == fixed);
}

static double slightly_raised(double value)
{
    return value * (1 + 1e-7);
}

static void test_rounding_hides_no_other_objective(void)
{
    run_plan plan = to_the_end(usual_plan());
    begin_journal(plan, ROWS);
    save_again((habits){.digits = 15, .drops_settings = true});
    char *before = load(plan.path);
    plan.distort = slightly_raised;
    CHECK_CONTAINS(run(plan).error.message, "another objective");
    CHECK(file_holds(before, strlen(before)));
    CHECK_CONTAINS(run(constrained_plan()).error.message, "\"constraints\" is 0 in the file and 2");
    free(before);
}

static void test_an_edited_value_cannot_become_the_result(void)
{
    char *text = load(FIXTURE);
    CHECK(replace_all(text, "28.9", "0.289"));
    save_text(text);
    const run_outcome refused = run(to_the_end(usual_plan()));
    CHECK(refused.status == QNES_JOURNAL_ERROR && file_holds(text, strlen(text)));
    CHECK_CONTAINS(refused.error.message, "edited");
    free(text);
}

static void test_a_row_that_was_added_by_hand_is_kept(void)
{
    char *text = load(FIXTURE);
    CHECK(replace_all(text, "hc8241ad7\n", "hc8241ad7\n2,7,,,0,1,1\n"));
    save_text(text);
    CHECK_EQUAL(check_goes_on(to_the_end(usual_plan()), "line 20").value, 0);
    free(text);
}

static void test_new_rows_have_the_files_decimal_comma(void)
{
    char *text = load(FIXTURE);
    CHECK(replace_all(text, ",", ";") && replace_all(text, ".", ","));
    save_text(text);
    free(text);
    (void)run(usual_plan());
    text = load(scratch_path());
    CHECK(count_rows() == BUDGET && !strchr(text, '.'));
    free(text);
}

#define CHECK_CHANGE(member, to, cause, x1)                                                        \
    do {                                                                                           \
        run_plan other = to_the_end(usual_plan());                                                 \
        begin_journal(other, ROWS);                                                                \
        other.settings.member = to;                                                                \
        CHECK_NEAR(check_goes_on(other, cause).point[0], x1, 1e-5);                                \
    } while (0)

static void test_other_settings_start_warm(void)
{
    CHECK_CHANGE(start, ((double[]){0, 1}), "\"start\" of x1 is -1.2 in the file and 0 in this", 1);
    CHECK_CHANGE(step, ((double[]){0.1, 0.1}), "\"step\" of x1 is 0.5 in the file and 0.1", 1);
    CHECK_CHANGE(upper, ((double[]){-1.1, 3}), "\"upper\" of x1 is inf in the file and -1.1", -1.1);
    CHECK_CHANGE(variant, QNES_VARIANT_HEES, "\"variant\" is 0 in the file and 2", 1);
}

static void test_bounds_that_leave_no_row(void)
{
    run_plan plan = to_the_end(usual_plan());
    begin_journal(plan, ROWS);
    plan.settings.lower = (double[]){1.5, 2};
    plan.settings.start = (double[]){2.5, 2.5};
    const run_outcome resumed = check_goes_on(plan, "\"start\"");
    CHECK(resumed.repeats == 0 && resumed.point[0] == 1.5);
}

static void test_each_new_start_is_noticed(void)
{
    run_plan plan = to_the_end(usual_plan());
    begin_journal(plan, ROWS);
    for (int i = 0; i < 3; i++) {
        plan.settings.start = (double[]){i, 2};
        plan.settings.maxeval = (uint64_t)count_rows() + 3;
        (void)check_goes_on(plan, "\"start\" of x1");
    }
}

int main(void)
{
    RUN(test_exact_numbers_are_replayed);
    RUN(test_a_torn_row_is_dropped_in_any_order_of_columns);
    RUN(test_rounded_numbers_start_warm);
    RUN(test_rounded_rows_save_evaluations);
    RUN(test_a_rounded_row_stays_on_its_bound);
    RUN(test_rounding_hides_no_other_objective);
    RUN(test_an_edited_value_cannot_become_the_result);
    RUN(test_a_row_that_was_added_by_hand_is_kept);
    RUN(test_new_rows_have_the_files_decimal_comma);
    RUN(test_other_settings_start_warm);
    RUN(test_bounds_that_leave_no_row);
    RUN(test_each_new_start_is_noticed);
    return check_summary();
}
