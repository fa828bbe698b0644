/* Fits that are told their residuals, with each hardship that a plain run copes with. */
#include <gsl/gsl_randist.h>

#include "check.h"
#include "drive.h"
#include "simulation.h"

enum {
    SEEDS = 12,
    MOST_PAIRS = 30
};

typedef enum restriction {
    FREE,
    BOUNDS,   /* one lower bound holds, one variable is fixed */
    IN_BALL,  /* |x|² <= 1 */
    ON_BALL,  /* |x|² == 1 */
    ON_PLANE, /* the sum of x is 1, which is declared */
} restriction;

typedef struct trial {
    const char *name;
    unsigned n, pairs;
    double accuracy; /* of the sum of squares, without its flaws */
    unsigned cost;   /* in evaluations, or with workers in batches */
    unsigned rank;   /* of the Jacobian. 0: full */
    double misfit;   /* each residual's size at the minimum */
    double noise, failure_chance;
    bool has_wall; /* one residual is NaN just past the minimum */
    restriction restriction;
    double first_step; /* of the first variable. 0: like the others' */
    size_t workers;
} trial;

static const trial TRIALS[] = {
    {"an exact fit", 5, 12, 1e-12, 40},
    {"a close fit", 5, 12, 1e-10, 65, .misfit = 0.1},
    {"a poor fit", 5, 12, 1e-9, 120, .misfit = 10},
    {"one variable", 1, 1, 1e-10, 20, .misfit = 0.1},
    {"20 variables", 20, 30, 1e-10, 230, .misfit = 0.1},
    {"fewer residuals than variables", 8, 2, 1e-10, 180, .rank = 2, .misfit = 0.1},
    {"rank 3 of 5", 5, 12, 1e-10, 180, .rank = 3, .misfit = 0.1},
    {"rank 3 of 5, exact", 5, 12, 1e-12, 390, .rank = 3},
    {"one tiny step", 5, 12, 1e-10, 85, .misfit = 0.1, .first_step = 1e-13},
    {"faint noise", 5, 12, 1e-6, 280, .misfit = 0.1, .noise = 1e-8},
    {"noise", 5, 12, 1e-2, 260, .misfit = 0.1, .noise = 1e-3},
    {"NaN at random", 5, 12, 1e-8, 160, .misfit = 0.1, .failure_chance = 0.2},
    {"NaN past a wall", 5, 12, 1e-8, 270, .misfit = 0.1, .has_wall = true},
    {"bounds", 5, 12, 1e-8, 50, .misfit = 0.1, .restriction = BOUNDS},
    {"an inequality", 5, 12, 1e-6, 85, .misfit = 0.1, .restriction = IN_BALL},
    {"an equality", 5, 12, 1e-6, 80, .misfit = 0.1, .restriction = ON_BALL},
    {"a declared equality", 5, 12, 1e-8, 50, .misfit = 0.1, .restriction = ON_PLANE},
    {"noise and an inequality", 5, 12, 0.1, 1500, .noise = 1e-3, .restriction = IN_BALL},
    {"4 workers", 5, 12, 1e-10, 75, .misfit = 0.1, .workers = 4},
    {"40 workers", 5, 12, 1e-10, 120, .misfit = 0.1, .workers = 40},
};

/* A pair of residuals is t ± (misfit + a bend), where t is the distance from a random plane through
 * the minimum. The sum of their squares is convex. */
typedef struct fit {
    const trial *row;
    gsl_rng *random;
    double minimum[MAX_VARIABLES], start[MAX_VARIABLES], step[MAX_VARIABLES];
    double lower[MAX_VARIABLES], upper[MAX_VARIABLES], plane[MAX_VARIABLES + 1];
    const double *linear;
    double normals[MOST_PAIRS][MAX_VARIABLES];
} fit;

static void fit_open(fit *self, const trial *row, unsigned seed)
{
    *self = (fit){.row = row, .random = seeded_random(seed), .linear = self->plane};
    for (unsigned k = 0; k < row->pairs; k++)
        gsl_ran_dir_nd(self->random, row->n, self->normals[k]);
    for (unsigned i = 0; i < row->n; i++) {
        self->minimum[i] = gsl_ran_flat(self->random, 1, 2);
        self->start[i] = gsl_ran_flat(self->random, 3, 5);
        self->step[i] = i == 0 && row->first_step > 0 ? row->first_step : 1;
        self->upper[i] = 10;
        self->plane[i] = self->plane[i + 1] = 1;
    }
    self->lower[0] = 2.5;
    self->lower[1] = self->upper[1] = self->start[1];
}

static const double *normal_of(const fit *self, unsigned pair)
{
    return self->normals[self->row->rank > 0 ? pair % self->row->rank : pair];
}

static double clean_residual(const fit *self, unsigned k, const double *x)
{
    double t = 0;
    for (unsigned i = 0; i < self->row->n; i++)
        t += normal_of(self, k / 2)[i] * (x[i] - self->minimum[i]);
    return t + (k % 2 ? 1 : -1) * (self->row->misfit + (hypot(1, t) - 1) / 2);
}

static double clean_sum(const fit *self, const double *x)
{
    double sum = 0;
    for (unsigned k = 0; k < 2 * self->row->pairs; k++)
        sum += pow(clean_residual(self, k, x), 2);
    return sum;
}

static void constrain(const fit *self, const double *x, double *constraint)
{
    if (self->row->restriction != IN_BALL && self->row->restriction != ON_BALL)
        return;
    *constraint = -1;
    for (unsigned i = 0; i < self->row->n; i++)
        *constraint += x[i] * x[i];
}

static void give_sum(const double *x, double *sum, double *constraint, void *self)
{
    *sum = clean_sum(self, x);
    constrain(self, x, constraint);
}

static void give_residuals(const double *x, double *residuals, double *constraint, void *data)
{
    const fit *self = data;
    const trial *row = self->row;
    for (unsigned k = 0; k < 2 * row->pairs; k++)
        residuals[k] = clean_residual(self, k, x) + gsl_ran_gaussian(self->random, row->noise);
    if (gsl_rng_uniform(self->random) < row->failure_chance ||
        (row->has_wall && x[0] < self->minimum[0] - 1e-3))
        residuals[1] = NAN;
    constrain(self, x, constraint);
}

static qnes_settings settings_of(const fit *self, unsigned seed)
{
    const restriction kind = self->row->restriction;
    qnes_settings settings = settings_at(self->row->n, self->start, seed);
    settings.step = self->step;
    settings.xtol_rel = 1e-8;
    settings.maxeval = 20000;
    settings.lower = kind == BOUNDS ? self->lower : NULL;
    settings.upper = kind == BOUNDS ? self->upper : NULL;
    settings.inequalities = kind == IN_BALL;
    settings.equalities = kind == ON_BALL || kind == ON_PLANE;
    settings.linear = kind == ON_PLANE ? &self->linear : NULL;
    return settings;
}

/* Under a restriction, a run on the clean sum gives it. */
static double least_sum(fit *self, const qnes_settings *settings)
{
    if (self->row->restriction == FREE)
        return clean_sum(self, self->minimum);
    const finished run = solve(settings, give_sum, self);
    qnes_destroy(run.solver);
    return run.value;
}

/* At the minimum its rows are the normals. */
static void check_jacobian(const fit *self, const qnes_solver *solver, unsigned seed)
{
    const trial *row = self->row;
    double jacobian[2 * MOST_PAIRS * MAX_VARIABLES], error = 0;
    const qnes_hessian_quality quality = qnes_jacobian(solver, jacobian);
    for (unsigned k = 0; k < 2 * row->pairs; k++)
        for (unsigned i = 0; i < row->n; i++)
            error = hypot(error, jacobian[k * row->n + i] - normal_of(self, k / 2)[i]);
    const bool is_excused = row->rank > 0 && row->misfit == 0 && quality != QNES_HESSIAN_REFINED;
    CHECK_MSG(is_excused || (quality != QNES_HESSIAN_UNRELIABLE && error < 1e-3),
              "%s, seed %u: the Jacobian is off by %g, with quality %d", row->name, seed, error,
              quality);
}

static void check_trial(const trial *row)
{
    costs spent = {0};
    for (unsigned seed = 0; seed < SEEDS; seed++) {
        fit task;
        fit_open(&task, row, seed);
        qnes_settings settings = settings_of(&task, seed);
        const double least = least_sum(&task, &settings);
        settings.residuals = 2 * row->pairs;
        settings.workers = row->workers;
        const finished run = solve(&settings, give_residuals, &task);
        const double error = fabs(clean_sum(&task, run.x) - least);
        CHECK_MSG(has_answer(&run) && error <= row->accuracy && run.trespass == 0,
                  "%s, seed %u: off by %g: %s", row->name, seed, error, qnes_describe(run.status));
        if (row->restriction == FREE && row->noise == 0)
            check_jacobian(&task, run.solver, seed);
        note_cost(&spent, row->workers > 1 ? run.batches : run.evaluations);
        qnes_destroy(run.solver);
        gsl_rng_free(task.random);
    }
    check_cost(row->name, &spent, row->cost);
}

/* At 0 the Jacobian vanishes, and the sum has a maximum. */
static void give_summit(const double *x, double *residuals, double *constraints, void *data)
{
    (void)constraints, (void)data;
    for (int i = 0; i < 3; i++)
        residuals[i] = x[i] * x[i] - (i + 1);
}

static void test_the_worst_start_with_one_tiny_step(void)
{
    const double start[3] = {0};
    const unsigned seeds = 15;
    costs spent = {0};
    for (unsigned seed = 0; seed < seeds; seed++) {
        double step[3] = {0.5, 0.5, 0.5};
        step[seed % 3] = pow(10, -2.0 - seed);
        qnes_settings settings = settings_at(3, start, seed);
        settings.step = step;
        settings.xtol_rel = 1e-8;
        settings.residuals = 3;
        const finished run = solve(&settings, give_summit, NULL);
        CHECK_MSG(has_answer(&run) && run.value < 1e-12, "step[%u] = %g: %g, %s", seed % 3,
                  step[seed % 3], run.value, qnes_describe(run.status));
        note_cost(&spent, run.evaluations);
        qnes_destroy(run.solver);
    }
    check_cost("the worst start", &spent, 50);
}

int main(void)
{
    for (size_t i = 0; i < LENGTH(TRIALS); i++)
        check_trial(&TRIALS[i]);
    RUN(test_the_worst_start_with_one_tiny_step);
    return check_summary();
}
