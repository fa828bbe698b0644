#include "restart.h"

#include <gsl/gsl_statistics_double.h>

#include "finish.h"
#include "solver.h"
#include "start.h"

/* IPOP doubles the population at most this often, as is usual (Hansen 2009)... */
enum {
    MAX_DOUBLINGS = 9
};

/* ...and only while λd stays below this, which holds a global search to some tens of megabytes. */
static const double MAX_DIRECTION_NUMBERS = 1 << 20;

/* A search without a budget ends after this many wide restarts in a row have found nothing. */
enum {
    MAX_FRUITLESS = 8
};

/* The paper restarts when the offspring's values have a standard deviation below this. */
static const double STALLED_DEVIATION = 1e-9;

/* In a box of width 10, the paper starts within the middle 6 and with σ = 2. */
static const double START_SHARE = 0.6;
static const double STEP_SHARE = 0.2;

/* A narrow search starts anywhere, with steps that keep it in the basin where it lands. */
static const double NARROW_STEP_SHARE = 0.06;

int restart_max_pairs(const qnes_settings *settings, int dimension)
{
    int pairs = evolution_pairs(settings->variant, dimension, settings->population);
    for (int i = 0; settings->restarts && i < MAX_DOUBLINGS; i++)
        if (2.0 * pairs * (double)settings->n <= MAX_DIRECTION_NUMBERS)
            pairs *= 2;
    return pairs;
}

void restart_reserve(restart *self, int dimension, arena *memory)
{
    self->step = arena_doubles(memory, (size_t)dimension);
}

static int first_pairs(const qnes_solver *solver)
{
    const qnes_settings *settings = &solver->settings;
    return evolution_pairs(settings->variant, solver->space.dimension, settings->population);
}

void restart_reset(qnes_solver *solver)
{
    restart *self = &solver->restart;
    *self = (restart){.step = self->step,
                      .pairs = first_pairs(solver),
                      .wide_pairs = first_pairs(solver),
                      .began_at = solver->evaluations,
                      .best_value = HUGE_VAL};
    solver->tolerance.rival = HUGE_VAL;
    vector_copy(solver->space.dimension, solver->space.step, self->step);
}

bool restart_is_due(const qnes_solver *solver)
{
    const offspring *offspring = &solver->evolution.offspring;
    if (!solver->settings.restarts)
        return false;
    double deviation = gsl_stats_sd(offspring->values, 1, 2 * (size_t)offspring->pairs);
    return deviation * solver->space.value_unit < STALLED_DEVIATION;
}

static void draw_start(qnes_solver *solver)
{
    double share = solver->restart.wide ? START_SHARE : 1;
    double step_share = solver->restart.wide ? STEP_SHARE : NARROW_STEP_SHARE;
    const space *space = &solver->space;
    for (int i = 0; i < space->dimension; i++) {
        double lower = larger(space->lower[i], -solver->runaway);
        double width = smaller(space->upper[i], solver->runaway) - lower;
        double place = 0.5 + share * (gsl_rng_uniform(&solver->rng) - 0.5);
        solver->leader[i] = lower + place * width;
        solver->restart.step[i] = step_share * width;
    }
    space_clamp(space, solver->leader);
}

/* The paper's variants always restart wide. The default spends as much again on narrow restarts,
 * whose cheap Newton searches suit objectives that have no trend for a population to follow. */
static void begin_next_search(qnes_solver *solver)
{
    restart *self = &solver->restart;
    bool paper = solver->settings.variant != QNES_VARIANT_DEFAULT;
    uint64_t *spent = self->wide ? &self->spent_wide : &self->spent_narrow;
    *spent += solver->evaluations - self->began_at;
    self->began_at = solver->evaluations;
    self->wide = paper || self->spent_wide < self->spent_narrow;
    bool has_evolved_wide = paper || self->spent_wide > 0;
    if (self->wide && has_evolved_wide && self->wide_pairs < solver->evolution.max_pairs)
        self->wide_pairs *= 2;
    self->pairs = self->wide ? self->wide_pairs : first_pairs(solver);
    if (!paper)
        solver->tolerance.rival = space_value_from_user(&solver->space, solver->best_value);
    draw_start(solver);
    start_begin(solver, HUGE_VAL);
}

void restart_or_end(qnes_solver *solver, qnes_status ending)
{
    restart *self = &solver->restart;
    if (!solver->settings.restarts) {
        finish_begin(solver, ending);
        return;
    }
    self->fruitless += self->wide;
    if (solver->best_value < self->best_value - STALLED_DEVIATION) {
        self->best_value = solver->best_value;
        self->fruitless = 0;
    }
    if (solver->settings.maxeval == 0 && self->fruitless >= MAX_FRUITLESS)
        finish_begin(solver, isnan(solver->best_value) ? QNES_NOT_EVALUABLE : QNES_STAGNATED);
    else
        begin_next_search(solver);
}
