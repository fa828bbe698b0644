/* The multipliers and the inverse Hessian of a constrained run, against the exact ones. */
#include "check.h"
#include "planted.h"

enum {
    SEEDS = 4,
    N = 6
};

typedef struct trial {
    const char *name;
    planting plan;
    unsigned cost;
} trial;

#define MIXED .n = N, .holding = 2, .slack = 2, .equalities = 1

static const trial TRIALS[] = {
    {"none active", {.n = N, .slack = 2}, 170},
    {"inequalities", {.n = N, .holding = 2, .slack = 2}, 120},
    {"equalities", {.n = N, .equalities = 3}, 90},
    {"both", {MIXED}, 90},
    {"copies in other units", {MIXED, .copies = 1, .unit_decades = 3}, 90},
    {"a vertex", {.n = N, .holding = N}, 60},
    {"declared", {MIXED, .declared_period = 1}, 85},
    {"half declared", {MIXED, .declared_period = 2}, 85},
    {"declared copies", {MIXED, .declared_period = 1, .copies = 1, .unit_decades = 3}, 90},
};

static bool is_active(const planting *plan, unsigned k)
{
    return k < plan->holding || k >= plan->holding + plan->slack;
}

static unsigned distinct_constraints(const planted *task)
{
    return task->count / (1 + task->plan->copies);
}

/* The copies of an active constraint share a multiplier of 1. */
static void check_multipliers(const char *name, const planted *task, const qnes_solver *solver)
{
    double multipliers[MAX_CONSTRAINTS];
    int active[MAX_CONSTRAINTS];
    qnes_multipliers(solver, multipliers, active);
    for (unsigned k = 0, i = 0; k < distinct_constraints(task); k++) {
        double sum = 0;
        bool is_flagged = false;
        for (unsigned copy = 0; copy <= task->plan->copies; copy++, i++) {
            sum += multipliers[i] * task->units[i];
            is_flagged = is_flagged || active[i];
        }
        const bool right = is_active(task->plan, k);
        CHECK_MSG(fabs(sum - right) < 1e-3 && is_flagged == right,
                  "%s, seed %u: constraint %u has the multiplier %g and the flag %d", name,
                  task->seed, k, sum, is_flagged);
    }
}

/* Conditions a covariance on normal·x = 0. */
static void hold_direction(double inverse[N][N], const double *normal)
{
    double image[N] = {0}, variance = 0;
    for (int i = 0; i < N; i++) {
        for (int j = 0; j < N; j++)
            image[i] += inverse[i][j] * normal[j];
        variance += image[i] * normal[i];
    }
    for (int i = 0; i < N; i++)
        for (int j = 0; j < N; j++)
            inverse[i][j] -= image[i] * image[j] / variance;
}

static void check_hessian(const char *name, const planted *task, const qnes_solver *solver)
{
    double exact[N][N] = {{0}}, measured[N * N], error = 0;
    for (unsigned i = 0; i < N; i++)
        exact[i][i] = 1 / planted_curvature(i);
    for (unsigned k = 0; k < distinct_constraints(task); k++)
        if (is_active(task->plan, k))
            hold_direction(exact, task->normals + k * N);
    const qnes_hessian_quality quality = qnes_inverse_hessian(solver, measured);
    for (int i = 0; i < N * N; i++)
        error = hypot(error, measured[i] - exact[i / N][i % N]);
    CHECK_MSG(quality == QNES_HESSIAN_REFINED && error < 1e-3,
              "%s, seed %u: the inverse Hessian is off by %g, with quality %d", name, task->seed,
              error, quality);
}

static void check_trial(const trial *row)
{
    costs spent = {0};
    for (unsigned seed = 0; seed < SEEDS; seed++) {
        planted task;
        planted_open(&task, &row->plan, seed);
        qnes_settings settings = planted_settings(&task, false);
        for (settings.refine_hessian = 0; settings.refine_hessian <= 1; settings.refine_hessian++) {
            const finished run = solve(&settings, planted_evaluate, &task);
            CHECK_MSG(has_answer(&run) && planted_error(&task, run.x) < 1e-9 && run.trespass < 1e-7,
                      "%s, seed %u: off by %g, and %g outside: %s", row->name, seed,
                      planted_error(&task, run.x), run.trespass, qnes_describe(run.status));
            check_multipliers(row->name, &task, run.solver);
            if (settings.refine_hessian) {
                check_hessian(row->name, &task, run.solver);
                note_cost(&spent, run.evaluations);
            }
            qnes_destroy(run.solver);
        }
        planted_close(&task);
    }
    check_cost(row->name, &spent, row->cost);
}

int main(void)
{
    for (size_t i = 0; i < LENGTH(TRIALS); i++)
        check_trial(&TRIALS[i]);
    return check_summary();
}
