#include "noise_probe.h"

#include <float.h>

#include "ground/noise_estimate.h"

enum {
    SAMPLES = 4 /* with the centre */
};

/* A probe follows this many misses, and this many more for each dimension. A further one needs the
 * region, or under noise the value, to have shrunk by these factors. */
static const double MISSES = 2;
static const double MISSES_PER_DIMENSION = 0.5;
static const double PROBED_SHRINK = 30;
static const double PROBED_FALL = 3;

/* Under noise a probe is also repeated after this many times d + 1 misses. The earlier level falls
 * with |f|, but to no less than this many times the new one. */
static const double NOISY_MISSES = 3;
static const double EARLIER_NOISE = 3;

/* Its points lie this share of the radius apart, or more, up to the second, to be so many units in
 * the last place of x. */
static const double SPACING = 1e-6;
static const double WIDEST_SPACING = 1e-3;
static const double GRAINS = 30;

/* What it finds is noise if it is this share of what the model spans. */
static const double AUDIBLE = 1e-4;

/* A constraint may be off by so many units in the last place of its scale. */
static const double CONSTRAINT_ROUNDINGS = 30;

void noise_probe_reserve(noise_probe *self, surrogate *surrogate, geometry *geometry, arena *memory)
{
    *self = (noise_probe){.surrogate = surrogate, .geometry = geometry};
    self->direction = arena_doubles(memory, 2 * (size_t)surrogate->dimension);
    self->values = arena_doubles(memory, SAMPLES * (1 + (size_t)surrogate->outputs.constraints));
}

void noise_probe_reset(noise_probe *self)
{
    self->count = 0;
    self->size = HUGE_VAL;
}

bool noise_probe_is_due(const noise_probe *self, const diagnosis *diagnosis)
{
    const surrogate *surrogate = self->surrogate;
    int d = surrogate->dimension;
    if (diagnosis_sees_kink(diagnosis))
        return surrogate_log_size(surrogate) < self->size;
    if (diagnosis->misses < MISSES + MISSES_PER_DIMENSION * d)
        return false;
    if (surrogate->noise == 0)
        return surrogate_log_size(surrogate) < self->size - log(PROBED_SHRINK);
    return fabs(surrogate->value) * PROBED_FALL < self->value ||
           diagnosis->misses > NOISY_MISSES * (d + 1);
}

/* The first point alone shows that most functions have no noise. */
void noise_probe_propose(noise_probe *self, batch *batch)
{
    const surrogate *surrogate = self->surrogate;
    int d = surrogate->dimension;
    double *unit = self->direction + d;
    if (self->count == 0) {
        for (int j = 0; j < d; j++)
            unit[j] = 1 / sqrt(d);
        geometry_sample(self->geometry, surrogate->centre, unit, 1, false, self->direction);
        vector_add(d, self->direction, -1, surrogate->centre, self->direction);
        double grain =
            DBL_EPSILON * vector_norm(d, surrogate->centre) / vector_norm(d, self->direction);
        self->spacing = clamp(GRAINS * grain, SPACING, WIDEST_SPACING);
    }
    noise_propose_line(batch, surrogate->centre, self->direction, (self->count + 1) * self->spacing,
                       self->spacing, self->count == 0 ? 1 : SAMPLES - 2);
}

/* A change in output i that is too small to be of note. A slope that a limit holds does not count.
 */
static double silence(const noise_probe *self, int i)
{
    const surrogate *surrogate = self->surrogate;
    if (i == 0)
        return larger(AUDIBLE * (surrogate_error(surrogate) + geometry_slope(self->geometry)),
                      surrogate->rounding);
    double scale =
        surrogate->ground->constraints.scales[i - 1] + fabs(self->values[(size_t)SAMPLES * i]);
    return larger(AUDIBLE * surrogate->outputs.errors[i - 1] * square(surrogate->radius),
                  CONSTRAINT_ROUNDINGS * DBL_EPSILON * scale);
}

/* Whether output i has changed by the first point as its slope allows. */
static bool is_straight(const noise_probe *self, int i)
{
    const surrogate *surrogate = self->surrogate;
    const double *values = matrix_column(self->values, SAMPLES, i);
    double slope = i == 0 ? surrogate_slope(surrogate)
                          : outputs_range(&surrogate->outputs, i - 1, surrogate->radius);
    return !(fabs(values[1] - values[0]) > silence(self, i) + 2 * self->spacing * slope);
}

/* The centre may merely lie on a jump, so new noise must show without it. */
static void measure(noise_probe *self, int i)
{
    const double *values = matrix_column(self->values, SAMPLES, i);
    double *noise = &self->surrogate->noises[i];
    double found = noise_deviation(values, SAMPLES, 2);
    bool is_heard = *noise > 0 || fabs(values[1] - 2 * values[2] + values[3]) > silence(self, i);
    if (!is_heard || !isfinite(found) || found == 0)
        return;
    double fall = i > 0 ? 1 : larger(fabs(values[0]) / self->value, EARLIER_NOISE * found / *noise);
    *noise = *noise > 0 ? hypot(found, smaller(fall, 1) * *noise) / sqrt(2) : found;
}

bool noise_probe_absorb(noise_probe *self, const batch *batch)
{
    surrogate *surrogate = self->surrogate;
    const double *centre = memory_centre(&surrogate->memory).outputs;
    int m = surrogate->outputs.constraints;
    bool is_silent = self->count == 0;
    for (int i = 0; i <= m; i++) {
        double *values = matrix_column(self->values, SAMPLES, i);
        values[0] = i == 0 ? surrogate->value : centre[i];
        for (int k = 0; k < batch->count; k++)
            values[1 + self->count + k] =
                i == 0 ? batch->values[k] : batch_constraints(batch, k)[i - 1];
        is_silent = is_silent && surrogate->noises[i] == 0 && is_straight(self, i);
    }
    self->count += batch->count;
    if (self->count == 1 && !is_silent)
        return false;
    for (int i = 0; !is_silent && i <= m; i++)
        measure(self, i);
    self->count = 0;
    self->size = surrogate_log_size(surrogate);
    self->value = fabs(self->values[0]);
    double mean = (self->values[0] + self->values[1] + self->values[2] + self->values[3]) / SAMPLES;
    if (is_silent || surrogate->noises[0] == 0 || !isfinite(mean))
        return true;
    /* The centre's own value was chosen for being low. */
    surrogate->value = mean;
    for (int k = 0; k < batch->count; k++)
        surrogate_add(surrogate, batch, k);
    return true;
}
