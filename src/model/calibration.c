#include "calibration.h"

/* A sample this many times |f| above the start is taken again, nearer. */
static const double FIRST_CEILING = 100;

/* A start is a penalty if the frame finds a value this many times smaller. */
static const double PENALTY_RATIO = 1e6;

/* The first chart evens the responses out by this power, which is half of what would make them
 * equal, and by at most the factor. A slope counts as this share of a curvature. */
static const double EVENING = 0.25;
static const double MAX_STRETCH = 100;
static const double SLOPE_SHARE = 0.1;

void calibration_reserve(calibration *self, int dimension, arena *memory)
{
    size_t d = (size_t)dimension;
    frame_reserve(&self->frame, dimension, memory);
    self->axes = arena_doubles(memory, d * d);
    self->slopes = arena_doubles(memory, d);
    self->curvatures = arena_doubles(memory, d);
    self->columns = arena_doubles(memory, d);
}

void calibration_begin(calibration *self, const space *space, const surface *surface,
                       const double *steps)
{
    double ceiling = surface->value != 0 ? FIRST_CEILING * fabs(surface->value) : HUGE_VAL;
    matrix_set_diagonal(surface->dimension, steps, self->axes);
    frame_begin(&self->frame, (frame_origin){space, surface->centre, surface->value, self->axes},
                (frame_plan){.samples = 2, .radius = 1, .ceiling = ceiling, .blind = true});
}

/* Remembers the samples, and takes the slopes at the leader and the curvatures from them. False
 * unless every axis has both samples, and one of them has a response. */
static bool read_frame(calibration *self, const leader *leader, surface *surface, double *steps)
{
    double *point = self->columns;
    self->response = 0;
    for (int i = 0; i < surface->dimension; i++) {
        const ray *ray = &self->frame.rays[i];
        if (ray->count < 2 || !isfinite(ray->curvature))
            return false;
        for (int k = 0; k < 2; k++) {
            double value = surface->value + ray->rise[k];
            vector_copy(surface->dimension, surface->centre, point);
            point[i] += ray->offset[k] * steps[i];
            memory_add(&surface->memory, point, &value);
            self->response = larger(fabs(ray->rise[k]), self->response);
        }
        bool mute = ray->rise[0] == 0 && ray->rise[1] == 0;
        bool resized = !mute && (ray->failures > 0 || ray->widenings > 0);
        double taken = resized ? smaller(fabs(ray->offset[0]), fabs(ray->offset[1])) : 1;
        steps[i] *= taken;
        self->curvatures[i] = ray->curvature * taken * taken;
        double offset = (leader->point[i] - surface->centre[i]) / steps[i];
        self->slopes[i] = ray->slope * taken + self->curvatures[i] * offset;
    }
    return self->response > 0;
}

/* Shortens the chart's columns where f responds most. */
static void even_out(calibration *self, int d, const double *steps)
{
    double *logs = self->columns;
    double mean = 0;
    int responses = 0;
    for (int i = 0; i < d; i++) {
        logs[i] = log(fabs(self->curvatures[i]) + SLOPE_SHARE * fabs(self->slopes[i]));
        responses += isfinite(logs[i]) ? 1 : 0;
        mean += isfinite(logs[i]) ? logs[i] : 0;
    }
    for (int i = 0; i < d; i++) {
        double stretch = isfinite(logs[i]) ? exp(EVENING * (mean / responses - logs[i])) : 1;
        stretch = clamp(stretch, 1 / MAX_STRETCH, MAX_STRETCH);
        self->columns[i] = stretch * steps[i];
        self->curvatures[i] *= stretch * stretch;
        self->slopes[i] *= stretch;
    }
}

bool calibration_finish(calibration *self, const leader *leader, surface *surface, double *steps)
{
    bool on_penalty = surface->value > PENALTY_RATIO * fabs(leader->value) && leader->value != 0;
    if (on_penalty || !read_frame(self, leader, surface, steps))
        return false;
    even_out(self, surface->dimension, steps);
    surface_move(surface, leader->point, leader->value, steps);
    surface_begin(surface, self->columns, self->slopes, self->curvatures);
    return true;
}
