/* The model search's algebra: the fit, the step within a ball or between rows, and the shape. */
#include <gsl/gsl_randist.h>

#include "check.h"
#include "dense.h"
#include "ground/active_set.h"
#include "ground/random.h"
#include "model/fit.h"
#include "model/shape.h"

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
    return q->value + quadratic_rise(q, D, u);
}

/* Fits `truth` at the origin and at random points, of which the first `built` are taken at once.
 * Each value has noise of this deviation, and the fit this nugget. */
static quadratic fitted(const quadratic *truth, int built, double noise, double nugget,
                        unsigned seed, arena *memory)
{
    const double origin[D] = {0};
    double points[POINTS][D] = {{0}}, column[POINTS + 2], head[D + 1];
    gsl_rng *random = seeded_random(seed);
    for (int i = 0; i < POINTS; i++) {
        random_normal(random, i > 0 ? D : 0, points[i]);
        column[i] = value_at(truth, points[i]) + gsl_ran_gaussian(random, noise);
    }
    gsl_rng_free(random);
    fit fit;
    fit_reserve(&fit, D, POINTS + 2, memory);
    vector_copy(built * D, points[0], fit.points);
    CHECK(fit_build(&fit, built, 1e5, nugget));
    for (int i = built; i < POINTS; i++)
        fit_add(&fit, points[i]);
    fit_reduce(&fit, 1, column, head);
    fit_expand(&fit, origin, 1, column, head);
    quadratic result = {.value = head[0]};
    quadratic_reserve(&result, D, memory);
    vector_copy(D, head + 1, result.gradient);
    fit_add_hessian(&fit, column, result.hessian);
    return result;
}

static double misfit(const quadratic *q, const quadratic *truth)
{
    return fabs(q->value - truth->value) +
           relative_error(vector_of(D, q->gradient), vector_of(D, truth->gradient)) +
           relative_error(matrix_of(D, q->hessian), matrix_of(D, truth->hessian));
}

static void test_a_quadratic_is_fitted_exactly_however_its_points_arrive(void)
{
    gsl_rng *random = seeded_random(0);
    for (int built = D + 1; built <= POINTS; built++) {
        arena memory = fresh_memory();
        const quadratic truth = random_quadratic(random, false, &memory);
        const quadratic found = fitted(&truth, built, 0, 1e-14, (unsigned)built, &memory);
        CHECK_NEAR(misfit(&found, &truth), 0, 1e-5);
    }
    gsl_rng_free(random);
}

static void test_points_that_are_added_count_as_those_that_were_there(void)
{
    gsl_rng *random = seeded_random(0);
    for (unsigned trial = 0; trial < TRIALS; trial++) {
        arena memory = fresh_memory();
        const quadratic truth = random_quadratic(random, false, &memory);
        const quadratic at_once = fitted(&truth, POINTS, 0.3, 0.1, trial, &memory);
        const quadratic in_turn = fitted(&truth, D + 2, 0.3, 0.1, trial, &memory);
        CHECK(misfit(&at_once, &truth) > 1e-3);
        CHECK_NEAR(misfit(&in_turn, &at_once), 0, 1e-9);
    }
    gsl_rng_free(random);
}

/* The rows hold at a point that is known. The projection is right if its forces balance it, and
 * press only where it touches. */
static void test_a_projection_is_the_nearest_point_within_the_rows(void)
{
    gsl_rng *random = seeded_random(0);
    for (int trial = 0; trial < 10 * TRIALS; trial++) {
        arena memory = fresh_memory();
        active_set set;
        double inside[D], normal[D], u[D];
        active_set_reserve(&set, D, POINTS, &memory);
        active_set_clear(&set, HUGE_VAL);
        random_normal(random, D, inside);
        for (int i = 0; i < POINTS; i++) {
            random_normal(random, D, normal);
            const double height = vector_dot(D, normal, inside);
            const bool is_equality = i < trial % 3;
            active_set_add(&set, i, normal, is_equality ? height : -HUGE_VAL,
                           is_equality ? height : height + gsl_rng_uniform(random));
        }
        CHECK(active_set_project(&set, 1e-12, u));
        vector_copy(D, u, normal);
        for (int i = 0; i < POINTS; i++) {
            const active_row *row = &set.rows[i];
            const double gap = row->high - vector_dot(D, active_set_normal(&set, i), u);
            CHECK(gap > -1e-10 && fabs(gap * row->force) < 1e-10 &&
                  (row->force >= 0 || i < trial % 3));
            vector_add(D, normal, row->force, active_set_normal(&set, i), normal);
        }
        CHECK_NEAR(vector_norm(D, normal), 0, 1e-10);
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
            most = larger(most, -quadratic_rise(&q, D, u));
        }
        CHECK(vector_norm(D, step) <= 1.01 * radius);
        CHECK_MSG(-quadratic_rise(&q, D, step) >= 0.97 * most, "trial %d gains %g of %g", trial,
                  -quadratic_rise(&q, D, step), most);
    }
    gsl_rng_free(random);
}

static void test_a_shape_makes_a_bowl_round_and_keeps_its_values(void)
{
    const double base[D] = {1, -2, 0, 30}, steps[D] = {1, 1e-6, 1e6, 2};
    const double limits[D] = {HUGE_VAL, HUGE_VAL, HUGE_VAL, HUGE_VAL};
    gsl_rng *random = seeded_random(0);
    for (int trial = 0; trial < TRIALS; trial++) {
        arena memory = fresh_memory();
        quadratic q = random_quadratic(random, true, &memory);
        double u[D], point[D];
        shape shape;
        shape_reserve(&shape, D, &memory);
        matrix_set_diagonal(D, steps, shape.factor);
        CHECK(shape_begin(&shape, base));
        random_normal(random, D, u);
        shape_move(&shape, base, 1, u, point);
        const double value = value_at(&q, u);
        for (int k = 0; k < 6; k++) {

            CHECK(shape_adapt(&shape, base, q.hessian, 1, 0.5, limits));
            shape_carry(&shape, &q);
        }
        shape_between(&shape, base, point, u);
        CHECK_NEAR(value_at(&q, u), value, 1e-6);
        CHECK_NEAR(shape.log_size, log(2) / D, 1e-9);
        CHECK_NEAR(relative_error(matrix_of(D, q.hessian), scaled(q.hessian[0], identity(D))), 0,
                   1e-6);
    }
    gsl_rng_free(random);
}

int main(void)
{
    RUN(test_a_quadratic_is_fitted_exactly_however_its_points_arrive);
    RUN(test_points_that_are_added_count_as_those_that_were_there);
    RUN(test_a_projection_is_the_nearest_point_within_the_rows);
    RUN(test_no_point_in_the_ball_beats_its_step);
    RUN(test_a_shape_makes_a_bowl_round_and_keeps_its_values);
    return check_summary();
}
