#include "progress.h"

#include <float.h>

#include <gsl/gsl_statistics_double.h>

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
static double value_range(const generation *latest)
{
    double lowest = latest->value;
    double highest = latest->value;
    int failures = 0;
    for (int child = 0; child < 2 * latest->offspring->pairs; child++) {
        double value = latest->offspring->values[child];
        failures += !isfinite(value);
        lowest = smaller(lowest, value);
        highest = isfinite(value) ? larger(highest, value) : highest;
    }
    return failures > latest->offspring->pairs ? HUGE_VAL : highest - lowest;
}

static bool spread_is_rounding(const generation *latest)
{
    for (int i = 0; i < latest->offspring->dimension; i++)
        if (latest->spread[i] > ROUNDING * fabs(latest->mean[i]))
            return false;
    return true;
}

static qnes_status smallness(const ground *ground, const generation *latest)
{
    double range = value_range(latest);
    qnes_status met =
        tolerance_met(&ground->tolerance, latest->mean, latest->spread, latest->value, range);
    bool rounding = range <= ROUNDING * fabs(latest->value) || spread_is_rounding(latest);
    return met == QNES_OK && rounding ? QNES_PRECISION_REACHED : met;
}

/* Small steps are convergence only if σ is not on its way up, as it is after too small a start. */
static qnes_status convergence(progress *self, const ground *ground, const generation *latest)
{
    double step_size = latest->step_size;
    qnes_status met = smallness(ground, latest);
    bool grows = met != QNES_PRECISION_REACHED && step_size > self->calm_step_size &&
                 ground->leader.value < self->calm_value;
    if (met == QNES_OK || self->calm_iterations == 0 || grows) {
        self->calm_iterations = met != QNES_OK;
        self->calm_step_size = step_size;
        self->calm_value = ground->leader.value;
        return QNES_OK;
    }
    return ++self->calm_iterations >= CALM_ITERATIONS ? met : QNES_OK;
}

/* The median guards a wide search, whose mean improves long before it beats a lucky sample. */
static bool has_stagnated(progress *self, const ground *ground, const generation *latest)
{
    int stride = 1 + (latest->offspring->dimension - 1) / latest->offspring->pairs;
    self->samples[self->iterations / stride % PROGRESS_SAMPLES] = latest->value;
    if (++self->iterations % (stride * PROGRESS_SAMPLES) != 0)
        return false;
    double median = gsl_stats_median(self->samples, 1, PROGRESS_SAMPLES);
    bool new_low = median < self->lowest_median || ground->leader.value < self->lowest_value;
    self->lowest_median = smaller(median, self->lowest_median);
    self->lowest_value = ground->leader.value;
    self->idle_periods = new_low ? 0 : self->idle_periods + 1;
    return self->idle_periods >= IDLE_PERIODS;
}

qnes_status progress_judge(progress *self, const ground *ground, const generation *latest)
{
    if (latest->step_size < SMALLEST_STEP)
        return QNES_PRECISION_REACHED;
    if (!(vector_norm(latest->offspring->dimension, latest->spread) < LARGEST_STEP))
        return QNES_STAGNATED;
    qnes_status met = convergence(self, ground, latest);
    return has_stagnated(self, ground, latest) && met == QNES_OK ? QNES_STAGNATED : met;
}
