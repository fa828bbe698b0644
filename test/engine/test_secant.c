/* Invariants of the secant search's model: its column operations, its update and its bounds. */
#include "check.h"
#include "dense.h"
#include "secant/bounds.h"

#include "secant/update.h"
#include "shapes.h"

enum {
    TRIALS = 20 /* in each dimension */
};

static const int DIMENSIONS[] = {2, 3, 5, 12};
static const double ROUNDING = 1e-10;

/* A random model at a random point in the box [-1, 1]^d, of a rotated ellipsoid. */
typedef struct scene {
    _Alignas(ARENA_ALIGNMENT) char block[8192];
    int d;
    metric metric;
    dense hessian, x;
    double lower[MAX_VARIABLES], upper[MAX_VARIABLES];
    space box;
    double scratch[MAX_VARIABLES];
} scene;

static void set_scene(scene *self, int d, unsigned seed)
{
    instance quadratic;
    const problem task = {.shape = ellipsoid, .n = (unsigned)d, .rotated = true};
    instance_open(&quadratic, &task, seed);
    *self = (scene){.d = d, .hessian = hessian_of(&quadratic), .x = {.n = d}};
    self->box =
        (space){.dimension = d, .lower = self->lower, .upper = self->upper, .bounded = true};
    for (int i = 0; i < d; i++) {
        self->lower[i] = -1;
        self->upper[i] = 1;
        self->x.entries[i] = gsl_ran_flat(quadratic.random, -1, 1);
    }
    metric reserved = {0};
    metric_reserve(&reserved, &self->box, &(arena){self->block, 0});
    self->metric = reserved;
    self->metric.x = self->x.entries;
    random_normal(quadratic.random, d * d, self->metric.factor);
    metric_reset(&self->metric);
    random_normal(quadratic.random, d, self->metric.gradient);
    random_normal(quadratic.random, d, self->metric.step);
    instance_close(&quadratic);
}

static void in_every_scene(void (*check)(scene *))
{
    for (size_t i = 0; i < LENGTH(DIMENSIONS); i++) {
        for (unsigned seed = 0; seed < TRIALS; seed++) {
            scene scene;
            set_scene(&scene, DIMENSIONS[i], seed);
            check(&scene);
        }
    }
}

static dense factor(const scene *self)
{
    return matrix_of(self->d, self->metric.factor);
}

/* ZZᵀ */
static dense inverse_hessian(const scene *self)
{
    return product(factor(self), transposed(factor(self)));
}

/* Zs */
static dense step(const scene *self)
{
    return product(factor(self), vector_of(self->d, self->metric.step));
}

static dense gradient(const scene *self)
{
    return product(self->hessian, self->x);
}

/* Zᵀ∇f, which a frame would measure. */
static dense slopes(const scene *self)
{
    return product(transposed(factor(self)), gradient(self));
}

static void take_slopes(scene *self)
{
    const dense measured = slopes(self);
    vector_copy(self->d, measured.entries, self->metric.gradient);
}

static void check_same_step_and_gradient(const scene *self, dense earlier_step)
{
    CHECK_NEAR(relative_error(step(self), earlier_step), 0, ROUNDING);
    CHECK_NEAR(relative_error(vector_of(self->d, self->metric.gradient), slopes(self)), 0,
               ROUNDING);
}

static void check_rotations(scene *self)
{
    metric *metric = &self->metric;
    const int last = self->d - 1;
    const dense earlier_inverse = inverse_hessian(self);
    const dense earlier_step = step(self);
    take_slopes(self);

    metric_rotate(metric, last, 0, metric->step[last], metric->step[0]);
    CHECK_NEAR(metric->step[0], 0, ROUNDING);
    metric_swap(metric, 0, 1);
    update_align(&(update){.valid = true}, metric);
    CHECK_EQUAL(vector_norm(last, metric->step + 1), 0);

    CHECK_NEAR(relative_error(inverse_hessian(self), earlier_inverse), 0, ROUNDING);
    check_same_step_and_gradient(self, earlier_step);
}

static void test_rotations_keep_the_model(void)
{
    in_every_scene(check_rotations);
}

static void check_stretches(scene *self)
{
    const dense earlier_step = step(self);
    const double earlier_volume = determinant(factor(self));
    take_slopes(self);
    metric_scale(&self->metric, 1, 3);
    metric_shear(&self->metric, 0, 1, -0.7);
    CHECK_NEAR(determinant(factor(self)) / earlier_volume, 3, ROUNDING);
    check_same_step_and_gradient(self, earlier_step);
}

static void test_scaling_and_shearing_keep_step_and_gradient(void)
{
    in_every_scene(check_stretches);
}

static double value(const scene *self)
{
    return inner(self->x, gradient(self)) / 2;
}

/* Takes the model's step, and updates it from an exact frame with or without curvatures. */
static void step_and_update(scene *self, bool mirrored)
{
    const double earlier_value = value(self);
    self->x = difference(self->x, scaled(-1, step(self)));
    update update = {.valid = true, .exact = true, .decrease = earlier_value - value(self)};
    update_align(&update, &self->metric);

    const dense measured = slopes(self);
    ray rays[MAX_VARIABLES];
    for (int j = 0; j < self->d; j++) {
        const dense column = vector_of(self->d, metric_column(&self->metric, j));
        const double curvature = inner(column, product(self->hessian, column));
        rays[j] = (ray){.slope = measured.entries[j], .curvature = mirrored ? curvature : NAN};
    }
    update_apply(&update, &self->metric, &(frame){.rays = rays}, self->scratch);
}

/* In general ZZᵀy is a positive multiple of s. On a quadratic that multiple is 1. */
static void check_secant_equation(scene *self)
{
    const double amplified_rounding = 1e-5; /* by the ellipsoid's condition */
    for (int mirrored = 0; mirrored <= 1; mirrored++) {
        self->metric.step[self->d - 1] = 1;
        const dense taken = step(self);
        take_slopes(self);
        step_and_update(self, mirrored);
        const dense image = product(inverse_hessian(self), product(self->hessian, taken));
        CHECK_NEAR(relative_error(image, taken), 0, amplified_rounding);
        check_same_step_and_gradient(self, taken);
    }
}

static void test_update_meets_the_secant_equation(void)
{
    in_every_scene(check_secant_equation);
}

static void check_termination(scene *self)
{
    metric *metric = &self->metric;
    const double first_value = value(self);
    take_slopes(self);
    for (int steps = 0; steps <= self->d; steps++) {
        vector_copy(self->d, metric->gradient, metric->step);
        const dense line = step(self);
        const double curvature = inner(line, product(self->hessian, line));
        if (curvature == 0)
            break;
        vector_scale(self->d, -inner(line, gradient(self)) / curvature, metric->step);
        step_and_update(self, steps % 2);
    }
    CHECK_NEAR(value(self) / first_value, 0, ROUNDING * ROUNDING);
}

static void test_exact_line_searches_end_within_d_plus_one_steps(void)
{
    in_every_scene(check_termination);
}

/* Returns how many coordinates of the target lie on a bound. None may stop just short of one. */
static int check_planned_step(scene *self, double reach)
{
    metric *metric = &self->metric;
    const dense earlier_inverse = inverse_hessian(self);
    dense target = {.n = self->d};
    bounds_plan_step(metric, reach, target.entries, self->scratch);
    CHECK_NEAR(relative_error(step(self), difference(target, self->x)), 0, ROUNDING);
    CHECK_NEAR(relative_error(inverse_hessian(self), earlier_inverse), 0, ROUNDING);
    CHECK(vector_dot(self->d, metric->gradient, metric->step) < 0);
    int on_bounds = 0;
    for (int i = 0; i < self->d; i++) {
        const double gap = 1 - fabs(target.entries[i]);
        CHECK_MSG(gap == 0 || gap > ROUNDING, "the gap to a bound is %g", gap);
        on_bounds += gap == 0;
    }
    return on_bounds;
}

static void check_bounded_steps(scene *self)
{
    const dense newton = product(factor(self), vector_of(self->d, self->metric.gradient));
    const double room = space_room(&self->box, self->x.entries, newton.entries, -1, NULL);
    CHECK_EQUAL(check_planned_step(self, room / 2), 0);
    CHECK_NEAR(relative_error(step(self), scaled(-room / 2, newton)), 0, ROUNDING);
    CHECK(check_planned_step(self, 2 * room) >= 1);
    CHECK_EQUAL(check_planned_step(self, 1e30), self->d); /* from face to face, into a corner */
}

static void test_steps_land_exactly_on_the_bounds_they_meet(void)
{
    in_every_scene(check_bounded_steps);
}

static void check_holding(scene *self)
{
    metric *metric = &self->metric;
    const int last = self->d - 1;
    self->x.entries[0] = self->upper[0];
    bounds_hold(metric, ROUNDING);
    CHECK_EQUAL(metric->free, last);
    CHECK_EQUAL(metric_speed(metric, 0), 0);
    CHECK_EQUAL(vector_norm(last, metric_column(metric, last) + 1), 0);

    metric->gradient[last] = -metric_column(metric, last)[0]; /* f falls into the bound */
    bounds_release(metric);
    CHECK_EQUAL(metric->free, last);
    metric->gradient[last] *= -1;
    bounds_release(metric);
    CHECK_EQUAL(metric->free, self->d);
}

static void test_coordinate_is_held_while_it_presses_on_a_bound(void)
{
    in_every_scene(check_holding);
}

int main(void)
{
    RUN(test_rotations_keep_the_model);
    RUN(test_scaling_and_shearing_keep_step_and_gradient);
    RUN(test_update_meets_the_secant_equation);
    RUN(test_exact_line_searches_end_within_d_plus_one_steps);
    RUN(test_steps_land_exactly_on_the_bounds_they_meet);
    RUN(test_coordinate_is_held_while_it_presses_on_a_bound);

    return check_summary();
}
