#include "frame.h"

#include <float.h>

/* A ray is given up after this many rejected samples. The last two pass if they are finite. */
enum {
    MAX_FAILURES = 8,
    LAST_RESORTS = 2
};

/* After a rejection, offsets on that side are this many times shorter: at first, later, at most. */
static const double FIRST_SHRINK = 8;
static const double LATER_SHRINK = 100;
static const double MAX_SHRINK = 1e3;
enum {
    EARLY_FAILURES = 2
};

/* In a blind frame, a pair is faint only if its bend is within this multiple of the noise. The k-th
 * widening multiplies its radius by WIDENING to the k-th power, up to the most: 1e36 in all. */
static const double FAINT_BEND = 30;
static const double WIDENING = 100;
static const double MOST_WIDENING = 1e8;
enum {
    MAX_WIDENINGS = 6
};

void frame_reserve(frame *self, int dimension, arena *memory)
{
    self->rays = arena_take(memory, (size_t)dimension, sizeof(ray));
}

/* A second sample mirrors the first if there is room, and otherwise goes halfway to it. */
static double next_offset(const ray *ray, int index)
{
    if (index == 0) {
        double ahead = smaller(ray->radius[0], ray->limit[0]);
        double behind = smaller(ray->radius[1], ray->limit[1]);
        return ahead >= behind ? ahead : -behind;
    }
    double first = ray->offset[0];
    double opposite = smaller(fabs(first), smaller(ray->radius[first > 0], ray->limit[first > 0]));
    return opposite >= fabs(first) / 4 ? copysign(opposite, -first) : first / 2;
}

static bool is_open(const frame *self, const ray *ray)
{
    return ray->count < self->plan.samples && ray->failures < MAX_FAILURES &&
           ray->limit[0] + ray->limit[1] > 0;
}

void frame_propose(frame *self, batch *batch)
{
    int d = self->origin.space->dimension;
    for (int j = 0; j < self->origin.columns; j++) {
        ray *ray = &self->rays[j];
        ray->pending = is_open(self, ray) ? self->plan.samples - ray->count : 0;
        for (int k = ray->count; k < ray->count + ray->pending; k++) {
            ray->offset[k] = next_offset(ray, k);
            vector_add(d, self->origin.x, ray->offset[k], self->origin.factor + (size_t)d * j,
                       batch_add(batch));
        }
    }
}

/* `excess` is the rise over the ceiling. The shrinking would bring a parabola down to that. */
static void reject(ray *ray, double offset, double excess)
{
    double least = ++ray->failures > EARLY_FAILURES ? LATER_SHRINK : FIRST_SHRINK;
    ray->limit[offset < 0] = fabs(offset) / clamp(sqrt(excess), least, MAX_SHRINK);
}

static void take_samples(const frame *self, ray *ray, const double *values, int index)
{
    int first = ray->count;
    for (int k = 0; k < ray->pending; k++) {
        double offset = ray->offset[first + k];
        double rise = values[index + k] - self->origin.value;
        bool last_resort = ray->failures >= MAX_FAILURES - LAST_RESORTS;
        if (isfinite(rise) && (rise <= self->plan.ceiling || last_resort)) {
            ray->source[ray->count] = index + k;
            ray->offset[ray->count] = offset;
            ray->rise[ray->count++] = rise;
        } else {
            reject(ray, offset, isfinite(rise) ? rise / self->plan.ceiling : 0);
        }
    }
}

/* The parabola through the samples and x. With one sample it has the model's curvature, 1. */
static void fit_parabola(ray *ray)
{
    ray->curvature = NAN;
    if (ray->count == 0)
        return;
    double chord = ray->rise[0] / ray->offset[0];
    if (ray->count == 2)
        ray->curvature =
            2 * (chord - ray->rise[1] / ray->offset[1]) / (ray->offset[0] - ray->offset[1]);
    ray->slope = chord - (ray->count == 2 ? ray->curvature : 1) * ray->offset[0] / 2;
}

/* A first step so small that it is barely noticed is taken again, much wider. */
static void widen_if_faint(ray *ray, double noise)
{
    double bend = fabs(ray->curvature * ray->offset[0] * ray->offset[1]);
    bool faint = !(bend > FAINT_BEND * noise) && ray->response <= FRAME_FAINT_RESPONSE;
    double radius = larger(ray->radius[0], ray->radius[1]);
    bool room = larger(ray->limit[0], ray->limit[1]) > smaller(ray->radius[0], ray->radius[1]);
    if (faint && room && ray->widenings < MAX_WIDENINGS) {
        ray->radius[0] = ray->radius[1] =
            radius * smaller(pow(WIDENING, ++ray->widenings), MOST_WIDENING);
        ray->count = 0;
    }
}

bool frame_absorb(frame *self, const double *values, const double *responses, double noise)
{
    bool complete = true;
    for (int j = 0, index = 0; j < self->origin.columns; j++) {
        ray *ray = &self->rays[j];
        ray->source[0] = ray->source[1] = -1;
        if (ray->pending == 0)
            continue;
        ray->response = ray->count > 0 ? ray->response : 0;
        take_samples(self, ray, values, index);
        index += ray->pending;
        fit_parabola(ray);
        for (int k = 0; k < ray->count; k++)
            if (ray->source[k] >= 0)
                ray->response = larger(responses ? responses[ray->source[k]]
                                                 : DBL_EPSILON * fabs(ray->rise[k]) / noise,
                                       ray->response);
        if (ray->count == self->plan.samples && self->plan.blind)
            widen_if_faint(ray, noise);
        complete = complete && !is_open(self, ray);
    }
    return complete;
}

void frame_begin(frame *self, frame_origin origin, frame_plan plan)
{
    int d = origin.space->dimension;
    for (int j = 0; j < origin.columns; j++) {
        const double *column = origin.factor + (size_t)d * j;
        self->rays[j] = (ray){.radius = {plan.radius, plan.radius},
                              .limit = {space_room(origin.space, origin.x, column, 1, NULL),
                                        space_room(origin.space, origin.x, column, -1, NULL)},
                              .curvature = NAN};
        for (int side = 0; plan.blind && side < 2; side++) {
            double room =
                space_first_room(origin.space, j, origin.x[j], side ? -column[j] : column[j]);
            self->rays[j].radius[side] = smaller(room / fabs(column[j]), plan.radius);
        }
    }
    self->origin = origin;
    self->plan = plan;
}

double frame_slope_norm(const frame *self, int columns)
{
    double sum = 0;
    for (int j = 0; j < columns; j++)
        sum += self->rays[j].slope * self->rays[j].slope;
    return sqrt(sum);
}
