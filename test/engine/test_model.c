/* The model search's algebra: the fit, the step within a ball, and the chart. */
#include <gsl/gsl_randist.h>

#include "check.h"
#include "dense.h"
#include "ground/ball.h"
#include "ground/chart.h"
#include "ground/random.h"

enum {
    D = 4,
    POINTS = 24, /* a quadratic has 15 coefficients */
    TRIALS = 20
};

static arena fresh_memory(void)
{
    static _Alignas(ARENA_ALIGNMENT) char block[1U << 16U];
    memset(block, 0, sizeof block);
    return (arena){block, 0};
}

/* Its Hessian is indefinite, unless it is a bowl. */
static quadratic random_quadratic(gsl_rng *random, bool is_bowl, arena *memory)
{
    quadratic q = {.value = gsl_ran_ugaussian(random)};
    quadratic_reserve(&q, D, memory);
    random_normal(random, D, q.gradient);
    random_normal(random, D * D, q.hessian);
    const dense a = matrix_of(D, q.hessian);
    const dense h = is_bowl ? product(a, transposed(a)) : difference(a, scaled(-1, transposed(a)));
    vector_copy(D * D, h.entries, q.hessian);
    return q;
}

static double value_at(const quadratic *q, const double *u)
{
    return q->value - quadratic_gain(q, D, u);
}

/* Fits `truth` at random points, of which the first is spoilt by `error` and has this variance. */
static quadratic fitted(const quadratic *truth, const quadratic *prior, int count, double error,
                        double variance, gsl_rng *random, arena *memory)
{
    fit fit;
    fit_series series;
    quadratic result;
    double values[POINTS], u[D];
    fit_reserve(&fit, D, POINTS, memory);
    fit_series_reserve(&series, D, POINTS, memory);
    quadratic_reserve(&result, D, memory);
    fit_begin(&fit, 1e5);
    fit_series_begin(&series, &fit, prior);
    for (int i = 0; i < count; i++) {
        random_normal(random, D, u);
        values[i] = value_at(truth, u) + (i == 0 ? error : 0);
        fit_add(&fit, u, i == 0 ? variance : 0);
        fit_series_extend(&series, &fit, values);
    }
    vector_zero(D, u);
    fit_expand(&fit, &series, u, &result);
    return result;
}

static double misfit(const quadratic *q, const quadratic *truth)
{
    return fabs(q->value - truth->value) +
           relative_error(vector_of(D, q->gradient), vector_of(D, truth->gradient)) +
           relative_error(matrix_of(D, q->hessian), matrix_of(D, truth->hessian));
}

static void test_enough_points_overrule_the_prior(void)
{
    gsl_rng *random = seeded_random(0);
    for (int trial = 0; trial < TRIALS; trial++) {
        arena memory = fresh_memory();
        const quadratic truth = random_quadratic(random, false, &memory);
        const quadratic prior = random_quadratic(random, true, &memory);
        const quadratic found = fitted(&truth, &prior, POINTS, 0, 0, random, &memory);
        CHECK_NEAR(misfit(&found, &truth), 0, 1e-5);
    }
    gsl_rng_free(random);
}

static void test_few_points_rescale_a_prior_of_the_right_shape(void)
{
    gsl_rng *random = seeded_random(0);
    for (int trial = 0; trial < TRIALS; trial++) {
        arena memory = fresh_memory();
        const quadratic truth = random_quadratic(random, true, &memory);
        const quadratic prior = random_quadratic(random, true, &memory);
        vector_copy(D * D, truth.hessian, prior.hessian);
        vector_scale(D * D, 0.8, prior.hessian);
        const quadratic found = fitted(&truth, &prior, 2 * D + 1, 0, 0, random, &memory);
        CHECK_NEAR(misfit(&found, &truth), 0, 1e-4);
    }
    gsl_rng_free(random);
}

static void test_a_noisy_point_counts_for_less(void)
{
    gsl_rng *random = seeded_random(0);
    for (int trial = 0; trial < TRIALS; trial++) {
        arena memory = fresh_memory();
        const quadratic truth = random_quadratic(random, true, &memory);
        const quadratic trusting = fitted(&truth, &truth, POINTS, 1, 0, random, &memory);
        const quadratic wary = fitted(&truth, &truth, POINTS, 1, 1, random, &memory);
        CHECK(misfit(&trusting, &truth) > 1e-3);
        CHECK_NEAR(misfit(&wary, &truth), 0, 1e-6);
    }
    gsl_rng_free(random);
}

/* With no gradient at all, only the negative curvature shows the way. */
static void test_no_point_in_the_ball_beats_its_step(void)
{
    gsl_rng *random = seeded_random(0);
    for (int trial = 0; trial < 3 * TRIALS; trial++) {
        arena memory = fresh_memory();
        const quadratic q = random_quadratic(random, trial % 3 == 0, &memory);
        const double radius = exp(gsl_ran_gaussian(random, 2));
        double step[D], u[D], most = 0;
        vector_scale(D, trial % 3 == 1 ? 0 : 1, q.gradient);
        ball ball;
        ball_reserve(&ball, D, &memory);
        ball_solve(&ball, D, q.gradient, q.hessian, radius, step);
        for (int k = 0; k < 2000; k++) {
            gsl_ran_dir_nd(random, D, u);
            vector_scale(D, radius * (k % 2 ? 1 : gsl_rng_uniform(random)), u);
            most = larger(most, quadratic_gain(&q, D, u));
        }
        CHECK(vector_norm(D, step) <= 1.01 * radius);
        CHECK_MSG(quadratic_gain(&q, D, step) >= 0.97 * most, "trial %d gains %g of %g", trial,
                  quadratic_gain(&q, D, step), most);
    }
    gsl_rng_free(random);
}

static void test_a_chart_makes_a_bowl_round_and_keeps_its_values(void)
{
    const double base[D] = {1, -2, 0, 30}, steps[D] = {1, 1e-6, 1e6, 2};
    const double limits[D] = {HUGE_VAL, HUGE_VAL, HUGE_VAL, HUGE_VAL};
    gsl_rng *random = seeded_random(0);
    for (int trial = 0; trial < TRIALS; trial++) {
        arena memory = fresh_memory();
        quadratic q = random_quadratic(random, true, &memory);
        double u[D], point[D];
        chart chart;
        chart_reserve(&chart, D, 0, &memory);
        chart_begin(&chart, base, steps);
        random_normal(random, D, u);
        chart_move(&chart, base, 1, u, point);
        const double value = value_at(&q, u);
        for (int k = 0; k < 6; k++) {
            quadratic carried;
            quadratic_reserve(&carried, D, &memory);
            CHECK(chart_reshape(&chart, base, q.hessian, 1, 0.5, limits));
            chart_carry(&chart, &q, &carried);
            q = carried;
        }
        chart_between(&chart, base, point, u);
        CHECK_NEAR(value_at(&q, u), value, 1e-6);
        CHECK_NEAR(chart.log_size, log(2) / D, 1e-9);
        CHECK_NEAR(relative_error(matrix_of(D, q.hessian), scaled(q.hessian[0], identity(D))), 0,
                   1e-6);
    }
    gsl_rng_free(random);
}

int main(void)
{
    RUN(test_enough_points_overrule_the_prior);
    RUN(test_few_points_rescale_a_prior_of_the_right_shape);
    RUN(test_a_noisy_point_counts_for_less);
    RUN(test_no_point_in_the_ball_beats_its_step);
    RUN(test_a_chart_makes_a_bowl_round_and_keeps_its_values);
    return check_summary();
}
