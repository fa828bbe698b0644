#include "hessian_estimate.h"

#include <lapacke.h>

#include "bounds.h"

/* Each round must find the model that the one before left, to this share. */
static const double AGREEMENT = 0.02;
enum {
    MAX_ROUNDS = 5
};

/* The first radius, as a share of the model's span: clear of rounding, and where f is still near
 * its quadratic. */
static const double NARROWEST = 1e-4;
static const double WIDEST = 1e-2;

/* Within those limits the radius is so many times the square root of the noise, which leaves eight
 * digits. It is never less than the second multiple, which leaves three. */
static const double AMPLE_CLEARANCE = 4e4;
static const double LEAST_CLEARANCE = 2e2;

/* An eigenvalue's error is about NOISE_GAIN noise levels over the squared radius, and third
 * derivatives keep it above BEST_RESOLUTION. */
static const double NOISE_GAIN = 10;
static const double BEST_RESOLUTION = 1e-6;

void hessian_estimate_reserve(hessian_estimate *self, iteration *now, int dimension, arena *memory)
{
    size_t d = (size_t)dimension;
    self->now = now;
    self->hessian = arena_doubles(memory, d * d);
    self->eigenvalues = arena_doubles(memory, d);
    self->product = arena_doubles(memory, d * d);
    self->work = arena_doubles(memory, 3 * d);
}

static double first_radius(const iteration *now)
{
    double span = metric_span(&now->metric);
    double floor = sqrt(now->noise.level);
    if (!isfinite(span))
        return AMPLE_CLEARANCE * floor;
    return larger(clamp(AMPLE_CLEARANCE * floor, NARROWEST * span, WIDEST * span),
                  LEAST_CLEARANCE * floor);
}

static void begin_round(hessian_estimate *self)
{
    iteration *now = self->now;
    frame_origin origin = metric_origin(&now->metric);
    origin.columns = now->metric.free;
    noise_update(&now->noise, &now->metric, 0);
    double radius = ldexp(first_radius(now), -self->rounds++);
    frame_begin(&now->frame, origin,
                (frame_plan){.samples = 2, .radius = radius, .ceiling = HUGE_VAL});
    self->framed = false;
}

void hessian_estimate_begin(hessian_estimate *self, handover from)
{
    iteration *now = self->now;
    self->rounds = 0;
    metric_take_over(&now->metric, from);
    now->metric.free = from.factor ? from.free : now->metric.free;
    now->noise.measured = larger(from.noise, now->noise.measured);
    noise_update(&now->noise, &now->metric, 0);
    bounds_hold(&now->metric, sqrt(now->noise.level));
    begin_round(self);
}

static void next_pair(int *row, int *column)
{
    if (++*row == *column) {
        *row = 0;
        ++*column;
    }
}

/* Halfway between two samples, which is within the bounds as they are. */
void hessian_estimate_propose(const hessian_estimate *self, batch *batch)
{
    const metric *metric = &self->now->metric;
    const ray *rays = self->now->frame.rays;
    int d = metric->dimension;
    if (!self->framed)
        frame_propose(&self->now->frame, batch);
    for (int i = self->row, j = self->column;
         self->framed && j < metric->free && batch->count < batch->capacity; next_pair(&i, &j)) {
        double *point = batch_add(batch);
        vector_add(d, metric->x, rays[i].offset[0] / 2, metric_column(metric, i), point);
        vector_add(d, point, rays[j].offset[0] / 2, metric_column(metric, j), point);
    }
}

static double halfway_rise(const ray *ray)
{
    double offset = ray->offset[0] / 2;
    return offset * (ray->slope + offset * ray->curvature / 2);
}

/* The model's own entry stands in for one that could not be measured. */
static void set_entry(hessian_estimate *self, int i, int j, double entry)
{
    self->complete = self->complete && isfinite(entry);
    matrix_column(self->hessian, self->now->metric.free, j)[i] = isfinite(entry) ? entry : i == j;
}

static void absorb_pairs(hessian_estimate *self, const batch *batch)
{
    const iteration *now = self->now;
    for (int k = 0; k < batch->count; k++, next_pair(&self->row, &self->column)) {
        const ray *a = &now->frame.rays[self->row];
        const ray *b = &now->frame.rays[self->column];
        double joint = batch->values[k] - now->metric.value - halfway_rise(a) - halfway_rise(b);
        set_entry(self, self->row, self->column, 4 * joint / a->offset[0] / b->offset[0]);
    }
}

static void begin_pairs(hessian_estimate *self)
{
    self->framed = self->complete = true;
    self->row = 0;
    self->column = 1;
    for (int j = 0; j < self->now->metric.free; j++)
        set_entry(self, j, j, self->now->frame.rays[j].curvature);
}

/* Replaces the model by what was measured. True if that has changed little. */
static bool adopt(hessian_estimate *self)
{
    iteration *now = self->now;
    metric *metric = &now->metric;
    int size = metric->free;
    if (size == 0)
        return true;
    if (LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'V', 'U', size, self->hessian, size, self->eigenvalues,
                           self->work, 3 * size) != 0)
        return false;
    matrix_multiply(metric->dimension, size, size, metric->factor, self->hessian, self->product);
    vector_copy(metric->dimension * size, self->product, metric->factor);
    double resolution =
        larger(NOISE_GAIN * now->noise.level / square(now->frame.plan.radius), BEST_RESOLUTION);
    for (int j = 0; j < size; j++)
        metric_scale(metric, j, 1 / sqrt(larger(fabs(self->eigenvalues[j]), resolution)));
    return self->complete && self->eigenvalues[0] > 1 - AGREEMENT &&
           self->eigenvalues[size - 1] < 1 + AGREEMENT;
}

event hessian_estimate_absorb(hessian_estimate *self, const batch *batch)
{
    iteration *now = self->now;
    if (self->framed)
        absorb_pairs(self, batch);
    else if (frame_absorb(&now->frame, batch->values, NULL, now->noise.level))
        begin_pairs(self);
    if (!self->framed || self->column < now->metric.free)
        return GO_ON;
    if (adopt(self) && self->rounds > 1)
        return (event){.kind = EVENT_PROVED};
    if (self->rounds == MAX_ROUNDS)
        return (event){.kind = EVENT_STALLED};
    begin_round(self);
    return GO_ON;
}
