/* Objectives from real use that are not smooth: with a penalty, rounded variables, the jumps of an
 * adaptive solver, or loud noise. */
#include <gsl/gsl_randist.h>

#include "check.h"
#include "drive.h"

static const double ONES[MAX_VARIABLES] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};

static double square(double x)
{
    return x * x;
}

static outcome drive_perturbed(qnes_settings settings, plain_function *f, void *data)
{
    double start[MAX_VARIABLES];
    memcpy(start, settings.start, settings.n * sizeof *start);
    perturb(start, settings.n, settings.lower, settings.upper, (unsigned)settings.seed);
    settings.start = start;
    return drive(&settings, f, data);
}

enum {
    MAXIMA = 60,
    EDGE_SEEDS = UNDER_QEMU ? 30 : 300
};

/* The likelihood of an extreme value distribution, with a penalty on a shape past 0.3. */
static double penalised_likelihood(const double *p, size_t n, void *maxima)
{
    (void)n;
    double sum = 0;
    for (int k = 0; k < MAXIMA; k++) {
        const double t = 1 + p[0] * (((double *)maxima)[k] - p[2]) / p[1];
        sum += p[1] > 0 && t > 0 ? log(p[1]) + (1 + 1 / p[0]) * log(t) + pow(t, -1 / p[0]) : NAN;
    }
    return fabs(p[0]) > 0.3 ? 1e7 * sum : sum;
}

/* A bowl that is cut off by a slanted wall at a distance of 1 from its centre. */
static double walled_bowl(const double *x, size_t n, void *penalty)
{
    double sum = 100, along = 0;
    for (size_t i = 0; i < n; i++) {
        sum += square(x[i] - 2);
        along += (2 - x[i]) / sqrt((double)n);
    }
    return along < 1 ? *(double *)penalty * sum : sum;
}

static void check_edge(const char *name, qnes_settings settings, plain_function *f, void *data,
                       double least)
{
    settings.ftol_rel = 1e-8;
    settings.maxeval = 100000;
    for (settings.seed = 0; settings.seed < EDGE_SEEDS; settings.seed++) {
        const outcome run = drive_perturbed(settings, f, data);
        CHECK_MSG(run.status != QNES_MAXEVAL_REACHED &&
                      run.value < least * (1 + 100 * settings.ftol_rel),
                  "%s, seed %d: %g above", name, (int)settings.seed, run.value - least);
    }
}

static void test_a_minimum_on_the_edge_of_a_penalty_is_found(void)
{
    double maxima[MAXIMA], penalties[] = {1e7, NAN};
    gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
    gsl_rng_set(random, 1);
    for (int k = 0; k < MAXIMA; k++) {
        const double high = (double)(gsl_rng_get(random) >> 5U);
        const double uniform = ldexp(ldexp(high, 26) + (double)(gsl_rng_get(random) >> 6U), -53);
        maxima[k] = 100 + 30 * (pow(-log(uniform), -0.45) - 1) / 0.45;
    }
    gsl_rng_free(random);
    const double start[] = {0.1, 25, 90};
    check_edge("likelihood", settings_at(3, start, 0), penalised_likelihood, maxima, 310.060785);
    for (size_t i = 0; i < LENGTH(penalties); i++)
        check_edge("bowl", settings_at(4, ONES, 0), walled_bowl, &penalties[i], 101);
}

typedef struct rounded_case {
    size_t n, period; /* every period-th variable is rounded */
    double step, offset;
} rounded_case;

static double partly_rounded(const double *x, size_t n, void *data)
{
    const rounded_case *row = data;
    static const double target[] = {2, 3.57, 5, 6.31, 8, 9.05};
    double sum = row->offset;
    for (size_t i = 0; i < n; i++) {
        const double goal = target[i % LENGTH(target)];
        sum += square(i % row->period ? x[i] - goal : round(x[i]) - round(goal));
    }
    return sum;
}

static void test_rounded_variables_are_tried_further_out(void)
{
    rounded_case rows[] = {{6, 2, 0.75, 0}, {6, 1, 0.75, 0}, {6, 6, 0.75, 0},    {12, 3, 0.75, 0},
                           {12, 2, 5, 0},   {2, 2, 0.1, 0},  {6, 2, 0.75, 1000}, {8, 4, 3, 1000}};
    for (size_t k = 0; k < LENGTH(rows) * 10; k++) {
        double step[MAX_VARIABLES], lower[MAX_VARIABLES] = {0}, upper[MAX_VARIABLES];
        for (int i = 0; i < MAX_VARIABLES; i++) {
            step[i] = rows[k / 10].step;
            upper[i] = 20;
        }
        qnes_settings settings = settings_at(rows[k / 10].n, ONES, k % 10);
        settings.step = step;
        settings.lower = lower;
        settings.upper = upper;
        settings.xtol_rel = 1e-6;
        const outcome run = drive_perturbed(settings, partly_rounded, &rows[k / 10]);
        CHECK_MSG(run.value < rows[k / 10].offset + 1e-4, "row %zu, seed %zu ends at %g", k / 10,
                  k % 10, run.value);
    }
}

enum {
    TIMES = 20,
    MOST_STEPS = 20000
};

typedef struct census {
    double prey, predators;
} census;

/* One classical Runge-Kutta step of the Lotka-Volterra equations. */
static census advance(const double *rates, census from, double time)
{
    static const double nodes[] = {0, 0.5, 0.5, 1}, weights[] = {1, 2, 2, 1};
    census to = from, slope = {0, 0};
    for (int k = 0; k < 4; k++) {
        const double u = from.prey + nodes[k] * time * slope.prey;
        const double v = from.predators + nodes[k] * time * slope.predators;
        slope = (census){u * (rates[0] - rates[1] * v), v * (rates[3] * u - rates[2])};
        to.prey += weights[k] * time / 6 * slope.prey;
        to.predators += weights[k] * time / 6 * slope.predators;
    }
    return to;
}

/* The step's length is controlled by comparing it with two halves. False if that takes too long. */
static bool simulate(const double *rates, double tolerance, census *path)
{
    census now = {1, 1};
    double length = 0.05;
    int steps = 0;
    for (int k = 0; k < TIMES; path[k++] = now) {
        for (double left = 0.5; left > 0;) {
            const double time = fmin(length, left);
            const census rough = advance(rates, now, time);
            const census fine = advance(rates, advance(rates, now, time / 2), time / 2);
            const double error =
                fmax(fabs(rough.prey / fine.prey - 1), fabs(rough.predators / fine.predators - 1)) /
                (15 * tolerance);
            if (error <= 1) {
                now = fine;
                left -= time;
            }
            length = time * fmin(4, fmax(0.2, 0.9 * pow(error, -0.2)));
            if (++steps > MOST_STEPS)
                return false;
        }
    }
    return true;
}

typedef struct ode_fit {
    census counted[TIMES];
    double tolerance;
} ode_fit;

static double census_misfit(const double *rates, size_t n, void *data)
{
    (void)n;
    const ode_fit *fit = data;
    census path[TIMES];
    if (!simulate(rates, fit->tolerance, path))
        return NAN;
    double sum = 0;
    for (int k = 0; k < TIMES; k++)
        sum += square(path[k].prey - fit->counted[k].prey) +
               square(path[k].predators - fit->counted[k].predators);
    return sum;
}

/* Each seed has its own data. The same fit through an exact solver gives the right value. */
static void test_the_jumps_of_an_adaptive_solver_stop_no_run(void)
{
    const double truth[] = {1.5, 1, 3, 1}, start[] = {1.3, 0.8, 2.8, 1.2};
    const double step[] = {0.1, 0.1, 0.1, 0.1}, lower[4] = {0}, upper[] = {5, 5, 5, 5};
    const unsigned seeds = 20;
    unsigned dear = 0;
    for (unsigned seed = 0; seed < seeds; seed++) {
        ode_fit fit = {.tolerance = 1e-9};
        gsl_rng *random = seeded_random(seed);
        CHECK(simulate(truth, fit.tolerance, fit.counted));
        for (int k = 0; k < TIMES; k++) {
            fit.counted[k].prey += gsl_ran_gaussian(random, 0.1);
            fit.counted[k].predators += gsl_ran_gaussian(random, 0.1);
        }
        gsl_rng_free(random);
        qnes_settings settings = settings_at(4, truth, seed);
        settings.step = step;
        settings.lower = lower;
        settings.upper = upper;
        settings.xtol_rel = 1e-6;
        const double least = drive_perturbed(settings, census_misfit, &fit).value;
        settings.start = start;
        fit.tolerance = 1e-3;
        const outcome run = drive_perturbed(settings, census_misfit, &fit);
        CHECK_MSG(run.value < least + 0.05, "seed %u: %g above", seed, run.value - least);
        dear += run.evaluations > 300;
    }
    CHECK_MSG(3 * dear <= seeds, "%u of %u runs take over 300", dear, seeds);
}

/* A ring of coupled angles, as a quantum circuit has. Its least energy is −1.5 for each. */
static double ring_energy(const double *x, size_t n)
{
    double sum = 0;
    for (size_t i = 0; i < n; i++)
        sum -= cos(x[i]) + cos(x[i] - x[(i + 1) % n]) / 2;
    return sum;
}

static double measured_energy(const double *x, size_t n, void *random)
{
    return ring_energy(x, n) + gsl_ran_gaussian(random, 0.1);
}

static void test_loud_noise_ends_no_run_early(void)
{
    const size_t n = 12;
    for (unsigned seed = 0; seed < 20; seed++) {
        gsl_rng *random = seeded_random(seed);
        double start[MAX_VARIABLES];
        for (size_t i = 0; i < n; i++)
            start[i] = gsl_ran_flat(random, -M_PI, M_PI);
        qnes_settings settings = settings_at(n, start, seed);
        settings.xtol_rel = 1e-4;
        settings.maxeval = 1500;
        const outcome run = drive_perturbed(settings, measured_energy, random);
        gsl_rng_free(random);
        const double excess = ring_energy(run.x, n) + 1.5 * (double)n;
        CHECK_MSG(excess < 0.5, "seed %u: %g above after %d", seed, excess, (int)run.evaluations);
    }
}

int main(void)
{
    RUN(test_a_minimum_on_the_edge_of_a_penalty_is_found);
    RUN(test_rounded_variables_are_tried_further_out);
    RUN(test_the_jumps_of_an_adaptive_solver_stop_no_run);
    RUN(test_loud_noise_ends_no_run_early);
    return check_summary();
}
