#include "progress.h"

#include <float.h>

#include <gsl/gsl_statistics_double.h>

#include "../solver.h"
#include "../vector.h"

/* One small generation may be luck. A tolerance must hold for this many in a row. */
enum {
    CALM_ITERATIONS = 4
};

/* Stagnation is this many periods in a row without a new low. */
enum {
    IDLE_PERIODS = 3
};

/* Differences of this many units in the last place are rounding. */
static const double ROUNDING = 4 * DBL_EPSILON;

/* Beyond these, squares of σ or of the offspring's spread leave the range of doubles. */
static const double SMALLEST_STEP = 1e-150;
static const double LARGEST_STEP = 1e150;

void progress_reset(progress *self)
{
    *self = (progress){.lowest_median = HUGE_VAL, .lowest_value = HUGE_VAL};
}

/* Of the values at the mean and at the offspring, unless most of those have none. */
static double value_range(const evolution *evolution)
{
    double lowest = evolution->value;
    double highest = evolution->value;
    int failures = 0;
    for (int child = 0; child < 2 * evolution->offspring.pairs; child++) {
        double value = evolution->offspring.values[child];
        failures += !isfinite(value);
        lowest = smaller(lowest, value);
        highest = isfinite(value) ? larger(highest, value) : highest;
    }
    return failures > evolution->offspring.pairs ? HUGE_VAL : highest - lowest;
}

static bool spread_is_rounding(const evolution *evolution)
{
    for (int i = 0; i < evolution->dimension; i++)
        if (evolution->spread[i] > ROUNDING * fabs(evolution->mean[i]))
            return false;
    return true;
}

static qnes_status smallness(const qnes_solver *solver)
{
    const evolution *evolution = &solver->evolution;
    double range = value_range(evolution);
    qnes_status met = tolerance_met(&solver->tolerance, evolution->mean, evolution->spread,
                                    evolution->value, range);
    bool rounding = range <= ROUNDING * fabs(evolution->value) || spread_is_rounding(evolution);
    return met == QNES_OK && rounding ? QNES_PRECISION_REACHED : met;
}

/* Small steps are convergence only if σ is not on its way up, as it is after too small a start. */
static qnes_status convergence(qnes_solver *solver)
{
    progress *self = &solver->evolution.progress;
    double step_size = solver->evolution.step_size;
    qnes_status met = smallness(solver);
    bool grows = met != QNES_PRECISION_REACHED && step_size > self->calm_step_size &&
                 solver->leader_value < self->calm_value;
    if (met == QNES_OK || self->calm_iterations == 0 || grows) {
        self->calm_iterations = met != QNES_OK;
        self->calm_step_size = step_size;
        self->calm_value = solver->leader_value;
        return QNES_OK;
    }
    return ++self->calm_iterations >= CALM_ITERATIONS ? met : QNES_OK;
}

/* The median guards a wide search, whose mean improves long before it beats a lucky sample. */
static bool has_stagnated(qnes_solver *solver)
{
    const evolution *evolution = &solver->evolution;
    progress *self = &solver->evolution.progress;
    int stride = 1 + (evolution->dimension - 1) / evolution->offspring.pairs;
    self->samples[self->iterations / stride % PROGRESS_SAMPLES] = evolution->value;
    if (++self->iterations % (stride * PROGRESS_SAMPLES) != 0)
        return false;
    double median = gsl_stats_median(self->samples, 1, PROGRESS_SAMPLES);
    bool new_low = median < self->lowest_median || solver->leader_value < self->lowest_value;
    self->lowest_median = smaller(median, self->lowest_median);
    self->lowest_value = solver->leader_value;
    self->idle_periods = new_low ? 0 : self->idle_periods + 1;
    return self->idle_periods >= IDLE_PERIODS;
}

qnes_status progress_judge(qnes_solver *solver)
{
    const evolution *evolution = &solver->evolution;
    if (evolution->step_size < SMALLEST_STEP)
        return QNES_PRECISION_REACHED;
    if (!(vector_norm(evolution->dimension, evolution->spread) < LARGEST_STEP))
        return QNES_STAGNATED;
    qnes_status met = convergence(solver);
    return has_stagnated(solver) && met == QNES_OK ? QNES_STAGNATED : met;
}
