/* Objectives from real use on which a search is apt to claim a wrong answer, to probe where the
 * user's model breaks, or not to stop. */
#include <gsl/gsl_randist.h>

#include "check.h"
#include "drive.h"
#include "nist.h"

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
    CHECK_NEAR(drive(&settings, raised_quartic, NULL).value, 1, 1e-8);
    settings.ftol_abs = 0.01;
    settings.xtol_rel = 1e-4;
    const outcome patient = drive(&settings, raised_quartic, NULL);
    CHECK_NEAR(patient.value, 1, 1e-11);
    settings.both_tolerances = 0;
    CHECK(drive(&settings, raised_quartic, NULL).evaluations < patient.evaluations);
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

typedef struct idle_case {
    const char *name;
    size_t active; /* variables with an effect, which come first */
    double power, noise, cancellation;
    gsl_rng *random;
} idle_case;

static double partly_idle(const double *x, size_t n, void *data)
{
    const idle_case *row = data;
    double sum = 1893.66 + gsl_ran_gaussian(row->random, row->noise);
    for (size_t i = 0; i < row->active; i++)
        sum += pow(fabs(x[i] - 3), row->power);
    /* As in a mixed model with a random effect for each observation: 0, but for rounding. */
    const double variance = 1 + square(x[n - 1]);
    return sum + row->cancellation * log((variance - square(x[n - 1]) * 0.1 * 10));
}

static void test_a_variable_without_effect_stays_near(void)
{
    idle_case rows[] = {{"flat", 0, 2, 0, 0, NULL},  {"flat, rounded", 0, 2, 0, 100, NULL},
                        {"bowl", 2, 2, 0, 0, NULL},  {"bowl, rounded", 2, 2, 0, 100, NULL},
                        {"kinks", 2, 1, 0, 0, NULL}, {"noise", 1, 2, 1e-3, 0, NULL}};
    const double start[] = {1, 1, -20}, step[] = {1, 1e-3, 0.5};
    for (size_t k = 0; k < LENGTH(rows) * 3; k++) {
        idle_case *row = &rows[k / 3];
        qnes_settings settings = settings_at(3, start, 0);
        settings.step = step;
        settings.variant = (int)(k % 3);
        settings.xtol_rel = 1e-6;
        settings.maxeval = 5000;
        row->random = seeded_random(0);
        const outcome run = drive(&settings, partly_idle, row);
        gsl_rng_free(row->random);
        CHECK_MSG(run.value < 1893.661, "%s, variant %zu ends at %g", row->name, k % 3, run.value);
        for (size_t i = row->active; i < 3; i++) {
            const double farthest = fmax(run.highest[i], -run.lowest[i]);
            CHECK_MSG(farthest <= 1000 * fabs(start[i]), "%s, variant %zu: x[%zu] reaches %g",
                      row->name, k % 3, i, farthest);
        }
    }
}

/* The second variable has no effect until the first has left 0. */
static double far_product(const double *x, size_t n, void *data)
{
    (void)n;
    return square(x[0] - 2) + square(x[0] * (x[1] / *(double *)data - 1));
}

static void test_a_far_minimum_is_still_reached(void)
{
    const double origin[2] = {0};
    double places[] = {1e4, -1e7, 1e11};
    for (size_t i = 0; i < LENGTH(places); i++) {
        qnes_settings settings = settings_at(2, origin, 0);
        settings.xtol_rel = 1e-8;
        CHECK_NEAR(drive(&settings, far_product, &places[i]).x[1] / places[i], 1, 1e-6);
    }
}

typedef struct turned_fit {
    nist_problem problem;
    double mirrors[3][3];
} turned_fit;

static double turned_misfit(const double *x, size_t n, void *data)
{
    turned_fit *fit = data;
    double b[3] = {x[0], x[1], x[2]};
    for (size_t k = 0; k < n; k++) {
        const double *m = fit->mirrors[k];
        const double along = m[0] * b[0] + m[1] * b[1] + m[2] * b[2];
        for (size_t i = 0; i < n; i++)
            b[i] -= 2 * along * m[i];
    }
    for (size_t i = 0; i < n; i++)
        b[i] += fit->problem.start[1][i];
    return nist_objective(3, b, NULL, &fit->problem);
}

/* Meyer's thermistor fit in turned coordinates, with a step that lands far out on a plateau. */
static void test_the_search_closes_in_from_a_plateau(void)
{
    static turned_fit fit;
    const double origin[3] = {0}, step[] = {4000, 4000, 4000};
    if (!CHECK(nist_load("MGH10", &fit.problem)))
        return;
    int stuck = 0;
    for (unsigned seed = 0; seed < 200; seed++) {
        gsl_rng *random = seeded_random(seed);
        for (int k = 0; k < 3; k++)
            gsl_ran_dir_nd(random, 3, fit.mirrors[k]);
        gsl_rng_free(random);
        qnes_settings settings = settings_at(3, origin, 0);
        settings.step = step;
        settings.maxeval = 800;
        const outcome run = drive(&settings, turned_misfit, &fit);
        stuck += run.value > turned_misfit(origin, 3, &fit) / 100;
    }
    CHECK_MSG(stuck <= 5, "%d of 200 are stuck", stuck);
}

/* Each variable has wells of alternating width, all of the same depth but for `*tilt`. */
static double wells(const double *x, size_t n, void *tilt)
{
    double sum = 1;
    for (size_t i = 0; i < n; i++)
        sum += square(sin(40 * x[i] + 0.9 * sin(40 * x[i]))) + *(double *)tilt * square(x[i]);
    return sum;
}

static void test_the_hessian_is_that_of_the_best_point(void)
{
    gsl_rng *random = seeded_random(0);
    int trusted = 0, poor = 0;
    for (unsigned seed = 0; seed < 3000; seed++) {
        double tilt = seed % 2 ? 1e-3 : 1, start[2];
        for (int i = 0; i < 2; i++)
            start[i] = gsl_ran_flat(random, -3, 3);
        qnes_settings settings = settings_at(2, start, seed);
        settings.ftol_abs = pow(10, gsl_ran_flat(random, -8, -3));
        const outcome run = drive(&settings, wells, &tilt);
        if (run.quality == QNES_HESSIAN_UNRELIABLE)
            continue;
        trusted++;
        const double h = 1e-4, x = run.x[0], left = x - h, right = x + h;
        const double bend =
            wells(&left, 1, &tilt) - 2 * wells(&x, 1, &tilt) + wells(&right, 1, &tilt);
        const double ratio = run.inverse_hessian[0] * bend / square(h);
        CHECK_MSG(ratio > 1 / 100.0 && ratio < 100, "seed %u: off by a factor of %g", seed, ratio);
        poor += !(ratio > 1 / 30.0 && ratio < 30);
    }
    CHECK_MSG(trusted > 1000 && poor <= 2, "%d are trusted, and %d of them poor", trusted, poor);
    gsl_rng_free(random);
}

static qnes_settings global_in(size_t n, const double *lower, const double *upper, unsigned seed)
{
    qnes_settings settings = settings_at(n, ONES, seed);
    settings.lower = lower;
    settings.upper = upper;
    settings.restarts = 1;
    return settings;
}

static double scaled_rastrigin(const double *x, size_t n, void *unit)
{
    double sum = 0;
    for (size_t i = 0; i < n; i++)
        sum += square(x[i] + 1.3) + 10 - 10 * cos(2 * M_PI * (x[i] + 1.3));
    return *(double *)unit * sum;
}

static const double BOX[2][5] = {{-5, -5, -5, -5, -5}, {5, 5, 5, 5, 5}};

static void test_global_search_is_the_same_in_any_unit(void)
{
    double units[] = {1, 0x1p-40, 0x1p40};
    for (unsigned seed = 0; seed < SEEDS; seed++) {
        outcome runs[LENGTH(units)];
        for (size_t i = 0; i < LENGTH(units); i++) {
            qnes_settings settings = global_in(5, BOX[0], BOX[1], seed);
            settings.maxeval = seed % 2 ? 0 : 200000;
            settings.stopval = 1e-6 * units[i];
            runs[i] = drive(&settings, scaled_rastrigin, &units[i]);
            CHECK_EQUAL(runs[i].status, QNES_STOPVAL_REACHED);
            CHECK_EQUAL(runs[i].evaluations, runs[0].evaluations);
        }
    }
}

static double plane(const double *x, size_t n, void *data)
{
    (void)n, (void)data;
    return x[0] + x[1];
}

static void test_global_search_without_a_budget_ends_soon(void)
{
    const double lower[] = {0, 0}, upper[] = {1000, 1000};
    double centre[] = {300, 4};
    plain_function *const functions[] = {plane, distance};
    for (size_t i = 0; i < LENGTH(functions) * SEEDS; i++) {
        qnes_settings settings = global_in(2, lower, upper, i % SEEDS);
        settings.xtol_rel = 0.1;
        const outcome run = drive(&settings, functions[i / SEEDS], centre);
        CHECK_MSG(run.evaluations <= 10000, "run %zu takes %d", i, (int)run.evaluations);
        CHECK(run.status > QNES_OK && run.value < 1);
    }
}

int main(void)
{
    RUN(test_an_offset_loosens_no_tolerance);
    RUN(test_a_minimum_of_zero_is_not_chased_to_underflow);
    RUN(test_first_samples_keep_their_signs);
    RUN(test_both_tolerances_can_be_asked_for);
    RUN(test_settings_of_the_first_release_are_taken);
    RUN(test_a_variable_without_effect_stays_near);
    RUN(test_a_far_minimum_is_still_reached);
    RUN(test_the_search_closes_in_from_a_plateau);
    RUN(test_the_hessian_is_that_of_the_best_point);
    RUN(test_global_search_is_the_same_in_any_unit);
    RUN(test_global_search_without_a_budget_ends_soon);
    return check_summary();
}
