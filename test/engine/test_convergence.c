/* What the variants cost on the paper's functions, through the public interfaces. Single runs
 * differ between machines, so each figure is a median over seeds. All of them are printed. */
#include <gsl/gsl_statistics_double.h>

#include "check.h"
#include "functions.h"
#include "run.h"
#include "stepper.h"

enum {
    SEEDS = 15,
    BUDGET_PER_VARIABLE = 2500
};

static const double TARGET = 1e-20;

/* Through nlopt_optimize. HUGE_VAL if the run ends short of the target. */
static double evaluations(problem task, const solver *method, unsigned seed, double target,
                          int budget)
{
    const stopping_rules rules = {.stopval = task.shape == log_sphere ? log(target) : target,
                                  .maxeval = budget};
    task = randomised(task, seed);
    task.rules = &rules;
    verdict outcome = {0};
    const ending end = run(&task, &(attempt){.solver = method, .seed = seed}, &outcome);
    CHECK_MSG(!outcome.fault, "%s: %s", outcome.fault, outcome.detail);
    return end.result == NLOPT_STOPVAL_REACHED ? (double)end.calls : HUGE_VAL;
}

static double local_cost(problem task, qnes_variant variant, unsigned seed, double target)
{
    return evaluations(task, &solvers[variant], seed, target, BUDGET_PER_VARIABLE * (int)task.n);
}

static double median_cost(shape_function *shape, unsigned n, qnes_variant variant)
{
    double costs[SEEDS];
    for (unsigned seed = 0; seed < SEEDS; seed++)
        costs[seed] = local_cost((problem){.shape = shape, .n = n}, variant, seed, TARGET);
    return gsl_stats_median(costs, 1, SEEDS);
}

static void check_cost(const char *name, unsigned n, qnes_variant variant, double cost,
                       double limit)
{
    char line[128];
    snprintf(line, sizeof line, "%-7s d = %2u  %-32s %6.0f evaluations, limit %6.0f",
             solvers[variant].name, n, name, cost, limit);
    puts(line);
    CHECK_MSG(isfinite(cost) && cost <= limit, "%s", line);
}

/* The counts are the medians of an independent implementation of the same equations, in NumPy. */
static void test_paper_variants_match_the_reference(void)
{
    static const struct {
        const char *name;
        shape_function *shape;
        double paper[2], hees[2]; /* in each of the dimensions */
    } rows[] = {
        {"sphere", sphere, {13, 43}, {1306, 4434}},
        {"ellipsoid", ellipsoid, {933, 8088}, {1909, 11272}},
        {"discus", discus, {890, 5469}, {1855, 7996}},
        {"cigar", cigar, {1016, 11664}, {1990, 15367}},
        {"Rosenbrock", precise_rosenbrock, {1343, 18333}, {2224, 21165}},
        {"log-sphere", log_sphere, {1289, 5228}, {1387, 4564}},
        {"one-norm", one_norm, {2799, 10358}, {2863, 10128}},
        {"different powers", different_powers, {2897, 23015}, {3052, 25351}},
    };
    const unsigned dimensions[] = {5, 20};
    const double margin = 1.3;
    for (size_t k = 0; k < (SLOWED ? 1 : LENGTH(dimensions)); k++) {
        for (size_t i = 0; i < LENGTH(rows); i++) {
            const unsigned n = dimensions[k];
            check_cost(rows[i].name, n, QNES_VARIANT_PAPER,
                       median_cost(rows[i].shape, n, QNES_VARIANT_PAPER),
                       margin * rows[i].paper[k]);
            check_cost(rows[i].name, n, QNES_VARIANT_HEES,
                       median_cost(rows[i].shape, n, QNES_VARIANT_HEES), margin * rows[i].hees[k]);
        }
    }
}

static void test_default_meets_its_targets(void)
{
    static const struct {
        const char *name;
        shape_function *shape;
        double limit; /* 0: what the paper's method costs */
    } rows[] = {
        {"ellipsoid", ellipsoid, 1200}, {"discus", discus, 900},
        {"cigar", cigar, 800},          {"Rosenbrock", precise_rosenbrock, 2500},
        {"one-norm", one_norm, 0},      {"different powers", different_powers, 0},
    };
    const unsigned n = 20;
    for (size_t i = 0; i < LENGTH(rows); i++) {
        const double limit =
            rows[i].limit > 0 ? rows[i].limit : median_cost(rows[i].shape, n, QNES_VARIANT_PAPER);
        check_cost(rows[i].name, n, QNES_VARIANT_DEFAULT,
                   median_cost(rows[i].shape, n, QNES_VARIANT_DEFAULT), limit);
    }
}

/* The evaluations that the second half of the digits takes. Bounds give Rosenbrock's function
 * further minima, all far above this basin. Every run that reaches it must finish. */
static double median_finish(problem task, qnes_variant variant)
{
    const double basin = 1e-2;
    double costs[SEEDS];
    size_t count = 0;
    for (unsigned seed = 0; seed < SEEDS; seed++) {
        if (!isfinite(local_cost(task, variant, seed, basin)))
            continue;
        const double whole = local_cost(task, variant, seed, TARGET);
        CHECK_MSG(isfinite(whole), "seed %u ends short of the minimum", seed);
        costs[count++] = whole - local_cost(task, variant, seed, sqrt(TARGET));
    }
    CHECK(count >= SEEDS / 3);
    return gsl_stats_median(costs, 1, count);
}

/* The minimum stays at the origin. A slope there presses it against its bounds. */
static void test_bounds_keep_the_superlinear_finish(void)
{
    static const struct {
        const char *name;
        problem task;
    } rows[] = {
        {"finish without bounds", {.shape = precise_rosenbrock}},
        {"finish inside a box", {.shape = precise_rosenbrock, .lower = EACH(-5), .upper = EACH(5)}},
        {"finish near bounds", {.shape = precise_rosenbrock, .lower = EACH(-1e-3, -5)}},
        {"finish touching bounds", {.shape = precise_rosenbrock, .lower = EACH(0, -5)}},
        {"finish pressing on bounds",
         {.shape = precise_rosenbrock, .lower = EACH(0, -5), .slope = EACH(1, 0)}},
        {"the same on the ellipsoid",
         {.shape = ellipsoid, .lower = EACH(0, -5), .slope = EACH(1, 0)}},
    };
    /* A digit for each iteration of 2n + 1, which HE-ES is far from even on the sphere. */
    const unsigned n = 10;
    const double limit = 10 * (2 * n + 1);
    for (size_t i = 0; i < LENGTH(rows); i++) {
        problem task = rows[i].task;
        task.n = n;
        check_cost(rows[i].name, n, QNES_VARIANT_DEFAULT, median_finish(task, QNES_VARIANT_DEFAULT),
                   limit);
    }
    CHECK(median_finish((problem){.shape = sphere, .n = n}, QNES_VARIANT_HEES) > 3 * limit);
}

/* The largest factor by which one iteration lowers the best value, on Rosenbrock's function at
 * d = 10 and on the way to the target. */
static double median_peak_gain(qnes_variant variant, double target)
{
    const double in_the_valley = 1;
    double peaks[SEEDS] = {0};
    for (unsigned seed = 0; seed < SEEDS; seed++) {
        stepper run;
        stepper_open(&run, (problem){.shape = precise_rosenbrock, .n = 10}, variant, seed);
        double before = qnes_best_value(run.solver);
        while (before > target && stepper_iteration(&run)) {
            const double after = qnes_best_value(run.solver);
            if (before < in_the_valley)
                peaks[seed] = fmax(peaks[seed], before / after);
            before = after;
        }
        stepper_close(&run);
    }
    const double peak = gsl_stats_median(peaks, 1, SEEDS);
    printf("%-7s gains up to %.3g on the way to %g\n", solvers[variant].name, peak, target);
    return peak;
}

static void test_gain_grows_only_with_newton_steps(void)
{
    const double superlinear = 1000; /* the paper's figure */
    const double deep = 1e-150;      /* the gain passes that figure at about 1e-90 */
    CHECK(median_peak_gain(QNES_VARIANT_PAPER, TARGET) < superlinear);
    CHECK(median_peak_gain(QNES_VARIANT_PAPER, deep) > superlinear);
    const double linear = median_peak_gain(QNES_VARIANT_HEES, deep);
    CHECK(linear > 1 && linear < superlinear);
}

/* The next best minima have a value of about 1. The centre of the box gives no hint. */
static void test_global_search_solves_rastrigin(void)
{
    const problem task = {
        .shape = rastrigin, .n = 5, .centre = EACH(1.3, -2.1), .lower = EACH(-5), .upper = EACH(5)};
    const double target = 1e-8;
    const int budget = 200000;
    for (int i = LOCAL_SOLVERS; i < QNES_SOLVERS; i++) {
        /* Restarts are a matter of chance. The paper's variant has the worst odds: see
         * docs/method.md. */
        const int enough = solvers[i].variant == QNES_VARIANT_PAPER ? SEEDS / 5 : SEEDS - 3;
        int solved = 0;
        for (unsigned seed = 0; seed < SEEDS; seed++)
            solved += isfinite(evaluations(task, &solvers[i], seed, target, budget));
        printf("%s solves Rastrigin with %d of %d seeds\n", solvers[i].name, solved, SEEDS);
        CHECK_MSG(solved >= enough, "%s solves only %d", solvers[i].name, solved);
    }
}

int main(void)
{
    setvbuf(stdout, NULL, _IOLBF, BUFSIZ);
    RUN(test_paper_variants_match_the_reference);
    RUN(test_bounds_keep_the_superlinear_finish);
    if (!SLOWED) {
        RUN(test_default_meets_its_targets);
        RUN(test_gain_grows_only_with_newton_steps);
        RUN(test_global_search_solves_rastrigin);
    }
    return check_summary();
}
