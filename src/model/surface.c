#include "surface.h"

#include <float.h>

/* A fit takes as many points as a quadratic has coefficients and this many more for each dimension.
 * The memory holds several times as many. */
static const double SPARE_POINTS = 2;
static const double MEMORY_SIZES = 4;

/* The chart moves after this share of d values, or once the centre is so many radii away. */
static const double STALE_SHARE = 0.3;
static const double FARTHEST = 3;

/* Each value evens the chart's curvatures out at this rate over d + 2. */
static const double SHAPE_RATE = 0.6;
static const double MAX_SHAPE_RATE = 0.4;

/* Each value draws the prior towards a round bowl by this share over d. */
static const double FORGETTING = 0.25;

/* The length ℓ starts here, in radii, and follows the likelihood by this factor at a time. */
static const double FIRST_LENGTH = 3;
static const double LENGTH_FACTOR = 2;
static const double SHORTEST_LENGTH = 0.3;
static const double LONGEST_LENGTH = 1e5;

/* Noise is weighed against Taylor terms of at least the first share of the prior's curvature, and
 * at most the second of what the model spans. */
static const double LEAST_ERROR = 0.01;
static const double MOST_ERROR = 0.5;

/* Even the centre's value has this variance, relative to its nearest neighbour's. */
static const double CENTRE_JITTER = 1e-12;
static const double LEAST_NUGGET = 1e-60;

/* The trust region reaches no further than so many first steps, or this share of a coordinate. */
static const double MOST_STEPS = 10;
static const double MOST_SHARE = 0.1;

/* A change of this many units in the last place of f is none. Noise is loud above this share. */
static const double ROUNDINGS = 8;
static const double LOUD = 1e-7;

/* Remembered values shape the chart in so many refits, each of which shrinks it to no less. */
enum {
    RECALLING_REFITS = 12
};
static const double RECALLING_SHRINK = 0.1;

void surface_reserve(surface *self, int dimension, arena *memory)
{
    int d = self->dimension = dimension;
    self->size = (d + 1) * (d + 2) / 2 + (int)(SPARE_POINTS * (d + 1));
    int rows = d > 0 ? (int)(MEMORY_SIZES * self->size) : 0;
    int capacity = d > 0 ? 2 * self->size + d : 0;
    memory_reserve(&self->memory, d, 1, rows, memory);
    chart_reserve(&self->chart, d, rows, memory);
    for (int k = 0; k < 2; k++) {
        fit_reserve(&self->fits[k], d, capacity, memory);
        fit_series_reserve(&self->series[k], d, capacity, memory);
    }
    quadratic_reserve(&self->local, d, memory);
    quadratic_reserve(&self->prior, d, memory);
    self->centre = arena_doubles(memory, (size_t)d);
    self->limits = arena_doubles(memory, (size_t)d);
    self->doubt = arena_doubles(memory, (size_t)d * (size_t)d);
    self->rises = arena_doubles(memory, (size_t)capacity);
    self->scratch = arena_doubles(memory, (size_t)d);
}

void surface_begin(surface *self, const double *steps, const double *slopes,
                   const double *curvatures)
{
    int d = self->dimension;
    chart_begin(&self->chart, self->centre, steps);
    vector_copy(d, slopes, self->local.gradient);
    matrix_set_diagonal(d, curvatures, self->local.hessian);
    self->radius = self->variance = 1;
    self->length = FIRST_LENGTH;
    self->noise = 0;
    self->moves = 0;
}

void surface_move(surface *self, const double *point, double value, const double *steps)
{
    vector_copy(self->dimension, point, self->centre);
    self->value = value;
    for (int i = 0; i < self->dimension; i++)
        self->limits[i] = larger(MOST_STEPS * steps[i], MOST_SHARE * fabs(point[i]));
}

/* The region is drawn in until it holds few of the remembered points, as it did in their time. */
bool surface_recall(surface *self, const double *steps)
{
    int d = self->dimension;
    chart *chart = &self->chart;
    if (self->memory.count <= 2 * d + 1)
        return false;
    vector_zero(d, self->scratch);
    surface_begin(self, steps, self->scratch, self->scratch);
    for (int k = 0; k < RECALLING_REFITS; k++) {
        chart_gather(chart, &self->memory);
        self->radius =
            clamp(sqrt(chart->squares[chart->nearest[(size_t)2 * d]]), RECALLING_SHRINK, 1);
        if (!surface_refit(self, d))
            return false;
    }
    return true;
}

void surface_add(surface *self, const double *point, double value)
{
    fit *fit = &self->fits[self->chosen];
    memory_add(&self->memory, point, &value);
    self->stale++;
    if (fit->count == fit->capacity)
        return;
    chart_between(&self->chart, self->chart.base, point, self->scratch);
    self->rises[fit->count] = value - self->base_value;
    fit_add(fit, self->scratch, self->nugget);
}

static double typical_curvature(const quadratic *q, int d)
{
    return vector_norm(d * d, q->hessian) / sqrt(d);
}

static double least_variance(const surface *self)
{
    return pow(LEAST_ERROR * typical_curvature(&self->prior, self->dimension), 2) + DBL_MIN;
}

static bool expand(surface *self, const double *at)
{
    fit *fit = &self->fits[self->chosen];
    fit_series *series = &self->series[self->chosen];
    fit_series_extend(series, fit, self->rises);
    fit_expand(fit, series, at, &self->local);
    fit_doubt(fit, self->doubt);
    self->local.value += self->base_value;
    /* Under noise the variance feeds back through the nugget, so it is changed gently. */
    double found = fit_variance(fit, series);
    double most =
        MOST_ERROR * (surface_bend(self) + surface_slope(self)) / (self->radius * self->radius);
    self->variance =
        self->noise > 0
            ? larger(smaller(sqrt(found) * sqrt(self->variance), most * most), least_variance(self))
            : found;
    /* The first frame is fitted exactly, whatever f is. */
    if (fit->count <= 2 * self->dimension + 2)
        self->variance = larger(self->variance, least_variance(self));
    return isfinite(self->local.value + self->variance + surface_bend(self) + surface_slope(self));
}

static void forget(surface *self, int values)
{
    int d = self->dimension;
    double *hessian = self->prior.hessian;
    double kept = pow(1 - FORGETTING / d, values);
    double mean = 0;
    for (int i = 0; i < d; i++)
        mean += hessian[i * d + i] / d;
    vector_scale(d * d, kept, hessian);
    for (int i = 0; i < d; i++)
        hessian[i * d + i] += (1 - kept) * mean;
}

static bool move_chart(surface *self, int values)
{
    double rate = smaller(SHAPE_RATE * values / (self->dimension + 2), MAX_SHAPE_RATE);
    double before = self->chart.log_size;
    if (!chart_reshape(&self->chart, self->centre, self->local.hessian, self->radius, rate,
                       self->limits))
        return false;
    double growth = exp(self->chart.log_size - before);
    chart_carry(&self->chart, &self->local, &self->prior);
    forget(self, values);
    self->length = clamp(self->length / growth, SHORTEST_LENGTH, LONGEST_LENGTH);
    self->variance *= pow(growth, 4);
    self->base_value = self->value;
    self->radius = 1;
    self->stale = 0;
    self->moves++;
    return true;
}

static void fit_nearest(surface *self, int k, double length, int count)
{
    const chart *chart = &self->chart;
    fit_begin(&self->fits[k], length);
    for (int i = 0; i < count; i++)
        fit_add(&self->fits[k],
                matrix_column(chart->gathered, self->dimension, (int)chart->nearest[i]),
                self->nugget);
    fit_series_begin(&self->series[k], &self->fits[k], &self->prior);
    fit_series_extend(&self->series[k], &self->fits[k], self->rises);
}

bool surface_refit(surface *self, int values)
{
    const chart *chart = &self->chart;
    if (!move_chart(self, values))
        return false;
    int usable = chart_gather(&self->chart, &self->memory);
    int count = (int)smaller(usable, self->noise > 0 ? 2 * self->size : self->size);
    if (count <= self->dimension)
        return false;
    for (int i = 0; i < count; i++)
        self->rises[i] = *memory_values(&self->memory, (int)chart->nearest[i]) - self->value;
    double noise = larger(self->noise, DBL_EPSILON * fabs(self->value));
    self->nugget = noise * noise / larger(self->variance, least_variance(self)) + LEAST_NUGGET +
                   CENTRE_JITTER * pow(smaller(chart->squares[chart->nearest[1]], 1), 2);

    double other = self->moves % 2 ? self->length * LENGTH_FACTOR : self->length / LENGTH_FACTOR;
    other = clamp(other, SHORTEST_LENGTH, LONGEST_LENGTH);
    fit_nearest(self, 0, self->length, count);
    fit_nearest(self, 1, other, count);
    self->chosen =
        fit_misfit(&self->fits[1], &self->series[1]) < fit_misfit(&self->fits[0], &self->series[0]);
    self->length = self->fits[self->chosen].length;
    vector_zero(self->dimension, self->scratch);
    return expand(self, self->scratch);
}

bool surface_update(surface *self)
{
    int d = self->dimension;
    const fit *fit = &self->fits[self->chosen];
    double *at = self->scratch;
    chart_between(&self->chart, self->chart.base, self->centre, at);
    bool due = self->stale >= STALE_SHARE * d || fit->count == fit->capacity ||
               vector_norm(d, at) > FARTHEST * self->radius;
    return due ? surface_refit(self, self->stale) : expand(self, at);
}

double surface_bend(const surface *self)
{
    return typical_curvature(&self->local, self->dimension) * self->radius * self->radius / 2;
}

double surface_slope(const surface *self)
{
    return vector_norm(self->dimension, self->local.gradient) * self->radius;
}

double surface_rounding(const surface *self)
{
    return ROUNDINGS * DBL_EPSILON * fabs(self->value);
}

bool surface_is_loud(const surface *self)
{
    return self->noise > 0 &&
           self->noise > LOUD * smaller(self->first_value - self->value, fabs(self->value));
}

double surface_curvature_doubt(const surface *self, const double *direction)
{
    return 2 * surface_error(self) * sqrt(fit_bend_doubt(&self->fits[self->chosen], direction));
}

double surface_error(const surface *self)
{
    return sqrt(self->variance) * self->radius * self->radius;
}
