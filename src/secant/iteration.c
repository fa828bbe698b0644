#include "iteration.h"

#include "bounds.h"
#include "scaling.h"

/* A sample of the frame replaces the line search's point only if it is lower by this much noise. */
static const double LUCK = 6;

/* f is smooth if its curvatures are within this factor of the model's. */
static const double REGULAR = 30;

/* The first step is turned at random, by this share of its length. */
static const double ASYMMETRY = 0.01;

int iteration_reserve(iteration *self, const ground *ground, arena *memory)
{
    int d = ground->space.dimension;
    self->ground = ground;
    self->scratch = arena_doubles(memory, (size_t)d);
    metric_reserve(&self->metric, &ground->space, memory);
    frame_reserve(&self->frame, d, memory);

    line_search_reserve(&self->line, d, ground->workers, memory);

    return (int)larger(larger(2 * d, NOISE_MAX_SAMPLES), self->line.width);
}

void iteration_begin_frame(iteration *self, frame_kind kind, const double *first_steps)
{
    metric *metric = &self->metric;
    self->kind = kind;
    if (kind == FRAME_FIRST) {
        metric_set_axes(metric, first_steps);
        noise_begin_search(&self->noise, metric->value);
        frame_begin(&self->frame, metric_origin(metric), pace_plan_first_frame(metric->value));
        return;
    }
    noise_update(&self->noise, metric, self->pace.reach);
    frame_plan plan = pace_plan_frame(&self->pace, metric, &self->noise, &self->kind);
    bounds_hold(metric, plan.radius);
    update_align(&self->update, metric);
    frame_begin(&self->frame, metric_origin(metric), plan);
}

static void judge_frame(iteration *self)
{
    self->agrees = self->is_regular = true;
    for (int j = 0; j < self->metric.free; j++) {
        double curvature = self->frame.rays[j].curvature;
        self->agrees = self->agrees && stopping_test_agrees(curvature, 1);
        self->is_regular = self->is_regular && curvature > 1 / REGULAR && curvature < REGULAR;
    }
}

/* A search that starts on a line of symmetry would stay there, and could end at a saddle. */
static void break_symmetry(iteration *self)
{
    metric *metric = &self->metric;
    int d = metric->dimension;
    random_normal(&self->ground->rng, d, self->scratch);
    vector_add(d, metric->gradient, ASYMMETRY * vector_norm(d, metric->gradient) / sqrt(d),
               self->scratch, metric->gradient);
}

static void update_model(iteration *self)
{
    metric *metric = &self->metric;
    if (self->kind == FRAME_TEST)
        judge_frame(self);
    if (self->kind == FRAME_FIRST) {
        self->pace.reach = scaling_calibrate(metric, &self->frame, self->noise.level);
        break_symmetry(self);
    } else {
        update_apply(&self->update, metric, &self->frame, self->scratch);
        /* Curvatures taken across kinks would shrink Z until no step is left. */
        if (pace_is_smooth(&self->pace) || noise_is_loud(&self->noise))
            scaling_adjust(metric, &self->frame, self->noise.level);
    }
    bounds_release(metric);
}

void iteration_aim(iteration *self, double share)
{
    metric *metric = &self->metric;
    line_search *line = &self->line;
    self->share = share;
    bounds_plan_step(metric, share, line->target, self->scratch);
    vector_add(metric->dimension, line->target, -1, metric->x, line->direction);
    line->slope = vector_dot(metric->dimension, metric->gradient, metric->step);
}

bool iteration_plan_step(iteration *self)
{
    update_model(self);
    self->number++;
    double length = vector_norm(self->metric.free, self->metric.gradient);
    iteration_aim(self, self->kind == FRAME_FIRST ? 1 : pace_trusted_share(&self->pace, length));
    self->predicted = -self->line.slope / self->share / 2;
    return isfinite(self->predicted + vector_norm(self->metric.dimension, self->line.direction));
}

bool iteration_advance(iteration *self)
{
    metric *metric = &self->metric;
    const leader *leader = &self->ground->leader;
    int d = metric->dimension;
    trial best = line_search_best(&self->line);
    double decrease = metric->value - best.value;
    double lucky_leader = leader->value + LUCK * self->noise.level;
    if (decrease > self->noise.level && !self->line.walled)
        pace_note_share(&self->pace, best.length * self->share);
    self->update.valid = false;
    if (best.length == 0 || best.value > lucky_leader) {
        if (metric->value > lucky_leader) {
            vector_copy(d, leader->point, metric->x);
            metric->value = leader->value;
        }
        return false;
    }
    line_search_point(&self->line, metric, best.length, metric->x);
    metric->value = best.value;
    vector_scale(d, best.length, metric->step);
    self->pace.reach = vector_norm(d, metric->step);
    self->update = (update){.valid = self->pace.reach > sqrt(self->noise.level),
                            .exact = self->kind != FRAME_FIRST && self->line.slack == 0,
                            .decrease = decrease};
    return true;
}
