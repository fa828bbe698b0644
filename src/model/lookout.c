#include "lookout.h"

#include <float.h>

/* A wall is this many unusable values. It is remembered down to the second count, and the count
 * fades by the factor after each batch. */
static const double MAX_WALLS = 4;
static const double FADED_WALL = 0.1;
static const double WALL_FADING = 0.9;

/* On a kink the curvature grows as the region shrinks. Both must have done so by these factors, and
 * the model must leave this share of its curvature unexplained. */
static const double KINK_GROWTH = 100;
static const double KINK_COLLAPSE = 300;
static const double KINK_ERROR = 0.1;

/* A region that has once collapsed by this factor may lie between two steps of a stair. */
static const double ROUGH_COLLAPSE = 300;

/* A smooth minimum takes fewer than this many times d + 1 evaluations, and in proportion more past
 * this dimension. More mean a curved valley, unless the model spans only this share of |f|. */
static const double CRAWL = 40;
static const double CRAWL_DIMENSION = 8;
static const double CRAWL_FLOOR = 1e-10;

/* Progress has ended after as many evaluations without a record as led to it, within these
 * multiples of d + 2. */
static const double LEAST_PATIENCE = 10;
static const double MOST_PATIENCE = 30;

/* Noise drowns a descent, and a model's bend, of fewer than so many of its levels. */
static const double DROWNED_DESCENT = 10;
static const double DROWNED_BEND = 5;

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

/* Its points lie this share of the radius apart, where a smooth f is straight. What it finds is
 * noise if it is this share of what the model leaves unexplained. */
static const double PROBE_SPACING = 1e-6;
static const double AUDIBLE = 1e-4;

/* Second differences that agree to this share are those of a smooth f, in a very wide region. */
static const double EVEN_BEND = 0.01;

void lookout_begin(lookout *self, double value)
{
    *self = (lookout){.record = value, .flattest = HUGE_VAL, .probed_size = HUGE_VAL};
}

void lookout_values(lookout *self, int count, bool usable, bool better)
{
    self->evaluations += count;
    self->misses = better ? 0 : self->misses + 1;
    self->walls = WALL_FADING * self->walls + !usable;
}

void lookout_radius(lookout *self, double factor, bool failed)
{
    if (failed || factor > 1)
        self->collapse = larger(self->collapse - log(factor), 0);
    self->worst_collapse = larger(self->collapse, self->worst_collapse);
}

static double log_curvature(const surface *surface)
{
    return log(surface_bend(surface) + surface_error(surface)) - 2 * surface_log_size(surface);
}

void lookout_surface(lookout *self, const surface *surface)
{
    double level = larger(surface_level(surface), surface->value);
    if (level < self->record - surface->noise) {
        self->record = level;
        self->record_at = self->evaluations;
    }

    self->flattest = smaller(log_curvature(surface), self->flattest);
}

bool lookout_sees_kink(const lookout *self, const surface *surface)
{
    return !surface_is_loud(surface) &&
           log_curvature(surface) > self->flattest + log(KINK_GROWTH) &&
           self->collapse > log(KINK_COLLAPSE) &&
           surface_error(surface) > KINK_ERROR * surface_bend(surface);
}

bool lookout_saw_collapse(const lookout *self)
{
    return self->worst_collapse > log(ROUGH_COLLAPSE);
}

bool lookout_sees_wall(const lookout *self)
{
    return self->walls > MAX_WALLS;
}

bool lookout_remembers_wall(const lookout *self)
{
    return self->walls > FADED_WALL;
}

bool lookout_sees_crawl(const lookout *self, const surface *surface)
{
    return !surface_is_loud(surface) &&
           self->evaluations >
               CRAWL * (surface->dimension + 1) * larger(surface->dimension / CRAWL_DIMENSION, 1) &&
           surface_bend(surface) + surface_slope(surface) > CRAWL_FLOOR * fabs(surface->value);
}

bool lookout_sees_no_progress(const lookout *self, const surface *surface)
{
    int unit = surface->dimension + 2;
    return self->evaluations - self->record_at >
           clamp(self->record_at, LEAST_PATIENCE * unit, MOST_PATIENCE * unit);
}

bool lookout_is_drowned(const surface *surface)
{
    return surface->first_value - surface->value < DROWNED_DESCENT * surface->noise ||
           surface_bend(surface) < DROWNED_BEND * surface->noise;
}

bool lookout_wants_probe(const lookout *self, const surface *surface)
{
    int d = surface->dimension;
    double size = surface_log_size(surface);
    if (lookout_sees_kink(self, surface))
        return size < self->probed_size;
    if (self->misses < MISSES + MISSES_PER_DIMENSION * d)
        return false;
    if (surface->noise == 0)
        return size < self->probed_size - log(PROBED_SHRINK);
    return fabs(surface->value) * PROBED_FALL < self->probed_value ||
           self->misses > NOISY_MISSES * (d + 1);
}

/* The first point alone shows that most functions have no noise. */
void lookout_propose_probe(const lookout *self, const surface *surface, batch *batch)
{
    for (int k = self->probed + 1; k <= (self->probed > 0 ? PROBE_POINTS : 1); k++) {
        double *point = batch_add(batch);
        for (int i = 0; i < surface->dimension; i++) {
            double x = surface->centre[i];
            double spacing = PROBE_SPACING * surface->radius * chart_speed(&surface->chart, i);
            bool fits = x + PROBE_POINTS * spacing < batch->space->upper[i];
            point[i] = x + k * (fits ? spacing : -spacing);
        }
    }
}

/* Second differences remove the slope and leave the noise, with six times its variance. */
bool lookout_absorb_probe(lookout *self, surface *surface, const batch *batch)
{
    double *f = self->probe;
    f[0] = surface->value;
    vector_copy(batch->count, batch->values, f + 1 + self->probed);
    self->evaluations += batch->count;
    self->probed += batch->count;
    double silence = larger(AUDIBLE * (surface_error(surface) + surface_slope(surface)),
                            DBL_EPSILON * fabs(f[0]));
    if (self->probed == 1 && (surface->noise > 0 || fabs(f[1] - f[0]) > silence))
        return false;
    double outer = f[1] - 2 * f[2] + f[3]; /* silent if the centre merely lies on a jump */
    double inner = f[0] - 2 * f[1] + f[2];
    double found = hypot(inner, outer) / sqrt(12);
    bool is_curvature = fabs(inner - outer) < EVEN_BEND * found;
    if (self->probed == 1 || is_curvature || (surface->noise == 0 && fabs(outer) <= silence))
        found = 0;
    double fall =
        smaller(larger(fabs(f[0]) / self->probed_value, EARLIER_NOISE * found / surface->noise), 1);
    self->misses = self->probed = 0;
    self->probed_size = surface_log_size(surface);
    self->probed_value = fabs(f[0]);
    if (!isfinite(found) || found == 0)
        return true;
    surface->noise = surface->noise > 0 ? hypot(found, fall * surface->noise) / sqrt(2) : found;
    /* The centre's own value was chosen for being low. */
    surface->value = (f[0] + f[1] + f[2] + f[3]) / (PROBE_POINTS + 1);
    self->record = larger(self->record, surface->value);
    surface_add(surface, surface->centre, surface->value);
    return true;
}
