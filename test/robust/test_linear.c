/* Declared linear constraints: no point leaves them, however they are written. */
#include "check.h"
#include "drive.h"
#include "planted.h"

enum {
    SEEDS = 12,
    N = 4,
    MOST_ROWS = 6
};

/* What rounding may leave of a row, at points of about unit size. */
static const double ROUNDING = 1e-11;

typedef struct trial {
    const char *name;
    planting plan;
    double accuracy; /* of f and of the constraints */
    unsigned cost;   /* in evaluations, or with workers in batches */
    size_t workers;
    int variant;
    bool global;
} trial;

#define MIXED .n = 6, .holding = 2, .slack = 2, .equalities = 1
#define DECLARED MIXED, .declared_period = 1

static const trial TRIALS[] = {
    {"inequalities", {.n = 6, .holding = 2, .slack = 2, .declared_period = 1}, 1e-9, 60},
    {"equalities", {.n = 6, .equalities = 3, .declared_period = 1}, 1e-9, 40},
    {"both", {DECLARED}, 1e-9, 50},
    {"beside curved ones", {MIXED, .declared_period = 2}, 1e-9, 55},
    {"copies in other units", {DECLARED, .copies = 2, .unit_decades = 6}, 1e-9, 55},
    {"a crowded vertex", {.n = 3, .holding = 5, .touching = 5, .declared_period = 1}, 1e-9, 50},
    {"equalities that leave a point", {.n = 3, .equalities = 5, .declared_period = 1}, 1e-9, 5},
    {"300 rows", {.n = 6, .holding = 3, .slack = 297, .declared_period = 1}, 1e-9, 60},
    {"20 variables", {.n = 20, .holding = 5, .equalities = 8, .declared_period = 1}, 1e-9, 220},
    {"f fails at random", {DECLARED, .objective.failure_chance = 0.2}, 1e-6, 140},
    {"f has noise", {DECLARED, .objective.noise = 1e-3}, 1e-2, 220},
    {"f has kinks", {DECLARED, .objective.has_kinks = true}, 1e-5, 1400},
    {"8 workers", {DECLARED}, 1e-9, 35, .workers = 8},
    {"global", {DECLARED}, 1e-7, .global = true},
    {"the paper's variant", {DECLARED}, 1e-7, 3300, .variant = QNES_VARIANT_PAPER},
    {"HE-ES", {DECLARED}, 1e-7, 3700, .variant = QNES_VARIANT_HEES},
};

static void check_kept_inside(const char *name, unsigned seed, const finished *run)
{
    CHECK_MSG(run->trespass <= ROUNDING && run->equality_offset <= ROUNDING,
              "%s, seed %u: points lie %g outside, and %g off an equality", name, seed,
              run->trespass, run->equality_offset);
}

static void check_trial(const trial *row)
{
    costs spent = {0};
    for (unsigned seed = 0; seed < SEEDS; seed++) {
        planted task;
        planted_open(&task, &row->plan, seed);
        qnes_settings settings = planted_settings(&task, row->global);
        settings.workers = row->workers;
        settings.variant = row->variant;
        settings.keep_feasible = 1;
        const finished run = solve(&settings, planted_evaluate, &task);
        const double error = planted_error(&task, run.x);
        CHECK_MSG((has_answer(&run) || row->global) && error <= row->accuracy,
                  "%s, seed %u: off by %g: %s", row->name, seed, error, qnes_describe(run.status));
        check_kept_inside(row->name, seed, &run);
        note_cost(&spent, row->workers > 1 ? run.batches : run.evaluations);
        qnes_destroy(run.solver);
        planted_close(&task);
    }
    if (!row->global) /* which spends its budget */
        check_cost(row->name, &spent, row->cost);
}

/* The likeliest shares for these counts. There is no value at a negative share. */
static void misfit_of_shares(const double *x, double *value, double *constraints, void *data)
{
    (void)constraints, (void)data;
    *value = -(40 * log(x[0]) + 30 * log(x[1]) + 20 * log(x[2]) + 10 * log(x[3]));
}

typedef struct written_rows {
    const char *name;
    size_t inequalities, equalities;
    double rows[MOST_ROWS][N + 1];
    double solution[N];
    unsigned cost;
} written_rows;

/* clang-format off */
#define SUM_IS_ONE {1, 1, 1, 1, 1}

static const written_rows SHARES[] = {
    {"shares", 0, 1, {SUM_IS_ONE}, {0.4, 0.3, 0.2, 0.1}, 60},
    {"an equality that is the sum of two", 0, 3, {{1, 1, 0, 0, 0.5}, {0, 0, 1, 1, 0.5}, SUM_IS_ONE},
     {2. / 7, 1.5 / 7, 1. / 3, 1. / 6}, 35},
    {"an inequality that repeats the equality", 1, 1, {SUM_IS_ONE, SUM_IS_ONE},
     {0.4, 0.3, 0.2, 0.1}, 60},
    {"an equality as two inequalities", 2, 0, {SUM_IS_ONE, {-3, -3, -3, -3, -3}},
     {0.4, 0.3, 0.2, 0.1}, 60},
    {"a thin slab", 2, 0, {SUM_IS_ONE, {-1, -1, -1, -1, -1 + 1e-9}}, {0.4, 0.3, 0.2, 0.1}, 60},
    {"a cycle of orderings", 3, 1, {{1, -1, 0, 0, 0}, {0, 1, -1, 0, 0}, {-1, 0, 1, 0, 0}, SUM_IS_ONE},
     {0.3, 0.3, 0.3, 0.1}, 25},
    {"a row that pins two to their bounds", 1, 1, {{0, 0, 1, 1, 0.02}, SUM_IS_ONE},
     {0.56, 0.42, 0.01, 0.01}, 20},
    {"rising shares", 3, 1, {{1, -1, 0, 0, 0}, {0, 1, -1, 0, 0}, {0, 0, 1, -1, 0}, SUM_IS_ONE},
     {0.25, 0.25, 0.25, 0.25}, 25},
};
/* clang-format on */

static void check_shares(const written_rows *row)
{
    const double lower[N] = {0.01, 0.01, 0.01, 0.01}, upper[N] = {1, 1, 1, 1};
    const double starts[][N] = {
        {0.25, 0.25, 0.25, 0.25}, {1, 1, 1, 1}, {0.01, 0.01, 0.01, 0.97}, {0.1, 0.7, 0.3, 0.2}};
    const double *linear[MOST_ROWS];
    for (int k = 0; k < MOST_ROWS; k++)
        linear[k] = row->rows[k];
    costs spent = {0};
    for (unsigned seed = 0; seed < SEEDS; seed++) {
        qnes_settings settings = settings_at(N, starts[seed % LENGTH(starts)], seed);
        settings.lower = lower;
        settings.upper = upper;
        settings.xtol_rel = 1e-7;
        settings.inequalities = row->inequalities;
        settings.equalities = row->equalities;
        settings.linear = linear;
        settings.keep_feasible = 1;
        const finished run = solve(&settings, misfit_of_shares, NULL);
        for (int i = 0; i < N; i++)
            CHECK_MSG(has_answer(&run) && fabs(run.x[i] - row->solution[i]) < 1e-5,
                      "%s, seed %u: x[%d] is %g: %s", row->name, seed, i, run.x[i],
                      qnes_describe(run.status));
        check_kept_inside(row->name, seed, &run);
        note_cost(&spent, run.evaluations);
        qnes_destroy(run.solver);
    }
    check_cost(row->name, &spent, row->cost);
}

int main(void)
{
    for (size_t i = 0; i < LENGTH(TRIALS); i++)
        check_trial(&TRIALS[i]);
    for (size_t i = 0; i < LENGTH(SHARES); i++)
        check_shares(&SHARES[i]);
    return check_summary();
}
