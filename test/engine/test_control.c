/* What steers the paper's method: the switch, the step size, the population and the restarts. */
#include "check.h"
#include "functions.h"
#include "run/state.h"
#include "stepper.h"

enum {
    D = 5
};

static const double ROUNDING = 1e-12;

/* Within five standard deviations, and so exactly where the probability is 0 or 1. */
static void check_frequency(int hits, int draws, double probability)
{
    CHECK_NEAR(hits, draws * probability, 5 * sqrt(draws * probability * (1 - probability)));
}

static void test_switch_probabilities(void)
{
    static const struct {
        double rate;
        bool newton_possible;
        double recombination, newton;
    } rows[] = {
        {0, true, 1, 0.01},  {0.1, true, 1, 0.25}, {0.3, true, 1, 0.75}, {0.5, true, 1, 1},
        {0.8, true, 0.5, 1}, {1, true, 0.01, 1},   {1, false, 1, 0},
    };
    const int draws = 100000;
    gsl_rng *random = seeded_random(0);
    for (size_t i = 0; i < LENGTH(rows); i++) {
        step_switch choice = {.newton_rate = rows[i].rate};
        int recombinations = 0;
        int newton_steps = 0;
        for (int draw = 0; draw < draws; draw++) {
            step_switch_draw(&choice, rows[i].newton_possible, random);
            recombinations += choice.try_recombination;
            newton_steps += choice.try_newton;
        }
        check_frequency(recombinations, draws, rows[i].recombination);
        check_frequency(newton_steps, draws, rows[i].newton);
    }
    gsl_rng_free(random);
}

static void test_switch_learns_only_from_contests(void)
{
    static const struct {
        double values[2];
        bool recombination, newton; /* tried */
        bool newton_taken;
        double rate; /* R, from its start at ½ */
    } rows[] = {
        {{2, 1}, true, true, true, 0.6},  {{1, 2}, true, true, false, 0.4},
        {{1, 1}, true, true, false, 0.4}, {{1, HUGE_VAL}, true, true, false, 0.4},
        {{1}, true, false, false, 0.5},   {{1}, false, true, true, 0.5},
    };
    for (size_t i = 0; i < LENGTH(rows); i++) {
        step_switch choice;
        step_switch_reset(&choice);
        choice.try_recombination = rows[i].recombination;
        choice.try_newton = rows[i].newton;
        CHECK_EQUAL(step_switch_judge(&choice, rows[i].values), rows[i].newton_taken);
        CHECK_NEAR(choice.newton_rate, rows[i].rate, ROUNDING);
    }
}

/* Misprint 4: c/d_s multiplies ‖p‖/χ alone, where it must multiply √g too. A first step of the
 * length that random selection gives would then shrink σ. */
static void test_step_of_expected_length_keeps_sigma(void)
{
    static const struct {
        double length; /* in units of χ/√μ_m */
        int trend;
    } rows[] = {{0.5, -1}, {1, 0}, {2, 1}};
    for (size_t i = 0; i < LENGTH(rows); i++) {
        stepper run;
        stepper_open(&run, (problem){.shape = sphere, .n = D}, QNES_VARIANT_HEES, 0);
        step_control *control = &run.solver->strategy.evolution.step_control;
        double step[D] = {rows[i].length * control->normal_length / sqrt(control->mirrored_mass)};
        const double growth = step_control_update(control, step);
        CHECK_EQUAL((growth > 1 + ROUNDING) - (growth < 1 - ROUNDING), rows[i].trend);
        stepper_close(&run);
    }
}

static double path_growth(const step_control *control)
{
    const double length = vector_norm(D, control->path) / control->normal_length;
    return exp(control->rate / control->damping * (length - sqrt(control->normaliser)));
}

/* Checks each new σ, and returns the share of iterations in which η‖δ‖ was below the path's. */
static double share_capped(qnes_variant variant)
{
    const int iterations = 60;
    int capped = 0;
    stepper run;
    stepper_open(&run, (problem){.shape = ellipsoid, .n = D}, variant, 0);
    const evolution *evolution = &run.solver->strategy.evolution;
    for (int i = 0; i < iterations; i++) {
        const double before = evolution->step_size;
        CHECK(stepper_iteration(&run));
        const double uncapped = before * path_growth(&evolution->step_control);
        const double cap =
            variant == QNES_VARIANT_PAPER
                ? curvature_inverse(&evolution->curvature) * vector_norm(D, evolution->gradient)
                : HUGE_VAL;
        CHECK_NEAR(evolution->step_size / fmin(uncapped, cap), 1, ROUNDING);
        capped += cap < uncapped;
    }
    stepper_close(&run);
    return (double)capped / iterations;
}

static void test_sigma_is_capped_by_the_newton_step(void)
{
    const double share = share_capped(QNES_VARIANT_PAPER);
    CHECK_MSG(share > 0 && share < 1, "the run must meet both cases, but its share is %g", share);
    share_capped(QNES_VARIANT_HEES);
}

static void test_population_is_rounded_up(void)
{
    static const struct {
        qnes_variant variant;
        unsigned n, asked, offspring;
    } rows[] = {
        /* To whole batches of n pairs, and two pairs at least. */
        {QNES_VARIANT_PAPER, 5, 0, 10},
        {QNES_VARIANT_PAPER, 5, 1, 10},
        {QNES_VARIANT_PAPER, 5, 10, 10},
        {QNES_VARIANT_PAPER, 5, 11, 20},
        {QNES_VARIANT_PAPER, 20, 0, 40},
        {QNES_VARIANT_PAPER, 1, 0, 4},
        /* To whole pairs, of which the default is ⌊2 + 1.5 ln n⌋. */
        {QNES_VARIANT_HEES, 1, 0, 4},
        {QNES_VARIANT_HEES, 5, 0, 8},
        {QNES_VARIANT_HEES, 20, 0, 12},
        {QNES_VARIANT_HEES, 5, 1, 4},
        {QNES_VARIANT_HEES, 5, 13, 14},
    };
    for (size_t i = 0; i < LENGTH(rows); i++) {
        const problem task = {.shape = sphere, .n = rows[i].n, .population = rows[i].asked};
        stepper run;
        stepper_open(&run, task, rows[i].variant, 0);
        stepper_batch(&run);
        CHECK_EQUAL(run.count, rows[i].offspring);
        stepper_close(&run);
    }
}

static void check_doubling(qnes_variant variant)
{
    const int doublings = 4;
    const problem task = {.shape = rastrigin, .n = D, .lower = EACH(-5), .upper = EACH(5)};
    qnes_settings settings = QNES_SETTINGS_INIT;
    settings.variant = variant;
    settings.restarts = 1;
    settings.maxeval = 1000000;
    stepper run;
    stepper_open_with(&run, task, settings);
    stepper_batch(&run);
    for (int i = 0; i < doublings; i++) {
        const size_t offspring = run.count;
        while (stepper_batch(&run) &&
               (run.count <= offspring || strcmp(qnes_phase(run.solver), "evolution") != 0))
            continue;
        CHECK_EQUAL(run.count, 2 * offspring);
    }
    stepper_close(&run);
}

static void test_restarts_double_the_population(void)
{
    check_doubling(QNES_VARIANT_PAPER);
    check_doubling(QNES_VARIANT_HEES);
}

static void test_inverse_curvature_is_forgotten_on_a_straight_slope(void)
{
    double length = 1;
    double along = 0;
    double exponent = 0;
    double bowl[] = {2, 2};
    double slope[] = {1, -1};
    offspring pair = {.dimension = 1, .pairs = 1, .lengths = &length, .values = bowl};
    curvature measured = {.along = &along, .exponents = &exponent};
    curvature_measure(&measured, &pair, 0, 1);
    pair.values = slope;
    for (int i = 0; i < CURVATURE_WINDOW; i++) {
        CHECK_NEAR(curvature_inverse(&measured), 0.25, 1e-15);
        curvature_measure(&measured, &pair, 0, 1);
    }
    CHECK(curvature_inverse(&measured) == 0);
}

int main(void)
{
    RUN(test_switch_probabilities);
    RUN(test_switch_learns_only_from_contests);
    RUN(test_step_of_expected_length_keeps_sigma);
    RUN(test_sigma_is_capped_by_the_newton_step);
    RUN(test_population_is_rounded_up);
    RUN(test_restarts_double_the_population);
    RUN(test_inverse_curvature_is_forgotten_on_a_straight_slope);
    return check_summary();
}
