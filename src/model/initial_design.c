#include "initial_design.h"

#include <float.h>

#include <gsl/gsl_statistics_double.h>

/* A sample this many times |f| above the start is taken again, nearer. */
static const double FIRST_CEILING = 100;

/* A start is a penalty if the frame finds a value this many times smaller. */
static const double PENALTY_RATIO = 1e6;

/* The first shape evens the responses out by this power, which is half of what would make them
 * equal, and by at most the factor. A slope counts as this share of a curvature. */
static const double EVENING = 0.25;
static const double MAX_STRETCH = 100;
static const double SLOPE_SHARE = 0.1;

/* Residuals are sampled at this share of the steps, for their slopes alone. A step that changes
 * them too much is shortened, to no less than the second share. */
static const double RESIDUAL_RADIUS = 0.01;
static const double LEAST_RESIDUAL_STRETCH = 1e-3;

/* A sample that changes the residuals by this share of their size may have moved a peak off its
 * data. It is taken again, so many times nearer, up to the last number of times. */
static const double SATURATION = 0.2;
static const double SATURATION_SHRINK = 100;
enum {
    SATURATION_RETRIES = 3
};

/* A sparse fit is slow to learn scales. It gets curvatures if the responses differ from their
 * geometric mean by this factor, on average. */
static const double UNEVEN = 3;

/* An axis that the declared rows leave less than this share of its step is tilted into them. */
static const double LEAST_ROOM = 0.01;

/* For a broken constraint that notices nothing, a step is widened while it is below this share of
 * its variable's start, or of 1. */
static const double DEAF_REACH = 0.1;

void initial_design_reserve(initial_design *self, surrogate *surrogate, arena *memory)
{
    size_t d = (size_t)surrogate->dimension;
    *self = (initial_design){.surrogate = surrogate};
    frame_reserve(&self->frame, surrogate->dimension, memory);
    self->steps = arena_doubles(memory, d);
    self->axes = arena_doubles(memory, d * d);
    self->is_deaf = arena_take(memory, (size_t)surrogate->outputs.constraints, sizeof(bool));
    self->values = arena_doubles(memory, 2 * d);
    self->responses = arena_doubles(memory, 2 * d);
    self->slopes = arena_doubles(memory, d);
    self->curvatures = arena_doubles(memory, d);
    self->stretches = arena_doubles(memory, d);
}

static evaluation origin_of(const initial_design *self)
{
    return memory_row(&self->surrogate->memory, 0);
}

static int row_of(const initial_design *self, int axis, int sample)
{
    return 1 + axis + sample * self->surrogate->dimension;
}

/* Leads from x to the interior point, as far as a step goes, and then along the axis. */
static void tilt(const initial_design *self, const space *space, const double *x, int j,
                 double *column)
{
    int d = space->dimension;
    double share = 1;
    vector_add(d, space->interior, -1, x, column);
    for (int i = 0; i < d; i++)
        share = smaller(self->steps[i] / fabs(column[i]), share);
    column[j] +=
        copysign(smaller(space_axis_room(space, space->interior, j, copysign(1, column[j])),
                         self->steps[j] / share),
                 column[j]);
    vector_scale(d, share, column);
}

void initial_design_begin(initial_design *self, bool is_first, double size)
{
    const surrogate *surrogate = self->surrogate;
    const ground *ground = surrogate->ground;
    const space *space = &ground->space;
    const double *x = surrogate->centre;
    int d = space->dimension;
    assert(surrogate->memory.count == 1);
    size = larger(size, fabs(surrogate->value));
    matrix_set_diagonal(d, self->steps, self->axes);
    for (int j = 0; space_has_rows(space) && j < d; j++)
        if (space_axis_room(space, x, j, 1) + space_axis_room(space, x, j, -1) <
            LEAST_ROOM * self->steps[j])
            tilt(self, space, x, j, matrix_column(self->axes, d, j));
    frame_begin(&self->frame, (frame_origin){space, x, surrogate->value, self->axes, d},
                (frame_plan){.samples = ground_is_plain(ground) ? 2 : 1,
                             .radius = ground->widths.residuals > 0 ? RESIDUAL_RADIUS : 1,
                             .ceiling = size > 0 ? FIRST_CEILING * size : HUGE_VAL,
                             .blind = true});
    for (int j = 0; j < d; j++)
        for (int side = 0; side < 2; side++)
            self->frame.rays[j].limit[side] =
                smaller(space_row_room(space, x, matrix_column(self->axes, d, j), side ? -1 : 1),
                        self->frame.rays[j].limit[side]);
    for (int i = 0; i < ground->constraints.count; i++)
        self->is_deaf[i] = is_first && fabs(constraints_excess(&ground->constraints, i,
                                                               origin_of(self).outputs[1 + i])) >
                                           ground->constraints.tolerances[i];
}

static double relative_change(double from, double to)
{
    return from == to ? 0 : fabs((to - from) / from);
}

static double residual_change(const initial_design *self, const batch *batch, int k)
{
    int count = batch->widths.residuals;
    const double *from = evaluation_residuals(origin_of(self), batch->widths);
    double squares = 0;
    for (int i = 0; i < count; i++)
        squares += square(batch_residuals(batch, k)[i] - from[i]);
    return squares > 0 ? sqrt(squares / vector_dot(count, from, from)) : 0;
}

/* The greatest share by which point k has changed an output. */
static double response_at(initial_design *self, const batch *batch, int k)
{
    const double *origin = origin_of(self).outputs;
    widths widths = batch->widths;
    double response = relative_change(origin[0], batch->values[k]);
    for (int i = 0; i < widths.constraints; i++) {
        double change = relative_change(origin[1 + i], batch_constraints(batch, k)[i]);
        self->is_deaf[i] = self->is_deaf[i] && change <= FRAME_FAINT_RESPONSE;
        response = larger(change, response);
    }
    return larger(residual_change(self, batch, k) / RESIDUAL_RADIUS, response);
}

/* A constraint that is clipped at 0 tells nothing there, and f may be another function beyond one.
 */
static bool is_on_wrong_side(const initial_design *self, const batch *batch, int k)
{
    const constraints *constraints = &self->surrogate->ground->constraints;
    for (int i = 0; i < constraints->count; i++)
        if (origin_of(self).outputs[1 + i] > 0
                ? constraints->least[i] == 0 && batch_constraints(batch, k)[i] == 0
                : self->keeps_inside && i < constraints->inequalities &&
                      batch_constraints(batch, k)[i] > 0)
            return true;
    return false;
}

/* The offset along ray j that moves its variable by the size of its start, or by 1. */
static double plain_offset(const initial_design *self, int j)
{
    const space *space = self->frame.origin.space;
    return larger(1 / space->unit[j], fabs(space->start[j])) / self->steps[j];
}

static bool is_short(const initial_design *self, int j)
{
    return fabs(self->frame.rays[j].offset[0]) < DEAF_REACH * plain_offset(self, j);
}

/* While a broken constraint has noticed nothing, the steps may be far too small, whatever else has
 * noticed them. True if any is to be widened for that. */
static bool mute_short_rays(initial_design *self)
{
    bool is_deaf = false;
    bool widens = false;
    for (int i = 0; i < self->surrogate->outputs.constraints; i++)
        is_deaf = is_deaf || self->is_deaf[i];
    for (int j = 0, k = 0; is_deaf && j < self->surrogate->dimension;
         k += self->frame.rays[j++].pending) {
        if (is_short(self, j)) {
            vector_zero(self->frame.rays[j].pending, self->responses + k);
            widens = true;
        }
    }
    return widens;
}

/* Widenings grow fast, and would leave the steps of like variables many decades apart. */
static void restrain_short_rays(initial_design *self)
{
    for (int j = 0; j < self->surrogate->dimension; j++)
        for (int side = 0; is_short(self, j) && side < 2; side++)
            self->frame.rays[j].radius[side] =
                smaller(plain_offset(self, j), self->frame.rays[j].radius[side]);
}

/* Whether the slopes take a limit that is no bound, or a constraint, to within the steps. */
static bool is_constrained(const initial_design *self)
{
    const surrogate *surrogate = self->surrogate;
    const constraints *constraints = &surrogate->ground->constraints;
    const double *origin = origin_of(self).outputs;
    for (int i = 0; i < constraints->count; i++) {
        double height = origin[1 + i];
        for (int j = 0; j < surrogate->dimension; j++)
            if (self->frame.rays[j].count > 0)
                height += fabs(memory_row(&surrogate->memory, row_of(self, j, 0)).outputs[1 + i] -
                               origin[1 + i]);
        if (height > 0 || i >= constraints->inequalities)
            return true;
    }
    return space_has_rows(self->frame.origin.space);
}

static bool is_uneven(const initial_design *self)
{
    int d = self->surrogate->dimension;
    for (int j = 0; j < d; j++)
        self->slopes[j] = self->frame.rays[j].count > 0 && self->frame.rays[j].rise[0] != 0
                              ? log(fabs(self->frame.rays[j].rise[0]))
                              : NAN;
    return gsl_stats_absdev(self->slopes, 1, (size_t)d) > log(UNEVEN);
}

/* Shortens the ray on both sides if its point k has gone too far. */
static bool draws_in(const initial_design *self, ray *ray, const batch *batch, int k)
{
    if (ray->failures >= SATURATION_RETRIES || !(residual_change(self, batch, k) > SATURATION))
        return false;
    ray->radius[0] = ray->radius[1] = fabs(ray->offset[0]) / SATURATION_SHRINK;
    return true;
}

bool initial_design_absorb(initial_design *self, const batch *batch)
{
    const surrogate *surrogate = self->surrogate;
    frame *frame = &self->frame;
    for (int j = 0, k = 0; j < surrogate->dimension; j++) {
        for (int end = k + frame->rays[j].pending; k < end; k++) {
            self->values[k] =
                draws_in(self, &frame->rays[j], batch, k) || is_on_wrong_side(self, batch, k)
                    ? HUGE_VAL
                    : batch->values[k];
            self->responses[k] = response_at(self, batch, k);
        }
    }
    bool widens = mute_short_rays(self);
    if (widens) /* f will have to change by far more than the start can tell */
        frame->plan.ceiling = HUGE_VAL;
    bool is_complete =
        frame_absorb(frame, self->values, self->responses, DBL_EPSILON * fabs(surrogate->value));
    if (widens)
        restrain_short_rays(self);
    for (int j = 0; j < surrogate->dimension; j++)
        for (int k = 0; k < frame->rays[j].count; k++)
            if (frame->rays[j].source[k] >= 0)
                evaluation_read(memory_row(&surrogate->memory, row_of(self, j, k)), batch,
                                frame->rays[j].source[k]);
    if (!is_complete || frame->plan.samples == 2 || batch->widths.residuals > 0 ||
        (is_constrained(self) && !(surrogate_is_sparse(surrogate) && is_uneven(self))))
        return is_complete;
    frame->plan.samples = 2;
    return false;
}

/* The row with the lowest f, among those that break no constraint by more than the origin does. */
static int best_row(const initial_design *self)
{
    const memory *memory = &self->surrogate->memory;
    const constraints *constraints = &self->surrogate->ground->constraints;
    int best = 0;
    for (int row = 1; row < memory->count; row++) {
        const double *outputs = memory_row(memory, row).outputs;
        bool is_better = outputs[0] < memory_row(memory, best).outputs[0];
        for (int i = 0; is_better && i < constraints->count; i++)
            is_better = fabs(constraints_excess(constraints, i, outputs[1 + i])) <=
                        fabs(constraints_excess(constraints, i, origin_of(self).outputs[1 + i]));
        best = is_better ? row : best;
    }
    return best;
}

/* Takes axis j's slope at the best row, and its curvature, for the step that was taken. */
static void read_ray(initial_design *self, int j, int best)
{
    const ray *ray = &self->frame.rays[j];
    int last = ray->count - 1;
    bool is_resized = ray->response > 0 && (ray->failures > 0 || ray->widenings > 0);
    double taken = is_resized ? smaller(fabs(ray->offset[0]), fabs(ray->offset[last])) /
                                    self->frame.plan.radius
                              : 1;
    double offset = best == row_of(self, j, 0)   ? ray->offset[0]
                    : best == row_of(self, j, 1) ? ray->offset[1]
                                                 : 0;
    double curvature = last > 0 ? ray->curvature : 0;
    self->slopes[j] =
        taken * (last > 0 ? ray->slope + curvature * offset : ray->rise[0] / ray->offset[0]);
    self->curvatures[j] = taken * taken * curvature;
    self->stretches[j] = taken;
    self->steps[j] *= taken;
    self->response =
        larger(larger(fabs(ray->rise[0]), fabs(ray->rise[last])) / self->frame.plan.radius,
               self->response);
}

/* Shortens the columns where f responds most. */
static void even_out(const initial_design *self, double *stretches)
{
    int d = self->surrogate->dimension;
    double mean = 0;
    int responses = 0;
    for (int j = 0; j < d; j++) {
        stretches[j] = log(fabs(self->curvatures[j]) + SLOPE_SHARE * fabs(self->slopes[j]));
        responses += isfinite(stretches[j]) ? 1 : 0;
        mean += isfinite(stretches[j]) ? stretches[j] : 0;
    }
    for (int j = 0; j < d; j++)
        stretches[j] = isfinite(stretches[j])
                           ? clamp(exp(EVENING * (mean / responses - stretches[j])),
                                   1 / MAX_STRETCH, MAX_STRETCH)
                           : 1;
}

/* No column may change the residuals by more than their size. */
static double stretch_for_residuals(const initial_design *self, int j)
{
    const memory *memory = &self->surrogate->memory;
    const double *from = evaluation_residuals(origin_of(self), memory->widths);
    const double *to = evaluation_residuals(memory_row(memory, row_of(self, j, 0)), memory->widths);
    double squares = 0;
    for (int i = 0; i < memory->widths.residuals; i++)
        squares += square(to[i] - from[i]);
    double reach = sqrt(vector_dot(memory->widths.residuals, from, from) / squares);
    return clamp(reach * fabs(self->frame.rays[j].offset[0]) / self->stretches[j],
                 LEAST_RESIDUAL_STRETCH, 1);
}

bool initial_design_finish(initial_design *self)
{
    surrogate *surrogate = self->surrogate;
    int d = surrogate->dimension;
    int samples = self->frame.plan.samples;
    bool responds = false;
    for (int j = 0; j < d; j++) {
        const ray *ray = &self->frame.rays[j];
        if (ray->count < samples || (samples == 2 && !isfinite(ray->curvature)))
            return false;
        responds = responds || ray->response > 0;
    }
    surrogate->memory.count = surrogate->memory.next = 1 + samples * d;
    int best = best_row(self);
    double lowest = memory_row(&surrogate->memory, best).outputs[0];
    if (!responds ||
        (surrogate->value > PENALTY_RATIO * fabs(lowest) && lowest != 0 && samples == 2))
        return false;
    self->response = 0;
    for (int j = 0; j < d; j++)
        read_ray(self, j, best);
    even_out(self, self->values);
    bool has_residuals = surrogate->memory.widths.residuals > 0;
    for (int j = 0; j < d; j++) {
        double stretch = has_residuals  ? stretch_for_residuals(self, j)
                         : samples == 2 ? self->values[j]
                                        : 1;
        vector_times(d, stretch * self->stretches[j], matrix_column(self->axes, d, j),
                     matrix_column(surrogate->shape.factor, d, j));
        self->slopes[j] *= stretch;
        self->curvatures[j] *= stretch * stretch;
    }
    surrogate_move(surrogate, best, self->steps);
    return surrogate_begin(surrogate, self->slopes, self->curvatures);
}
