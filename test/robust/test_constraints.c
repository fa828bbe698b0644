/* Constrained problems with each hardship that the search must cope with, from infeasible starts.
 */
#include <complex.h>

#include <gsl/gsl_randist.h>

#include "check.h"
#include "drive.h"
#include "planted.h"
#include "shapes.h"
#include "verdict.h"

enum {
    USUAL_SEEDS = 4
};

typedef struct trial {
    const char *name;
    planting plan;
    double accuracy; /* of f and of the constraints, without their flaws */
    unsigned cost;   /* half of the runs must take no more batches. It is about twice the usual
                      * number, and more for the general route */
    unsigned seeds;
    double tolerance;
    size_t workers;
    int variant;
    bool global;
} trial;

#define MIXED .n = 6, .holding = 2, .slack = 2, .equalities = 1
#define INEQUALITIES .n = 6, .holding = 2, .slack = 2

static const trial TRIALS[] = {
    {"inequalities", {INEQUALITIES}, 1e-9, 80},
    {"equalities", {.n = 6, .equalities = 3}, 1e-9, 60},
    {"both", {MIXED}, 1e-9, 70},
    {"with tolerances", {MIXED}, 1e-7, 70, .tolerance = 1e-8},
    {"one variable", {.n = 1, .holding = 1}, 1e-9, 20},
    {"a vertex", {.n = 4, .holding = 4}, 1e-9, 35},
    {"units from 1e-6 to 1e6", {MIXED, .unit_decades = 6}, 1e-9, 70},
    {"each three times", {MIXED, .copies = 2}, 1e-9, 70},
    {"copies in other units", {MIXED, .copies = 2, .unit_decades = 6}, 1e-9, 70},
    {"active without a multiplier", {MIXED, .touching = 2}, 1e-9, 60},
    {"more active than variables", {.n = 3, .holding = 5, .touching = 5}, 1e-9, 25},
    {"more equalities than variables", {.n = 3, .equalities = 5}, 1e-9, 25},
    {"1,000 constraints", {.n = 6, .holding = 3, .slack = 997}, 1e-9, 70},

    {"f fails at random", {MIXED, .objective.failure_chance = 0.2}, 1e-6, 250},
    {"constraints fail at random", {MIXED, .constraints.failure_chance = 0.05}, 1e-6, 250},
    {"f has a wall", {MIXED, .objective.has_wall = true}, 1e-7, 4000},
    {"constraints have a wall", {MIXED, .constraints.has_wall = true}, 1e-7, 4000},
    {"f fails outside", {INEQUALITIES, .objective.fails_outside = true}, 1e-5, 200},
    {"f has faint noise", {MIXED, .objective.noise = 1e-8}, 1e-6, 200, .seeds = 12},
    {"f has noise", {MIXED, .objective.noise = 1e-3}, 1e-2, 200},
    {"f has few digits", {MIXED, .objective.quantum = 1e-5}, 1e-4, 150},
    {"inequalities have faint noise", {INEQUALITIES, .constraints.noise = 1e-8}, 1e-6, 400},
    {"inequalities have noise", {INEQUALITIES, .constraints.noise = 1e-3}, 2e-2, 400},
    {"constraints have few digits", {MIXED, .constraints.quantum = 1e-5}, 1e-4, 6000},
    {"all have noise",
     {MIXED, .objective.noise = 1e-4, .constraints.noise = 1e-4},
     3e-3,
     200,
     .tolerance = 3e-4},
    {"f has kinks", {MIXED, .objective.has_kinks = true}, 1e-5, 8000},
    {"inequalities have kinks", {MIXED, .constraints.has_kinks = true}, 1e-5, 6000},
    {"inequalities are clipped", {INEQUALITIES, .constraints.is_clipped = true}, 1e-6, 1500},
    {"clipped, at a vertex", {.n = 4, .holding = 4, .constraints.is_clipped = true}, 1e-6, 4000},

    {"4 workers", {MIXED}, 1e-9, 30, .workers = 4},
    {"40 workers", {MIXED}, 1e-9, 20, .workers = 40},
    {"global", {MIXED}, 1e-7, 1000, .global = true, .seeds = 1},
    {"the paper's variant", {MIXED}, 1e-7, 4000, .variant = QNES_VARIANT_PAPER},
    {"HE-ES", {MIXED}, 1e-7, 8000, .variant = QNES_VARIANT_HEES},
    {"HE-ES, units and copies",
     {MIXED, .copies = 1, .unit_decades = 6},
     1e-7,
     8000,
     .variant = QNES_VARIANT_HEES},
    {"20 variables", {.n = 20, .holding = 5, .slack = 5, .equalities = 3}, 1e-9, 300, .seeds = 1},
    {"110 variables", {.n = 110, .holding = 2, .equalities = 1}, 1e-7, 2000, .seeds = 1},
};

static const trial MOST_CONSTRAINTS = {"10,000 constraints",
                                       {.n = 32, .holding = 16, .slack = QNES_MAX_CONSTRAINTS - 16},
                                       1e-7,
                                       999,
                                       .seeds = 1};

static void check_trial(const trial *row)
{
    const unsigned seeds = row->seeds > 0 ? row->seeds : USUAL_SEEDS;
    unsigned dear = 0;
    for (unsigned seed = 0; seed < seeds; seed++) {
        planted task;
        planted_open(&task, &row->plan, seed);
        double *tolerances = filled(task.count, row->tolerance);
        qnes_settings settings = planted_settings(&task, row->global);
        settings.workers = row->workers;
        settings.variant = row->variant;
        settings.constraint_tol = tolerances;
        const finished run = solve(&settings, planted_evaluate, &task);
        const double error = planted_error(&task, run.x);
        const bool has_ended = row->global ? run.status > QNES_OK : has_answer(&run);
        CHECK_MSG(has_ended && error <= row->accuracy, "%s, seed %u: off by %g after %u: %s",
                  row->name, seed, error, run.evaluations, qnes_describe(run.status));
        dear += run.batches > row->cost;
        qnes_destroy(run.solver);
        free(tolerances);
        planted_close(&task);
    }
    CHECK_MSG(2 * dear <= seeds, "%s: %u of %u runs cost too much", row->name, dear, seeds);
}

/* Returns f, and writes the only constraint. */
typedef double plain_simulation(const double *x, double *constraint);

static void call_plain(const double *x, double *value, double *constraint, void *function)
{
    *value = (*(plain_simulation **)function)(x, constraint);
}

/* Only the status and the value remain. */
static finished solve_plain(const qnes_settings *settings, plain_simulation *simulate)
{
    const finished run = solve(settings, call_plain, &simulate);
    qnes_destroy(run.solver);
    return (finished){.status = run.status, .value = run.value};
}

static double sum_with_a_product(const double *x, double *lack)
{
    *lack = 1 - x[0] * x[1] * x[2] * x[3] * x[4] * x[5];
    return x[0] + x[1] + x[2] + x[3] + x[4] + x[5];
}

/* The least sum of positive numbers whose product is 1. A long step lands where several are 0, and
 * there the product has no slope. */
static void check_dead_end(double step)
{
    enum {
        N = 6
    };
    const double start[N] = {0.5, 0.6, 0.7, 0.8, 0.9, 3}, lower[N] = {0};
    const double steps[N] = {step, step, step, step, step, step};
    qnes_settings settings = QNES_SETTINGS_INIT;
    settings.n = N;
    settings.start = start;
    settings.step = steps;
    settings.lower = lower;
    settings.xtol_rel = 1e-7;
    settings.inequalities = 1;
    const finished run = solve_plain(&settings, sum_with_a_product);
    CHECK_MSG(run.status > QNES_OK && fabs(run.value - N) < 1e-8, "step %g: %g, %s", step,
              run.value, qnes_describe(run.status));
}

/* The least value of each of these three is 2, as an inequality and as an equality. */
static double bowl_behind_a_line(const double *x, double *excess)
{
    *excess = x[0] + x[1] - 2;
    return pow(x[0] - 2, 2) + pow(x[1] - 2, 2);
}

static double bowl_around_the_start(const double *x, double *excess)
{
    *excess = 1 - x[1];
    return x[0] * x[0] + 2 * x[1] * x[1];
}

static double plane_in_a_disc(const double *x, double *excess)
{
    *excess = x[0] * x[0] + x[1] * x[1] - 2;
    return 4 - x[0] - x[1];
}

/* The default step is as tiny as the start. */
static void check_tiny_start(double first, double second)
{
    plain_simulation *const simulations[] = {bowl_behind_a_line, bowl_around_the_start,
                                             plane_in_a_disc};
    const double start[] = {first, second};
    for (size_t k = 0; k < 2 * LENGTH(simulations); k++) {
        qnes_settings settings = QNES_SETTINGS_INIT;
        settings.n = 2;
        settings.start = start;
        settings.xtol_rel = 1e-7;
        settings.equalities = k % 2;
        settings.inequalities = 1 - k % 2;
        const finished run = solve_plain(&settings, simulations[k / 2]);
        CHECK_MSG(run.status > QNES_OK && fabs(run.value - 2) < 1e-8, "%zu from (%g, %g): %g, %s",
                  k, first, second, run.value, qnes_describe(run.status));
    }
}

enum {
    WEIGHTS = 40
};

static double sphere_on_a_plane(const double *x, double *excess)
{
    *excess = uphill(x, WEIGHTS) - 1;
    return sphere(x, WEIGHTS);
}

/* The budget is what SLSQP with differences needs. Returns whether the run has stopped within it.
 */
static bool check_sphere_on_a_plane(unsigned seed)
{
    const double lower[WEIGHTS] = {0}, tolerance = 1e-8;
    double start[WEIGHTS], upper[WEIGHTS];
    gsl_rng *random = seeded_random(seed);
    for (int i = 0; i < WEIGHTS; i++) {
        start[i] = gsl_rng_uniform(random);
        upper[i] = 10;
    }
    gsl_rng_free(random);
    qnes_settings settings = settings_at(WEIGHTS, start, seed);
    settings.lower = lower;
    settings.upper = upper;
    settings.xtol_rel = 1e-6;
    settings.maxeval = 410;
    settings.equalities = 1;
    settings.constraint_tol = &tolerance;
    const finished run = solve_plain(&settings, sphere_on_a_plane);
    CHECK_MSG(run.status > QNES_OK && fabs(run.value * WEIGHTS - 1) < 1e-6, "seed %u: %g, %s", seed,
              run.value * WEIGHTS, qnes_describe(run.status));
    return has_answer(&run);
}

enum {
    FREQUENCIES = 400,
    CONTROLLER_SEEDS = 18
};

/* A filtered PID controller's squared error after a load step. Its limits are on the peaks of two
 * responses over a grid of frequencies, and so have kinks, and on its gain for noise. */
static void controller(const double *x, double *error, double *excesses, void *unused)
{
    (void)unused;
    const double spacing = 4.5 * log(10) / (FREQUENCIES - 1);
    *error = 0;
    excesses[0] = excesses[1] = -HUGE_VAL;
    excesses[2] = x[0] * (1 + x[2] / x[3]) - 12;
    for (int k = 0; k < FREQUENCIES; k++) {
        const double frequency = 1e-3 * exp(k * spacing);
        const double complex s = frequency * I;
        const double complex plant = 2 * cexp(-1.5 * s) / ((1 + 8 * s) * (1 + 3 * s) * (1 + s));
        const double complex loop = plant * x[0] * (1 + 1 / (x[1] * s) + x[2] * s / (1 + x[3] * s));
        *error += pow(cabs(plant / (s * (1 + loop))), 2) * frequency * spacing;
        excesses[0] = fmax(1 / cabs(1 + loop) - 1.6, excesses[0]);
        excesses[1] = fmax(cabs(loop / (1 + loop)) - 1.3, excesses[1]);
    }
}

/* Returns whether the run has stopped within the budget. The least error is SLSQP's. */
static bool check_controller(unsigned seed)
{
    const double start[] = {0.5, 10, 1, 0.3}, lower[] = {0.05, 2, 0, 0.02}, upper[] = {3, 50, 6, 3};
    qnes_settings settings = settings_at(LENGTH(start), start, seed);
    settings.lower = lower;
    settings.upper = upper;
    settings.xtol_rel = 1e-8;
    settings.maxeval = 1500;
    settings.inequalities = 3;
    const finished run = solve(&settings, controller, NULL);
    qnes_destroy(run.solver);
    CHECK_MSG(run.status > QNES_OK && fabs(run.value / 9.561187 - 1) < 1e-5, "seed %u: %.9g, %s",
              seed, run.value, qnes_describe(run.status));
    return has_answer(&run);
}

int main(int argc, char **argv)
{
    for (size_t i = 0; i < LENGTH(TRIALS); i++)
        if (argc < 2 || strstr(TRIALS[i].name, argv[1]))
            check_trial(&TRIALS[i]);
    if (!SLOWED && (argc < 2 || strstr(MOST_CONSTRAINTS.name, argv[1])))
        check_trial(&MOST_CONSTRAINTS);
    unsigned stopped = 0;
    for (unsigned seed = 0; seed < USUAL_SEEDS; seed++)
        stopped += check_sphere_on_a_plane(seed);
    CHECK(2 * stopped >= USUAL_SEEDS);
    stopped = 0;
    for (unsigned seed = 0; seed < CONTROLLER_SEEDS; seed++)
        stopped += check_controller(seed);
    CHECK(3 * stopped >= 2 * CONTROLLER_SEEDS);
    for (int doublings = 0; doublings < 7; doublings++)
        check_dead_end(ldexp(0.25, doublings));
    for (int second = 4; second <= 31; second += 3) {
        check_tiny_start(1, pow(10, -second));
        for (int first = 4; first <= 31; first += 3)
            check_tiny_start(pow(10, -first), pow(10, -second));
    }
    return check_summary();
}
