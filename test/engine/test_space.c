/* The search's coordinates: the way to the user's variables and back, and the bounds. */
#include "check.h"
#include "ground/random.h"
#include "ground/space.h"
#include "problem.h"

/* Steps that are no powers of two, a fixed variable, and each kind of bound. */
static const double STEP[] = {0.3, 7e-30, 1, 1e25, 0.7};
static const double LOWER[] = {-0.1, 1e-31, 4.2, -HUGE_VAL, -HUGE_VAL};
static const double UPPER[] = {0.7, HUGE_VAL, 4.2, 3e24, HUGE_VAL};
static const double START[] = {0.1, 1e-29, 4.2, -1e25, 0};

enum {
    N = LENGTH(START)
};

static space mixed_space(void)
{
    static _Alignas(ARENA_ALIGNMENT) char block[1024];
    qnes_settings settings = QNES_SETTINGS_INIT;
    settings.n = N;
    settings.start = START;
    settings.step = STEP;
    settings.lower = LOWER;
    settings.upper = UPPER;
    space result = {0};
    space_reserve(&result, &settings, 0, &(arena){block, 0});
    space_init(&result, &settings);
    return result;
}

static void test_round_trips_are_exact(void)
{
    const space space = mixed_space();
    CHECK_EQUAL(space.dimension, N - 1);
    gsl_rng *random = seeded_random(0);
    for (int trial = 0; trial < 100; trial++) {
        double point[N];
        double copy[N];
        random_normal(random, N, point);
        for (int i = 0; i < N; i++)
            point[i] = fmin(fmax(START[i] + 3 * STEP[i] * point[i], LOWER[i]), UPPER[i]);
        space_from_user(&space, point, copy);
        for (int i = 0; i < space.dimension; i++) {
            const int variable = space.variable[i];
            CHECK_EQUAL(copy[i] == space.lower[i], point[variable] == LOWER[variable]);
            CHECK_EQUAL(copy[i] == space.upper[i], point[variable] == UPPER[variable]);
        }
        space_to_user(&space, copy);
        for (int i = 0; i < N; i++)
            CHECK_EQUAL(copy[i], point[i]);
    }
    gsl_rng_free(random);
}

static void test_any_coordinates_give_a_point_in_the_bounds(void)
{
    const space space = mixed_space();
    const double wild[] = {NAN, HUGE_VAL, -HUGE_VAL, 1e308, -1e308};
    for (size_t k = 0; k < LENGTH(wild); k++) {
        double point[N];
        for (int i = 0; i < N; i++)
            point[i] = wild[k];
        space_to_user(&space, point);
        for (int i = 0; i < N; i++)
            CHECK(isfinite(point[i]) && point[i] >= LOWER[i] && point[i] <= UPPER[i]);
    }
}

static void test_values_are_scaled_exactly(void)
{
    space space = mixed_space();
    const double values[] = {0, 1234.5678, -0.1, 1e-200, 1e200};
    for (size_t i = 0; i < LENGTH(values); i++) {
        const double value = space_value_from_user(&space, values[i]);
        CHECK_EQUAL(value * space.value_unit, values[i]);
    }
    CHECK_EQUAL(space_value_from_user(&space, NAN), HUGE_VAL);
    CHECK_EQUAL(space_value_from_user(&space, -HUGE_VAL), HUGE_VAL);
}

static void test_bounds_reflect_like_mirrors(void)
{
    static const struct {
        double lower, upper, from, to;
        bool reversed;
    } rows[] = {
        {1, 3, 2.5, 2.5, false},
        {1, 3, 1, 1, false},
        {1, 3, 3, 3, false},
        {1, 3, 0.5, 1.5, true},
        {1, 3, 3.5, 2.5, true},
        {1, 3, 5.5, 1.5, false}, /* off both bounds */
        {1, 3, -1.5, 2.5, false},
        {1, 3, 4003.5, 2.5, true},
        {1, HUGE_VAL, -100, 102, true},
        {-HUGE_VAL, 3, 100, -94, true},
        {-HUGE_VAL, HUGE_VAL, 1e300, 1e300, false},
    };
    for (size_t i = 0; i < LENGTH(rows); i++) {
        double lower = rows[i].lower;
        double upper = rows[i].upper;
        double x = rows[i].from;
        const space line = {.dimension = 1, .lower = &lower, .upper = &upper, .bounded = true};
        CHECK_EQUAL(space_reflect(&line, 0, &x), rows[i].reversed);
        CHECK_EQUAL(x, rows[i].to);
    }
}

int main(void)
{
    RUN(test_round_trips_are_exact);
    RUN(test_any_coordinates_give_a_point_in_the_bounds);
    RUN(test_values_are_scaled_exactly);
    RUN(test_bounds_reflect_like_mirrors);
    return check_summary();
}
