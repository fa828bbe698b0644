/* The stored format: version 1 stays readable, and a file that another program has saved again
 * reads the same or is refused with its cause. */
#include "check.h"
#include "run.h"

#include <float.h>
#include <locale.h>

#if defined(__GLIBC__) || !defined(__linux__) /* musl has no such locale */
#define HAS_DECIMAL_COMMA
#endif

typedef struct edit {
    const char *from, *to;
} edit;

static bool same_number(double left, double right)
{
    return left == right || (isnan(left) && isnan(right));
}

static void check_fixture_row(const qnes_journal_row *row, void *count)
{
    static const struct {
        const char *phase;
        double step_size, value, x1, x2;
    } rows[] = {
        {"start", 0.5, 24.199999999999996, -1.2, 1},
        {"newton", 0.5, 28.9, -0.7, 1},
        {"newton", 0.5, NAN, -1.7, 1},
        {"newton", 0.5, HUGE_VAL, -1.2, 0},
        {"evolution", 1.0 / 3, 4.0123456790123475, 1.0 / 3, 0.1 + 0.2},
        {"evolution", 1.0 / 3, 1.00000001, DBL_TRUE_MIN, 1e-5},
    };
    const size_t i = (*(size_t *)count)++;
    CHECK_MSG(i < sizeof rows / sizeof *rows && row->n == VARIABLES && !row->maximize &&
                  strcmp(row->phase, rows[i].phase) == 0 && row->step_size == rows[i].step_size &&
                  same_number(row->value, rows[i].value) && row->point[0] == rows[i].x1 &&
                  row->point[1] == rows[i].x2,
              "row %zu", i);
}

static void check_reads_as_fixture(const char *path)
{
    size_t count = 0;
    qnes_error error;
    CHECK_MSG(qnes_journal_read(path, check_fixture_row, &count, &error) == QNES_OK, "%s",
              error.message);
    CHECK_EQUAL(count, 6);
}

static void test_version_1_is_read(void)
{
    check_reads_as_fixture(FIXTURE);
}

static void test_the_header_is_written_as_in_version_1(void)
{
    run_plan plan = usual_plan();
    plan.settings.workers = 4;
    save_text("");
    (void)run(plan);
    char *written = load(plan.path);
    char *fixture = load(FIXTURE);
    strstr(fixture, "1,1,start")[0] = '\0';
    CHECK(strstr(written, fixture) == written);
    free(written);
    free(fixture);
}

static void test_harmless_edits(void)
{
    static const edit edits[][3] = {
        {{"\n", "\r\n"}},
        {{"\n", "\r"}},
        {{"\n", "\n\n"}},
        {{"\n", ",,,\n,,,\n"}},
        {{"# qnes", "\xEF\xBB\xBF# qnes"}},
        {{",", "\t"}},
        {{"\nleg,", "\n# a note\nleg,"}, {"\n2,5,", "\n# another, longer\n2,5,"}},
        {{",", " , "}},
        {{",", ";"}, {".", ","}},
        {{",", "\",\""}, {"\n", "\"\n\""}, {"# qnes", "\"# qnes"}},
        {{"e-", "E-"}, {"nan", "NaN"}, {"0.5,", "5.0E-01,"}},
        {{"hc8241ad7\n", "hc8241ad7"}},
        {{"hc8241ad7\n", "hc8241ad7\n2,7,evolution,0.33,1.5,,,\n"}},
        {{"# qnes", "sep=,\nThe value of each evaluation, 5\" pipe\n# qnes"}},
        {{"# qnes journal,1\n", "My results\n"}},
        {{"# seed,7\n", "# seed,of doubt\n# step,halved\n"}},
        {{"seed,7", "seed,7.0"}, {"\n1,", "\n1.0,"}, {",6,", ",6e+00,"}},
        {{",nan,", ",,"}, {"inf", "Inf"}},
        {{",nan,", ",NA,"}},
        {{"hc8241ad7\n", "hc8241ad7,a note\n"}, {"ha1265398\n", "ha1265398,how it began\n"}},
        {{",check", ",x3,r1,check"}, {",h", ",1,\"a, b\",h"}},
        {{"\nleg", "\n#,leg"}, {"\n1,", "\n0,1,"}, {"\n2,", "\n0,2,"}},
        {{"\n1,", "\n\"7\",1,"}, {"\n2,", "\n\"8\",2,"}}, /* R's row names */
    };
    char *text = load(FIXTURE);
    save_text(text);
    const run_outcome expected = run(usual_plan());
    for (size_t i = 0; i < sizeof edits / sizeof *edits; i++) {
        free(text);
        text = load(FIXTURE);
        for (size_t j = 0; j < 3 && edits[i][j].from; j++)
            CHECK(replace_all(text, edits[i][j].from, edits[i][j].to));
        save_text(text);
        check_reads_as_fixture(scratch_path());
        CHECK_MSG(same_result(run(usual_plan()), expected), "edit %zu", i);
        CHECK_MSG(count_rows() == BUDGET, "edit %zu", i);
    }
    free(text);
}

static void test_zeros_after_a_power_cut(void)
{
    char *text = load(FIXTURE);
    const size_t length = strlen(text);
    memset(text + length, 0, 100);
    save(text, length + 100);
    CHECK_EQUAL(run(usual_plan()).calls, BUDGET - 6);
    CHECK_EQUAL(count_rows(), BUDGET);
    free(text);
}

static void test_harmful_edits(void)
{
    static const struct {
        edit change;
        const char *cause;
    } cases[] = {
        {{"inf", "#NAME?"}, "line 17 has \"#name?\" in place of a number"},
        {{"-0.7,1,", "-0,7,1,"}, "line 16 has \"1\" in place of a check"},
        {{"-0.7,1,", ",1,"}, "line 16 has \"\" in place of a number"},
        {{"\n1,3,", "\n1,3.5,"}, "in place of an integer"},
        {{"journal,1", "journal,4"}, "later release"},
        {{"leg,evaluation,phase,", ""}, "not a journal"},
        {{"# qnes", "\xFF\xFE# qnes"}, "UTF-16"},
        {{"x1,x2", "x1,x1"}, "more than one column \"x1\""},
        {{",check", ",value"}, "more than one column \"value\""},
        {{",check", ""}, "no column \"check\""},
        {{"variables,2", "variables,99999999999"}, "no column \"x3\""},
        {{"hc8241ad7\n", "hc8241ad7\n,,,,1.00000001\n"}, "line 20"},
        {{"hc8241ad7\n", "hc8241ad7\nTotal\n"}, "line 20 has \"total\""},
        {{"\n1,3,", "\n1,4,newton,0.\n1,3,"}, "line 15"},
        {{"\n1,3,", "\n1,1,start,0.5,24.199999999999996,-1.2,1,ha1265398\n1,3,"},
         "two rows for evaluation 1"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        char *text = load(FIXTURE);
        CHECK(replace_all(text, cases[i].change.from, cases[i].change.to));
        save_text(text);
        const run_outcome refused = run(usual_plan());
        CHECK(refused.status == QNES_JOURNAL_ERROR && file_holds(text, strlen(text)));
        CHECK_CONTAINS(refused.error.message, cases[i].cause);
        CHECK_CONTAINS(refused.error.message, scratch_path());
        free(text);
    }
}

#ifdef HAS_DECIMAL_COMMA
static const char *set_decimal_comma(void)
{
#ifdef _WIN32
    return setlocale(LC_NUMERIC, "German");
#else
    return setenv("LOCPATH", LOCALES, 1) == 0 ? setlocale(LC_NUMERIC, "de_DE") : NULL;
#endif
}

static void test_a_decimal_comma_locale_changes_nothing(void)
{
    save_text("");
    const run_outcome expected = run(usual_plan());
    char *plain = load(scratch_path());
    CHECK(set_decimal_comma());

    save(plain, strlen(plain) / 2);
    CHECK(same_result(run(usual_plan()), expected));
    CHECK(file_holds(plain, strlen(plain)));
    char half[8];
    (void)snprintf(half, sizeof half, "%g", 0.5);
    CHECK_CONTAINS(half, "0,5"); /* the caller's locale is in force, and has been left so */
    (void)setlocale(LC_NUMERIC, "C");
    free(plain);
}
#endif

int main(void)
{
    RUN(test_version_1_is_read);
    RUN(test_the_header_is_written_as_in_version_1);
    RUN(test_harmless_edits);
    RUN(test_zeros_after_a_power_cut);
    RUN(test_harmful_edits);
#ifdef HAS_DECIMAL_COMMA
    RUN(test_a_decimal_comma_locale_changes_nothing);
#endif
    return check_summary();
}
