/* Objectives from real use on which a search is apt to claim a wrong answer, to probe where the
 * user's model breaks, or not to stop. */
#include "check.h"
#include "drive.h"

enum {
    SEEDS = 5
};

static const double ONES[MAX_VARIABLES] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};

static double square(double x)
{
    return x * x;
}

/* A peak at `*data` + 1, fitted to exact data by its height, centre, width and baseline. */
static double peak_misfit(const double *p, size_t n, void *data)
{
    (void)n;
    const double offset = *(double *)data;
    double sum = 0;
    for (int k = 0; k < 60; k++) {
        const double t = offset - 10 + 20.0 * k / 59;
        sum += square(5 * exp(-square((t - (offset + 1)) / 1.5) / 2) + 1 -
                      p[0] * exp(-square((t - p[1]) / p[2]) / 2) - p[3]);
    }
    return sum;
}

static void test_an_offset_loosens_no_tolerance(void)
{
    static const struct {
        double offset, xtol;
        bool bounded;
    } rows[] = {{2459000, 1e-4, true}, {2459000, 1e-6, true},  {1.7e9, 1e-8, true},
                {-1.7e9, 1e-4, true},  {2459000, 1e-6, false}, {1e4, 1e-4, false}};
    for (size_t i = 0; i < LENGTH(rows) * SEEDS; i++) {
        double offset = rows[i / SEEDS].offset;
        const double start[] = {3, offset, 1, 0}, step[] = {2.5, 2.5, 0.675, 2.5};
        const double lower[] = {0, offset - 5, 0.1, -5}, upper[] = {10, offset + 5, 5, 5};
        qnes_settings settings = settings_at(4, start, i % SEEDS);
        settings.step = step;
        settings.lower = rows[i / SEEDS].bounded ? lower : NULL;
        settings.upper = rows[i / SEEDS].bounded ? upper : NULL;
        settings.xtol_rel = rows[i / SEEDS].xtol;
        const outcome run = drive(&settings, peak_misfit, &offset);
        CHECK_MSG(run.value < 1e-4, "row %zu ends at %g", i / SEEDS, run.value);
    }
}

static double distance(const double *x, size_t n, void *centre)
{
    double sum = 0;
    for (size_t i = 0; i < n; i++)
        sum += square(x[i] - ((double *)centre)[i]);
    return sqrt(sum);
}

static void test_a_minimum_of_zero_is_not_chased_to_underflow(void)
{
    static struct {
        size_t n;
        double centre[MAX_VARIABLES], ftol, xtol;
        uint64_t most; /* on average */
    } rows[] = {{2, {0}, 1e-8, 0, 400},
                {10, {0}, 1e-8, 0, 3000},
                {2, {0}, 0, 1e-6, 400},
                {2, {2.5, 3.5}, 0, 1e-6, 400},
                {3, {2, 0, -1}, 1e-8, 0, 800}};
    for (size_t i = 0; i < LENGTH(rows); i++) {
        uint64_t spent = 0;
        for (unsigned seed = 0; seed < SEEDS; seed++) {
            qnes_settings settings = settings_at(rows[i].n, ONES, seed);
            settings.ftol_rel = rows[i].ftol;
            settings.xtol_rel = rows[i].xtol;
            const outcome run = drive(&settings, distance, rows[i].centre);
            CHECK_MSG(run.value < 1e-5 && claims_minimum(&run), "row %zu ends at %g", i, run.value);
            spent += run.evaluations;
        }
        CHECK_MSG(spent / SEEDS <= rows[i].most, "row %zu takes %d", i, (int)(spent / SEEDS));
    }
}

/* With a time constant of 0 it gives a false 0, as a likelihood may at a variance of 0. */
static double decay_misfit(const double *p, size_t n, void *data)
{
    (void)n, (void)data;
    double sum = 1;
    for (int t = 0; t < 6; t++)
        sum += square(p[0] * exp(-t / p[1]) - 3 * exp(-t / 2.0));
    return p[1] == 0 ? 0 : sum;
}

static void test_first_samples_keep_their_signs(void)
{
    const double start[] = {1, 1, -0.01, 0}, wide[] = {1, 1, 2.5, 1};
    double centre[] = {3, 2, -1, 1};
    qnes_settings settings = settings_at(2, start, 0);
    settings.xtol_rel = 1e-8;
    outcome run = drive(&settings, decay_misfit, NULL);
    CHECK_NEAR(run.x[0], 3, 1e-6);
    CHECK_NEAR(run.x[1], 2, 1e-6);

    settings.n = 4;
    settings.maxeval = 2 * 4 + 1;
    settings.step = wide;
    for (settings.step_is_default = 0; settings.step_is_default <= 1; settings.step_is_default++) {
        run = drive(&settings, distance, centre);
        CHECK_EQUAL(run.lowest[0] > 0 && run.lowest[1] > 0 && run.highest[2] < 0,
                    settings.step_is_default);
        CHECK(run.lowest[2] < -1 && run.highest[3] > 0);
    }
}

static double raised_quartic(const double *x, size_t n, void *data)
{
    (void)data;
    double sum = 1;
    for (size_t i = 0; i < n; i++)
        sum += square(square(x[i] - 3.3));
    return sum;
}

static void test_both_tolerances_can_be_asked_for(void)
{
    qnes_settings settings = settings_at(2, ONES, 0);
    settings.ftol_abs = 1e-10;
    settings.both_tolerances = 1;
    CHECK_EQUAL(drive(&settings, raised_quartic, NULL).status, QNES_FTOL_REACHED);
    settings.xtol_rel = 0.1;
    const outcome both = drive(&settings, raised_quartic, NULL);
    CHECK_NEAR(both.value, 1, 1e-8);
    settings.both_tolerances = 0;
    CHECK(drive(&settings, raised_quartic, NULL).evaluations < both.evaluations);
}

/* Whatever lies past the members of release 0.1 is not read. */
static void test_settings_of_the_first_release_are_taken(void)
{
    qnes_settings settings = settings_at(2, ONES, 0);
    settings.step = ONES;
    settings.ftol_abs = 1e-10;
    settings.xtol_rel = 0.1;
    const outcome expected = drive(&settings, raised_quartic, NULL);
    const size_t members = offsetof(qnes_settings, step_is_default);
    const size_t alignment = _Alignof(qnes_settings);
    settings.size = (members + alignment - 1) / alignment * alignment;
    memset((char *)&settings + members, 1, sizeof settings - members);
    const outcome run = drive(&settings, raised_quartic, NULL);
    CHECK(run.evaluations == expected.evaluations && run.value == expected.value);
}

int main(void)
{
    RUN(test_an_offset_loosens_no_tolerance);
    RUN(test_a_minimum_of_zero_is_not_chased_to_underflow);
    RUN(test_first_samples_keep_their_signs);
    RUN(test_both_tolerances_can_be_asked_for);
    RUN(test_settings_of_the_first_release_are_taken);
    return check_summary();
}
