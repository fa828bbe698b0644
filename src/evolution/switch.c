#include "switch.h"

#include "ground/vector.h"

/* From the paper's section 3.2, which does not say where R starts. */
static const double FIRST_RATE = 0.5;
static const double GAIN = 2.5;
static const double LEAST_PROBABILITY = 0.01;
static const double MEMORY = 0.8;

void step_switch_reset(step_switch *self)
{
    self->newton_rate = FIRST_RATE;
}

static bool is_tried(double rate, const gsl_rng *rng)
{
    return gsl_rng_uniform(rng) < larger(GAIN * rate, LEAST_PROBABILITY);
}

void step_switch_draw(step_switch *self, bool newton_possible, const gsl_rng *rng)
{
    self->try_recombination = !newton_possible || is_tried(1 - self->newton_rate, rng);
    self->try_newton = newton_possible && is_tried(self->newton_rate, rng);
}

bool step_switch_judge(step_switch *self, const double *values)
{
    if (!self->try_recombination || !self->try_newton)
        return self->try_newton;
    bool newton_won = values[1] < values[0];
    if (isfinite(values[0]))
        self->newton_rate = MEMORY * self->newton_rate + (1 - MEMORY) * newton_won;
    return newton_won;
}
