/* What the paper's method estimates and learns, against the exact answers of a quadratic. The paper
 * has four misprints: three have their test here, and the fourth in test_control.c. */
#include "check.h"
#include "dense.h"
#include "functions.h"
#include "run/state.h"
#include "stepper.h"

enum {
    D = 5,
    ITERATIONS = 30 /* more than η's window, and enough to make A far from symmetric */
};

/* Relative. Differences of values lose some of the 16 digits at a condition of 1e6. */
static const double EXACT = 1e-8;

/* With an initial step of 1 the search keeps the user's coordinates, but it scales the values. */
static dense hessian(const stepper *run)
{
    return scaled(1 / run->solver->ground.space.value_unit, hessian_of(&run->instance));
}

static dense factor(const stepper *run)
{
    return matrix_of((int)run->task.n, run->solver->strategy.evolution.factor);
}

/* Aᵀ∇f(m) */
static dense true_gradient(const stepper *run)
{
    const dense mean = vector_of(D, run->solver->strategy.evolution.mean);
    return product(transposed(factor(run)), product(hessian(run), mean));
}

/* AᵀHA */
static dense whitened_hessian(const stepper *run)
{
    return product(transposed(factor(run)), product(hessian(run), factor(run)));
}

static double true_curvature(const stepper *run, int pair)
{
    const dense unit =
        vector_of(D, matrix_column(run->solver->strategy.evolution.offspring.units, D, pair));
    return inner(unit, product(whitened_hessian(run), unit));
}

/* Calls `check` in every iteration, once the offspring are in, with one to three batches. */
static void after_offspring(void (*check)(const stepper *))
{
    for (unsigned batches = 1; batches <= 3; batches++) {
        const problem task = {.shape = ellipsoid, .n = D, .population = 2 * D * batches};
        stepper run;
        stepper_open(&run, task, QNES_VARIANT_PAPER, batches);
        for (int i = 0; i < ITERATIONS; i++) {
            CHECK(stepper_batch(&run) && run.count == task.population);
            check(&run);
            CHECK(stepper_iteration(&run));
        }
        stepper_close(&run);
    }
}

static void check_directions(const stepper *run)
{
    const offspring *offspring = &run->solver->strategy.evolution.offspring;
    for (int first = 0; first < offspring->pairs; first += D) {
        const dense units = matrix_of(D, matrix_column(offspring->units, D, first));
        CHECK_NEAR(relative_error(product(transposed(units), units), identity(D)), 0, EXACT);
    }
}

static void test_directions_are_orthogonal_within_a_batch(void)
{
    after_offspring(check_directions);
}

static void check_curvatures(const stepper *run)
{
    const evolution *evolution = &run->solver->strategy.evolution;
    for (int pair = 0; pair < evolution->offspring.pairs; pair++)
        CHECK_NEAR(evolution->curvature.along[pair] / true_curvature(run, pair), 1, EXACT);
}

static void test_curvatures_are_exact(void)
{
    after_offspring(check_curvatures);
}

static void check_gradient(const stepper *run)
{
    const dense gradient = vector_of(D, run->solver->strategy.evolution.gradient);
    CHECK_NEAR(relative_error(gradient, true_gradient(run)), 0, EXACT);
}

/* Misprint 1: δ sums b/‖b‖ where b/‖b‖² is right. */
static void test_gradient_is_exact(void)
{
    after_offspring(check_gradient);
}

/* The mean of log h, with each h raised to a third of the highest. */
static double true_level(const stepper *run)
{
    double highest = 0;
    double sum = 0;
    for (int pair = 0; pair < D; pair++)
        highest = fmax(highest, true_curvature(run, pair));
    for (int pair = 0; pair < D; pair++)
        sum += log(fmax(true_curvature(run, pair), highest / 3));
    return sum / D;
}

/* Misprint 2: η is the mean log curvature less log σ², where exp(−mean log h) is right. */
static void test_eta_inverts_the_last_twenty_curvatures(void)
{
    const int window = 20;
    double levels[ITERATIONS];
    stepper run;
    stepper_open(&run, (problem){.shape = ellipsoid, .n = D}, QNES_VARIANT_PAPER, 0);
    for (int i = 0; i < ITERATIONS; i++) {
        stepper_batch(&run);
        levels[i] = true_level(&run);
        const int count = i < window ? i + 1 : window;
        double average = 0;
        for (int age = 0; age < count; age++)
            average += levels[i - age] / count;
        CHECK_NEAR(curvature_inverse(&run.solver->strategy.evolution.curvature) * exp(average), 1,
                   EXACT);
        stepper_iteration(&run);
    }
    stepper_close(&run);
}

static void check_newton_step(const stepper *run)
{
    const evolution *evolution = &run->solver->strategy.evolution;
    const double eta = curvature_inverse(&evolution->curvature);
    const dense step =
        difference(vector_of(D, evolution->newton_point), vector_of(D, evolution->mean));
    const dense expected = scaled(-eta, product(factor(run), vector_of(D, evolution->gradient)));
    CHECK_NEAR(relative_error(step, expected), 0, EXACT);
}

/* Misprint 3: the step is −ηAᵀδ where −ηAδ is right. */
static void test_newton_step_uses_the_factor_untransposed(void)
{
    after_offspring(check_newton_step);
}

typedef struct layout {
    const char *name;
    qnes_variant variant;
    unsigned n, population;
} layout;

static const layout LAYOUTS[] = {
    {"one batch", QNES_VARIANT_PAPER, 5, 10},
    {"two batches", QNES_VARIANT_PAPER, 5, 20},
    {"seven batches", QNES_VARIANT_PAPER, 3, 42},
    {"fewer pairs than d", QNES_VARIANT_HEES, 8, 6},
    {"a partial last batch", QNES_VARIANT_HEES, 5, 24},
};

/* AAᵀ is a multiple of H⁻¹ when AᵀHA is a multiple of I. As det A = 1, that is (det H)^(1/d). */
static double model_error(const stepper *run)
{
    const int d = (int)run->task.n;
    const double multiple = pow(determinant(hessian(run)), 1.0 / d);
    return relative_error(whitened_hessian(run), scaled(multiple, identity(d)));
}

static void test_covariance_tends_to_the_inverse_hessian(void)
{
    const double converged = 1e-200;
    const double close = 0.01; /* quasi-Newton steps end the run while A is still improving */
    for (unsigned i = 0; i < LENGTH(LAYOUTS); i++) {
        const layout *row = &LAYOUTS[i];
        const problem task = {.shape = ellipsoid, .n = row->n, .population = row->population};
        stepper run;
        stepper_open(&run, task, row->variant, i);
        CHECK(model_error(&run) > 1);
        while (qnes_best_value(run.solver) > converged && stepper_iteration(&run))
            continue;
        CHECK_MSG(model_error(&run) < close, "%s: off by %g", row->name, model_error(&run));
        stepper_close(&run);
    }
}

/* A mean that is mirrored at a bound takes A with it, which turns the determinant's sign. */
static void check_determinant(const char *name, problem task, const layout *row, unsigned seed)
{
    task.n = row->n;
    task.population = row->population;
    stepper run;
    stepper_open(&run, task, row->variant, seed);
    for (int i = 0; i < ITERATIONS && CHECK(stepper_iteration(&run)); i++) {
        const double volume = determinant(factor(&run));
        CHECK_MSG(fabs((task.lower.count ? fabs(volume) : volume) - 1) < EXACT,
                  "%s, %s: det A = %.17g", name, row->name, volume);
    }
    CHECK_MSG(relative_error(factor(&run), identity((int)task.n)) > EXACT,
              "%s, %s: A has not moved", name, row->name);
    stepper_close(&run);
}

static void test_determinant_stays_one(void)
{
    static const struct {
        const char *name;
        problem task;
    } rows[] = {
        {"quadratic", {.shape = ellipsoid}},
        {"negative curvatures", {.shape = rastrigin}},
        {"bounds", {.shape = ellipsoid, .lower = EACH(0, -4), .upper = EACH(4)}},
        {"a narrow box", {.shape = ellipsoid, .lower = EACH(0, -4), .upper = EACH(0.2, 4)}},
        {"a wall", {.shape = ellipsoid, .domain = half_space}},
        {"failing offspring", {.shape = ellipsoid, .failure_chance = 0.3}},
    };
    for (unsigned i = 0; i < LENGTH(rows); i++)
        for (unsigned j = 0; j < LENGTH(LAYOUTS); j++)
            check_determinant(rows[i].name, rows[i].task, &LAYOUTS[j], j);
}

int main(void)
{
    RUN(test_directions_are_orthogonal_within_a_batch);
    RUN(test_curvatures_are_exact);
    RUN(test_gradient_is_exact);
    RUN(test_eta_inverts_the_last_twenty_curvatures);
    RUN(test_newton_step_uses_the_factor_untransposed);
    RUN(test_covariance_tends_to_the_inverse_hessian);
    RUN(test_determinant_stays_one);
    return check_summary();
}
