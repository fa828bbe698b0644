#include "diagnosis.h"

/* A wall is this many unusable values. It is remembered down to the second count, and the count
 * fades by the factor after each batch. */
static const double MAX_WALLS = 4;
static const double FADED_WALL = 0.1;
static const double WALL_FADING = 0.9;

/* On a kink the curvature grows as the region shrinks. Both must have done so by these factors, and
 * the model must leave this share of its curvature unexplained. A region that has once collapsed so
 * far may also lie between two steps of a stair. */
static const double KINK_GROWTH = 100;
static const double COLLAPSE = 300;
static const double KINK_ERROR = 0.1;

/* A smooth minimum takes fewer evaluations than these multiples of d + 1 or of the fit's points.
 * More mean a curved valley, unless the model spans only this share of |f|. The other searches see
 * no constraints or residuals, so those have more time. */
static const double CRAWL = 40;
static const double CRAWL_SIZES = 7;
static const double CRAWL_FLOOR = 1e-10;
static const double STRUCTURED_CRAWL = 4;

/* A sparse fit is slow to learn a shape more skewed than this. */
static const double SPARSE_SKEW = 2;

/* Progress has ended after as many evaluations without a record as led to it, within these
 * multiples of d + 2. */
static const double LEAST_PATIENCE = 10;
static const double MOST_PATIENCE = 30;

/* As the penalty changes, a record that does not lower f needs this many noise levels. */
static const double CLEAR_MENDING = 10;

/* Noise is loud above this share of f. It drowns a descent, and a model's bend, of fewer than so
 * many of its levels. */
static const double LOUD = 1e-7;
static const double DROWNED_DESCENT = 10;
static const double DROWNED_BEND = 5;

void diagnosis_reserve(diagnosis *self, const step *step, arena *memory)
{
    *self = (diagnosis){.step = step, .surrogate = step->surrogate};
    self->record = arena_doubles(memory, 1 + (size_t)step->surrogate->outputs.constraints);
}

static void set_record(diagnosis *self, double value)
{
    for (int i = 0; i < self->surrogate->outputs.constraints; i++)
        self->record[1 + i] = self->step->merit.terms[i].level;
    self->record[0] = value;
    self->record_at = self->evaluations;
}

void diagnosis_begin(diagnosis *self)
{
    *self = (diagnosis){.step = self->step,
                        .surrogate = self->surrogate,
                        .first_value = self->first_value,
                        .record = self->record,
                        .widest = -HUGE_VAL,
                        .flattest = HUGE_VAL};
    self->record[0] = HUGE_VAL;
}

void diagnosis_note_values(diagnosis *self, bool meets_wall, bool better)
{
    self->misses = better ? 0 : self->misses + 1;
    self->walls = WALL_FADING * self->walls + meets_wall;
}

void diagnosis_note_radius(diagnosis *self, double factor, bool failed)
{
    if (failed || factor > 1)
        self->collapse = larger(self->collapse - log(factor), 0);
    self->worst_collapse = larger(self->collapse, self->worst_collapse);
}

static double log_curvature(const surrogate *surrogate)
{
    return log(surrogate_bend(surrogate) + surrogate_error(surrogate)) -
           2 * surrogate_log_size(surrogate);
}

/* Where limits hold the step, a curvature is usual if it changes the slope by its own size across
 * the widest region. */
void diagnosis_note_plan(diagnosis *self)
{
    const surrogate *surrogate = self->surrogate;
    const merit *merit = &self->step->merit;
    double level = larger(surrogate_level(surrogate), surrogate->value);
    double gain =
        merit_of(merit, self->record[0], self->record + 1) - level - merit->penalty * merit->before;
    if (gain > (level < self->record[0] - surrogate->noise ? 1 : CLEAR_MENDING) * surrogate->noise)
        set_record(self, level);
    self->stuck = self->step->merit.is_stuck ? self->stuck + 1 : 0;
    double size = surrogate_log_size(surrogate);
    self->widest = larger(size, self->widest);
    double usual = self->step->rows.held > 0 || self->step->merit.listed > 0
                       ? log(surrogate_slope(surrogate)) - size - self->widest
                       : -HUGE_VAL;
    if (surrogate->fit.count > 2 * surrogate->dimension)
        self->flattest = smaller(larger(log_curvature(surrogate), usual), self->flattest);
}

double diagnosis_descent(const diagnosis *self)
{
    return fabs(self->first_value - self->surrogate->value);
}

bool diagnosis_is_loud(const diagnosis *self)
{
    const surrogate *surrogate = self->surrogate;
    return surrogate->noise > 0 &&
           surrogate->noise > LOUD * smaller(diagnosis_descent(self), fabs(surrogate->value));
}

bool diagnosis_sees_kink(const diagnosis *self)
{
    const surrogate *surrogate = self->surrogate;
    return self->collapse > log(COLLAPSE) && !diagnosis_is_loud(self) &&
           log_curvature(surrogate) > self->flattest + log(KINK_GROWTH) &&
           surrogate_error(surrogate) > KINK_ERROR * surrogate_bend(surrogate);
}

bool diagnosis_saw_collapse(const diagnosis *self)
{
    return self->worst_collapse > log(COLLAPSE);
}

bool diagnosis_sees_wall(const diagnosis *self)
{
    return self->walls > MAX_WALLS || self->stuck > self->surrogate->dimension + MAX_WALLS;
}

bool diagnosis_remembers_wall(const diagnosis *self)
{
    return self->walls > FADED_WALL;
}

bool diagnosis_sees_crawl(const diagnosis *self)
{
    const surrogate *surrogate = self->surrogate;
    int d = surrogate->dimension;
    double limit = larger(CRAWL * (d + 1), CRAWL_SIZES * surrogate->size);
    if (self->step->merit.has_listed || ground_is_structured(surrogate->ground))
        limit *= STRUCTURED_CRAWL;
    else if (surrogate_is_sparse(surrogate) && shape_skew(&surrogate->shape) > SPARSE_SKEW)
        limit = 0;

    return self->evaluations > limit && !diagnosis_is_loud(self) &&
           surrogate_bend(surrogate) + surrogate_slope(surrogate) >
               CRAWL_FLOOR * fabs(surrogate->value);
}

bool diagnosis_sees_no_progress(const diagnosis *self)
{
    int unit = self->surrogate->dimension + 2;
    return self->evaluations - self->record_at >
           clamp(self->record_at, LEAST_PATIENCE * unit, MOST_PATIENCE * unit);
}

bool diagnosis_is_drowned(const diagnosis *self)
{
    const surrogate *surrogate = self->surrogate;
    double noise = larger(surrogate->noise, surrogate_error(surrogate)); /* a probe can be lucky */
    return diagnosis_descent(self) < DROWNED_DESCENT * noise ||
           (self->step->merit.listed == 0 &&
            surrogate_bend(surrogate) < DROWNED_BEND * surrogate->noise);
}
