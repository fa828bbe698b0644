#include "watch.h"

/* The curvature is held against that of so many decades of width before, and may have grown by this
 * factor. A kink's grows by 10 in each. It must also be more than so many errors of rounding. */
enum {
    DECADES_BACK = 2,
    WIDEST_DECADE = 3
};
static const double ROUGH_GROWTH = 30;
static const double ROUNDING_ROOM = 1e3;

/* A record of the curvature fades by this factor with each later one at its width. */
static const double FADING = 0.5;

/* Roughness is probed each time the width has fallen by this factor, and is a kink if this many
 * probes hear nothing. Noise is probed again once |f| has fallen by the last factor. */
static const double PROBED_NARROWING = 30;
enum {
    SILENT_PROBES = 2
};
static const double PROBED_FALL = 5;

/* In radii. So short a line is straight if the function is smooth. */
static const double PLACES[1 + WATCH_PROBE_POINTS] = {0, 2.6e-4, 6.2e-4, 8.4e-4, 13.4e-4};

/* Noise bends the line everywhere: nowhere by less than the first share of the whole, and in all by
 * the second share of the model's latest error and the third of its bend. */
static const double EVERYWHERE = 1e-3;
static const double AUDIBLE = 0.02;
static const double UNBENT = 2e-5;

/* A kick has about this many times the noise's variance. The noise is gone once the kicks are less
 * than the second share of it. */
static const double KICK_VARIANCE = 1.5;
static const double HUSHED = 1e-3;

/* Three kicks often understate the noise, and a fit would take the rest for structure. */
static const double CAUTION = 2;

/* Values with few digits repeat along the line. Their noise is this share of the latest error, or
 * of the finest gap between values: a plateau has repeats too. */
static const double STAIR_SHARE = 0.3;

/* A bend stands out if it is this many times the noise. */
static const double CLEARANCE = 100;

/* Under noise, progress has ended after this many times d + 2 fits without a record. */
static const double PATIENCE = 10;

/* A wall is this many unusable points, each of which counts this much less after each sample. They
 * are forgotten below the third. */
static const double MAX_WALLS = 7;
static const double WALL_FADING = 0.93;
static const double FADED_WALL = 0.5;

void watch_begin(watch *self, models *models)
{
    *self = (watch){.models = models, .probed_width = HUGE_VAL, .record = HUGE_VAL};
    for (int i = 0; i < self->models->count; i++)
        self->models->each[i].noise = 0;
}

void watch_point(watch *self, bool usable)
{
    self->walls = WALL_FADING * self->walls + !usable;
}

static double least_width(const models *models)
{
    int d = models->dimension;
    double most = 0;
    for (int j = 0; j < d; j++)
        most = larger(most, models->ground->space.step[j] *
                                vector_norm(d, matrix_column(models->chart.inverse, d, j)));
    return 1 / most;
}

/* Records the value at this decade of width. True if it has grown roughly since a wider one. */
static bool has_grown(double *records, int decade, double value)
{
    records[decade] = larger(value, FADING * records[decade]);
    int wider = decade - DECADES_BACK;
    while (wider >= 0 && !(records[wider] > 0))
        wider--;
    return wider >= 0 && value > ROUGH_GROWTH * records[wider];
}

/* A curvature that changes the slope by its own size in an initial step counts as usual. */
void watch_fit(watch *self, mixture lagrangian, double level)
{
    double width = self->width = least_width(self->models);
    double bend = lagrangian.bend + lagrangian.deviation;
    double curvature = (bend / width + lagrangian.slope) / width;
    int decade = (int)clamp(WIDEST_DECADE - log10(width), 0, WATCH_DECADES - 1);
    bool is_steeper = has_grown(self->curvatures, decade, curvature);
    bool is_sharper = has_grown(self->sharpnesses, decade, curvature * width / lagrangian.slope);
    self->is_rough =
        is_steeper && is_sharper && !self->has_noise && bend > ROUNDING_ROOM * lagrangian.rounding;
    if (width > PROBED_NARROWING * self->probed_width && !self->has_noise) {
        self->probed_width = HUGE_VAL;
        self->silent_probes = 0;
    }
    self->idle += self->has_noise;
    if (self->has_noise && level < self->record - lagrangian.noise) {
        self->record = level;
        self->idle = 0;
    }
}

bool watch_sees_no_progress(const watch *self)
{
    return self->idle > PATIENCE * (self->models->dimension + 2);
}

bool watch_sees_wall(const watch *self)
{
    return self->walls > MAX_WALLS;
}

bool watch_remembers_wall(const watch *self)
{
    return self->walls > FADED_WALL;
}

bool watch_suspects_kink(const watch *self)
{
    return self->silent_probes > 0 && !self->has_noise;
}

bool watch_sees_kink(const watch *self)
{
    return self->silent_probes >= SILENT_PROBES;
}

bool watch_wants_probe(const watch *self)
{
    const surrogate *objective = &self->models->each[0];
    if (self->has_noise)
        return objective->noise > 0 &&
               PROBED_FALL * fabs(objective->quadratic.value) < self->probed_value;
    return self->is_rough && PROBED_NARROWING * self->width < self->probed_width;
}

void watch_propose_probe(const watch *self, batch *batch)
{
    const models *models = self->models;
    const space *space = &models->ground->space;
    int d = models->dimension;
    for (int k = 1; k <= WATCH_PROBE_POINTS; k++) {
        double *point = batch_add(batch);
        for (int j = 0; j < d; j++) {
            double x = models->centre->point[j];
            double reach = 1 / vector_norm(d, matrix_column(models->chart.inverse, d, j)) / sqrt(d);
            point[j] =
                x + PLACES[k] * (space->upper[j] - x >= x - space->lower[j] ? reach : -reach);
        }
    }
}

/* How a function departs from a straight line along a probe. */
typedef struct kicks {
    double least, norm;
    bool repeats; /* two neighbours have the same value */
} kicks;

/* Of function i. Each value is held against the line through its neighbours. */
static kicks find_kicks(const watch *self, const batch *batch, int i)
{
    double values[1 + WATCH_PROBE_POINTS] = {self->models->centre->values[i]};
    kicks found = {.least = HUGE_VAL};
    for (int k = 0; k < WATCH_PROBE_POINTS; k++) {
        values[1 + k] = i == 0 ? batch->values[k] : batch_extras(batch, k)[i - 1];
        found.repeats = found.repeats || values[1 + k] == values[k];
    }
    for (int k = 1; k < WATCH_PROBE_POINTS; k++) {
        double share = (PLACES[k] - PLACES[k - 1]) / (PLACES[k + 1] - PLACES[k - 1]);
        double kick = fabs(values[k] - (1 - share) * values[k - 1] - share * values[k + 1]);
        found.least = smaller(kick, found.least);
        found.norm = hypot(found.norm, kick);
    }
    return found;
}

/* The least by which a remembered value of function i differs from the centre's. */
static double finest_gap(const models *models, int i)
{
    double finest = HUGE_VAL;
    for (int row = 0; row < models->memory.count; row++) {
        double gap = fabs(memory_values(&models->memory, row)[i] - models->centre->values[i]);
        finest = gap > 0 ? smaller(gap, finest) : finest;
    }
    return finest;
}

static double hear(const watch *self, const batch *batch, int i)
{
    const surrogate *model = &self->models->each[i];
    kicks kicks = find_kicks(self, batch, i);
    double noise = kicks.norm / sqrt(KICK_VARIANCE * (WATCH_PROBE_POINTS - 1));
    if (kicks.repeats && model->noise == 0)
        noise = larger(STAIR_SHARE * smaller(model->surprise, finest_gap(self->models, i)), noise);
    else if (!(kicks.least > EVERYWHERE * kicks.norm && noise > UNBENT * model->bend))
        return model->noise;
    return isfinite(noise) && noise > model->rounding / AUDIBLE ? CAUTION * noise : model->noise;
}

bool watch_still_hears_noise(const watch *self, const batch *batch, const double *multipliers)
{
    for (int i = 0; i < self->models->count; i++) {
        double noise = self->models->each[i].noise;
        kicks kicks = find_kicks(self, batch, i);
        if (multipliers[i] * noise != 0 && (kicks.repeats || !(kicks.norm < HUSHED * noise)))
            return true;
    }
    return false;
}

void watch_absorb_probe(watch *self, const batch *batch, const double *multipliers)
{
    models *models = self->models;
    double noise = 0;
    double surprise = 0;
    for (int i = 0; i < models->count; i++) {
        noise = hypot(noise, multipliers[i] * hear(self, batch, i));
        surprise += multipliers[i] != 0 ? fabs(multipliers[i]) * models->each[i].surprise : 0;
    }
    self->has_noise = self->has_noise || noise > AUDIBLE * surprise;
    for (int i = 0; self->has_noise && i < models->count; i++)
        models->each[i].noise = hear(self, batch, i);
    self->silent_probes += !self->has_noise;
    self->probed_width = self->width;
    self->probed_value = fabs(models->each[0].quadratic.value);
}

double watch_clear_width(const watch *self, double noise)
{
    double flattest = HUGE_VAL;
    for (int decade = 0; decade < WATCH_DECADES; decade++)
        if (self->curvatures[decade] > 0)
            flattest = smaller(self->curvatures[decade], flattest);
    return clamp(sqrt(CLEARANCE * noise / flattest), self->width, 1);
}
