/* Constraints as users write them: clipped, as a flag, behind a penalty, idle or contradictory. */
#include <gsl/gsl_randist.h>

#include "check.h"
#include "drive.h"
#include "shapes.h"
#include "simulation.h"

enum {
    SEEDS = 10,
    MAXEVAL = 20000
};

static double as_it_is(double excess)
{
    return excess;
}

static double clipped(double excess)
{
    return fmax(excess, 0);
}

static double flag(double excess)
{
    return excess > 0;
}

typedef struct wording {
    const char *name;
    double (*written)(double excess);
    double accuracy; /* of x */
    unsigned cost;
    bool is_equality;
    double tolerance;
    double outside; /* f outside the ball. 0: as inside */
} wording;

static const wording WORDINGS[] = {
    {"smooth", as_it_is, 1e-5, 75},
    {"a tolerance of 1e-4", as_it_is, 1e-5, 70, .tolerance = 1e-4},
    {"a tolerance of 0.1", as_it_is, 1e-5, 70, .tolerance = 0.1},
    {"an equality with a tolerance of 0.1", as_it_is, 1e-5, 70, true, .tolerance = 0.1},
    {"clipped", clipped, 1e-4, 130},
    {"clipped, with a tolerance", clipped, 1e-4, 150, .tolerance = 1e-8},
    {"clipped, as an equality", clipped, 1e-4, 130, true, .tolerance = 1e-8},
    {"a flag", flag, 1e-2, 8000, .tolerance = 1e-8},
    {"NaN outside", as_it_is, 1e-3, 100, .tolerance = 1e-8, .outside = NAN},
    {"1e6 outside", as_it_is, 1e-3, 100, .tolerance = 1e-8, .outside = 1e6},
    {"1e300 outside", as_it_is, 1e-3, 110, .outside = 1e300},
};

/* The nearest point of the unit ball to a goal. One more variable is free to reach it. */
typedef struct ball {
    const wording *row;
    unsigned n;
    double goal[MAX_VARIABLES];
} ball;

static void approach_goal(const double *x, double *value, double *constraint, void *data)
{
    const ball *self = data;
    const double excess = sphere(x, self->n) - 1;
    *constraint = self->row->written(excess);
    *value = 0;
    for (unsigned i = 0; i <= self->n; i++)
        *value += pow(x[i] - self->goal[i], 2);
    if (excess > 0 && self->row->outside != 0)
        *value = self->row->outside;
}

static double distance_from_nearest(const ball *self, const double *x)
{
    double distance = x[self->n] - self->goal[self->n];
    for (unsigned i = 0; i < self->n; i++)
        distance = hypot(distance, x[i] - self->goal[i] / sqrt(sphere(self->goal, self->n)));
    return distance;
}

/* Odd seeds may start outside, if anything there shows the way in. */
static void check_wording(const wording *row)
{
    costs spent = {0};
    for (unsigned seed = 0; seed < SEEDS; seed++) {
        ball task = {.row = row, .n = 2 + seed % 5};
        const double reach = seed % 2 && row->outside == 0 && row->written != flag ? 2 : 0.4;
        double start[MAX_VARIABLES];
        gsl_rng *random = seeded_random(seed);
        for (unsigned i = 0; i <= task.n; i++) {
            task.goal[i] = gsl_ran_flat(random, 1, 2);
            start[i] = gsl_ran_flat(random, -1, 1) * reach;
        }
        gsl_rng_free(random);
        qnes_settings settings = settings_at(task.n + 1, start, seed);
        settings.xtol_rel = 1e-7;
        settings.maxeval = MAXEVAL;
        settings.inequalities = !row->is_equality;
        settings.equalities = row->is_equality;
        settings.constraint_tol = &row->tolerance;
        const finished run = solve(&settings, approach_goal, &task);
        const double error = distance_from_nearest(&task, run.x);
        /* A flag shows no slope, so a run may stall or crawl on its edge. It must then say so. */
        const bool has_stalled = row->written == flag && (run.status == QNES_STAGNATED ||
                                                          run.status == QNES_MAXEVAL_REACHED);
        CHECK_MSG((has_answer(&run) && error <= row->accuracy) || has_stalled,
                  "%s, seed %u: off by %g after %u: %s", row->name, seed, error, run.evaluations,
                  qnes_describe(run.status));
        note_cost(&spent, run.evaluations);
        qnes_destroy(run.solver);
    }
    check_cost(row->name, &spent, row->cost);
}

typedef struct valley {
    double noise;
    gsl_rng *random;
    bool is_constrained;
} valley;

static void valley_in_a_wide_ball(const double *x, double *value, double *constraint, void *data)
{
    const valley *self = data;
    *value = rosenbrock(x, 4) + gsl_ran_gaussian(self->random, self->noise);
    if (self->is_constrained)
        *constraint = sphere(x, 4) - 100;
}

static void check_idle_constraint(const char *name, double noise, double accuracy)
{
    costs spent[2] = {0};
    for (unsigned k = 0; k < 2 * SEEDS; k++) {
        valley task = {noise, seeded_random(k / 2), k % 2};
        double start[4];
        for (int i = 0; i < 4; i++)
            start[i] = gsl_ran_flat(task.random, -1.5, -0.5);
        qnes_settings settings = settings_at(4, start, k / 2);
        settings.xtol_rel = 1e-6;
        settings.maxeval = MAXEVAL;
        settings.inequalities = task.is_constrained;
        const finished run = solve(&settings, valley_in_a_wide_ball, &task);
        CHECK_MSG(has_answer(&run) && rosenbrock(run.x, 4) < accuracy,
                  "%s, seed %u, %u constraints: %g, %s", name, k / 2, k % 2, rosenbrock(run.x, 4),
                  qnes_describe(run.status));
        note_cost(&spent[k % 2], run.evaluations);
        qnes_destroy(run.solver);
        gsl_rng_free(task.random);
    }
    check_cost(name, &spent[1], (noise > 0 ? 2.5 : 1.5) * median_cost(&spent[0]));
}

static void test_an_idle_constraint_changes_little(void)
{
    check_idle_constraint("idle", 0, 1e-8);
    check_idle_constraint("idle, with faint noise", 1e-6, 1e-4);
    check_idle_constraint("idle, with noise", 1e-2, 0.1);
}

/* The weights sum to 1, and may be negative. */
static void lost_return(const double *w, double *value, double *excess, void *data)
{
    (void)data;
    *value = -(0.05 * w[0] + 0.08 * w[1] + 0.12 * w[2] + 0.07 * w[3]);
    *excess = uphill(w, 4) - 1;
}

static void test_unbounded_with_an_equality(void)
{
    const double starts[][4] = {
        {1, 1, 1, 1}, {0.1, 0.2, 0.3, 0.1}, {2, 1, 1, 1}, {0.25, 0.25, 0.25, 0.25}};
    const double tolerance = 1e-6, *row = (const double[]){1, 1, 1, 1, 1};
    const unsigned seeds = 3 * LENGTH(starts);
    costs spent = {0};
    for (unsigned seed = 0; seed < seeds; seed++) {
        qnes_settings settings = settings_at(4, starts[seed / 3], seed);
        settings.xtol_rel = 1e-7;
        settings.maxeval = MAXEVAL;
        settings.equalities = 1;
        settings.constraint_tol = seed % 3 == 1 ? &tolerance : NULL;
        settings.linear = seed % 3 == 2 ? &row : NULL;
        const finished run = solve(&settings, lost_return, NULL);
        CHECK_MSG(run.status == QNES_UNBOUNDED, "seed %u: %s after %u", seed,
                  qnes_describe(run.status), run.evaluations);
        note_cost(&spent, run.evaluations);
        qnes_destroy(run.solver);
    }
    check_cost("unbounded", &spent, 95);
}

/* Ten amounts of at least 10 cannot sum to at most 12. At best each is 2. */
static void overdrawn_budget(const double *x, double *value, double *constraints, void *data)
{
    (void)data;
    *value = sphere(x, 10);
    for (int i = 0; i < 10; i++)
        constraints[i] = 10 - x[i];
    constraints[10] = uphill(x, 10) - 12;
}

/* Two unit discs, 4 apart. The best point is midway. */
static void distant_discs(const double *x, double *value, double *constraints, void *data)
{
    (void)data;
    *value = x[0] + x[1];
    constraints[0] = pow(x[0] - 1, 2) + pow(x[1] - 1, 2) - 1;
    constraints[1] = pow(x[0] - 5, 2) + pow(x[1] - 1, 2) - 1;
}

typedef struct contradiction {
    const char *name;
    simulation *simulate;
    size_t n, inequalities, equalities;
    double least_violation;
    unsigned cost;
    bool global;
} contradiction;

static const contradiction CONTRADICTIONS[] = {
    {"an overdrawn budget", overdrawn_budget, 10, 11, 0, 8, 13500},
    {"distant discs", distant_discs, 2, 2, 0, 3, 600},
    {"distant circles", distant_discs, 2, 0, 2, 3, 800},
    {"distant discs, globally", distant_discs, 2, 2, 0, 3, 8400, .global = true},
};

static void check_contradiction(const contradiction *row)
{
    const unsigned seeds = 4;
    double *lower = filled(row->n, -30), *upper = filled(row->n, 30);
    costs spent = {0};
    for (unsigned seed = 0; seed < seeds; seed++) {
        double *start = filled(row->n, 20 - 9.0 * seed);
        qnes_settings settings = settings_at(row->n, start, seed);
        settings.lower = row->global ? lower : NULL;
        settings.upper = row->global ? upper : NULL;
        settings.restarts = row->global;
        settings.xtol_rel = 1e-7;
        settings.inequalities = row->inequalities;
        settings.equalities = row->equalities;
        const finished run = solve(&settings, row->simulate, NULL);
        const double violation = qnes_infeasibility(run.solver, NULL);
        CHECK_MSG(run.status == QNES_INFEASIBLE &&
                      fabs(violation / row->least_violation - 1) < 0.01,
                  "%s, seed %u: violated by %g: %s", row->name, seed, violation,
                  qnes_describe(run.status));
        note_cost(&spent, run.evaluations);
        qnes_destroy(run.solver);
        free(start);
    }
    check_cost(row->name, &spent, row->cost);
    free(lower), free(upper);
}

int main(void)
{
    for (size_t i = 0; i < LENGTH(WORDINGS); i++)
        check_wording(&WORDINGS[i]);
    RUN(test_an_idle_constraint_changes_little);
    RUN(test_unbounded_with_an_equality);
    for (size_t i = 0; i < LENGTH(CONTRADICTIONS); i++)
        check_contradiction(&CONTRADICTIONS[i]);
    return check_summary();
}
