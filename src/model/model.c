#include "model.h"

#include <float.h>

/* Beyond this the secant search needs no more evaluations, and far less time. */
static const double MAX_DIMENSION = 16;

/* A first sample this many times |f| above the start is taken again, nearer. */
static const double FIRST_CEILING = 100;

/* A later value is not used if its rise is this many times what the model spans. */
static const double CEILING = 1e5;

/* A start is a penalty if the first frame finds a value this many times smaller. */
static const double PENALTY_RATIO = 1e6;

/* The first chart evens the frame's curvatures out by this power, and the first step may be so many
 * radii long. */
static const double CALIBRATION = 0.25;
static const double MAX_CALIBRATION = 100;
static const double FIRST_REACH = 10;

/* The trust region reaches no further than so many first steps, or this share of a coordinate. */
static const double MOST_STEPS = 10;
static const double MOST_SHARE = 0.1;

/* The margin at first, in first steps. It is cut by this factor once the rest has settled to this
 * share of what the margin withholds, and dropped when it falls below the last. */
static const double FIRST_MARGIN = 0.3;
static const double MARGIN_CUT = 0.3;
static const double SETTLED_SHARE = 0.1;
static const double SETTLING_TIME = 2;
static const double SLOW_SHARE = 0.3;
static const double LAST_MARGIN = 0.005;

/* A step fails or excels if it gains these shares of the prediction. The radius then follows its
 * length, and shrinks by no more than these factors after a failure and a success. */
static const double FAILURE = 0.1;
static const double EXCELLENCE = 0.7;
static const double FAILED_SHRINK = 0.5;
static const double SHRINK = 0.6;
static const double GROWTH = 2;

static const double RIM = 0.99;

/* The search looks, in place of a step, if this share of the doubt exceeds the slope. It does so at
 * this share of the radius, and shrinks that if the model saw nothing to gain. */
static const double DOUBT_SHARE = 0.7;
static const double LOOK_LENGTH = 0.3;
static const double IDLE_SHRINK = 0.8;
static const double SHARPENINGS = 4;
static const double WORKER_LENGTH = 0.3;

/* Under noise, the model spans this many noise levels across the region, or the region grows. */
static const double CLEARANCE = 10;
static const double NOISY_GROWTH = 1.1;

/* A gain of this many roundings of f is none. */
static const double ROUNDINGS = 8;
static const double QUIET_SHARE = 1;

/* The check goes this many radii, and must rise by this share of the prediction. The model is
 * smooth if it leaves less than the first share of its bend unexplained, and its Hessian counts if
 * its least curvature is the second share of its mean. */
static const double CHECK_LENGTH = 2;
static const double CHECK_RISE = 0.7;
static const double SMOOTH_ERROR = 0.3;
static const double STRICT_SHARE = 1e-3;
static const double STRICT_RANGE = 3;
static const double MAX_FAILED_CHECKS = 3;

/* Remembered values shape the chart in this many refits. */
enum {
    WARMING_REFITS = 12
};

static int most_points(const model *self)
{
    return (int)clamp((double)self->ground->workers, 1, self->surface.dimension * 3 + 2);
}

int model_reserve(model *self, ground *ground, bool wanted, arena *memory)
{
    int d = wanted && ground->space.dimension <= MAX_DIMENSION ? ground->space.dimension : 0;
    self->ground = ground;
    frame_reserve(&self->frame, d, memory);
    surface_reserve(&self->surface, d, memory);
    plan_reserve(&self->plan, &ground->space, &self->surface, memory);
    self->steps = arena_doubles(memory, (size_t)d);
    self->trial = arena_doubles(memory, (size_t)d);
    self->direction = arena_doubles(memory, (size_t)d);
    self->distances = arena_doubles(memory, (size_t)d);
    self->factor = arena_doubles(memory, (size_t)d * (size_t)d);
    self->slopes = arena_doubles(memory, (size_t)d);
    return (int)larger(2 * d + 1, most_points(self));
}

void model_forget(model *self)
{
    memory_clear(&self->surface.memory);
}

void model_remember(model *self, const double *point, double value)
{
    if (isfinite(value))
        memory_add(&self->surface.memory, point, &value);
}

static event stall(obstacle obstacle)
{
    return (event){.kind = EVENT_STALLED, .obstacle = obstacle};
}

static double rounding(const model *self)
{
    return ROUNDINGS * DBL_EPSILON * fabs(self->surface.value);
}

static bool is_smooth(const surface *surface)
{
    return surface_error(surface) < SMOOTH_ERROR * surface_bend(surface) + surface->noise +
                                        ROUNDINGS * DBL_EPSILON * fabs(surface->value);
}

/* The ending that holds if x can still move by these distances, and f by this gain. */
static qnes_status smallness(const model *self, const double *distances, double gain)
{
    const surface *surface = &self->surface;
    qnes_status met =
        tolerance_met(&self->ground->tolerance, surface->centre, distances, surface->value, gain);
    bool sharp = false;
    for (int i = 0; i < surface->dimension; i++)
        sharp = sharp || !(fabs(distances[i]) <= 2 * DBL_EPSILON * fabs(surface->centre[i]));
    double quiet = lookout_is_loud(&self->lookout, surface) ? 0 : QUIET_SHARE * surface->noise;
    return met == QNES_OK && (!sharp || gain <= larger(rounding(self), quiet))
               ? QNES_PRECISION_REACHED
               : met;
}

static void cut_margin(model *self)
{
    self->margin = self->margin * MARGIN_CUT > LAST_MARGIN ? self->margin * MARGIN_CUT : 0;
    plan_step(&self->plan, self->margin, self->steps);
}

/* Plans the step. Returns the ending that the model foresees, its doubts included. */
static qnes_status foresee(model *self)
{
    plan *plan = &self->plan;
    int d = self->surface.dimension;
    if (self->lookout.evaluations >= self->settling_at + SETTLING_TIME * (d + 1)) {
        if (self->settling_value - self->surface.value < SLOW_SHARE * plan->withheld)
            cut_margin(self);
        self->settling_at = self->lookout.evaluations;
        self->settling_value = self->surface.value;
    }
    vector_add(d, plan->target, -1, self->surface.centre, self->distances);
    double settled = SETTLED_SHARE * plan->withheld;
    if ((smallness(self, self->distances, fabs(plan->gain)) == QNES_OK && plan->gain >= settled) ||
        !plan_analyse(plan))
        return QNES_OK;
    double gain = plan_outlook(plan, self->distances);
    if (plan->length >= RIM) { /* the region, not the model, has kept the step short */
        if (!is_smooth(&self->surface))
            return QNES_OK;
        gain *= 10;
        for (int i = 0; i < d; i++)
            self->distances[i] = HUGE_VAL;
    }
    qnes_status ending = smallness(self, self->distances, gain);
    if (plan->withheld == 0 || (ending == QNES_OK && (gain >= settled || plan->length >= RIM)))
        return ending;
    cut_margin(self);
    return QNES_OK;
}

static event choose_step_or_look(model *self)
{
    plan *plan = &self->plan;
    const surface *surface = &self->surface;
    double doubt = plan_least_known(plan, &self->ground->rng, (int)SHARPENINGS, self->direction);
    bool looks = !(plan->gain > 0) ||
                 (plan_free(plan) > 0 && DOUBT_SHARE * doubt > plan_slope(plan)) ||
                 (self->failed && doubt * plan->length > plan->gain) ||
                 (plan->gain < surface->noise && ++self->turns % 3 != 0);
    self->stage = looks ? MODEL_LOOK : MODEL_STEP;
    if (looks)
        plan_sample(plan, surface->centre, self->direction, surface->noise > 0 ? 1 : LOOK_LENGTH,
                    self->trial);
    else
        vector_copy(surface->dimension, plan->target, self->trial);
    return GO_ON;
}

/* An ending must be foreseen twice in a row, and then pass the check. */
static event choose_trial(model *self)
{
    plan *plan = &self->plan;
    bool foreseen = self->ending != QNES_OK;
    self->ending = foresee(self);
    if (self->ending == QNES_OK || (!foreseen && plan->gain > rounding(self)))
        return choose_step_or_look(self);

    self->stage = MODEL_CHECK;
    return GO_ON;
}

static event go_on(model *self)
{
    surface *surface = &self->surface;
    lookout *lookout = &self->lookout;
    plan_step(&self->plan, self->margin, self->steps);
    lookout_surface(lookout, surface);
    if (lookout_sees_wall(lookout))
        return stall(OBSTACLE_WALL);
    if (self->ending == QNES_OK && lookout_wants_probe(lookout, surface)) {
        self->stage = MODEL_PROBE;
        return GO_ON;
    }
    if (lookout_sees_kink(lookout, surface))
        return stall(OBSTACLE_KINK);
    if (lookout_sees_crawl(lookout, surface))
        return stall(OBSTACLE_VALLEY);
    if (lookout_sees_no_progress(lookout, surface))
        return surface->noise == 0 ? stall(OBSTACLE_KINK)
               : lookout_is_drowned(lookout, surface)
                   ? stall(OBSTACLE_NOISE)
                   : (event){.kind = EVENT_PROVED, .ending = QNES_STAGNATED};
    return choose_trial(self);
}

static void set_limits(model *self)
{
    surface *surface = &self->surface;
    for (int i = 0; i < surface->dimension; i++)
        surface->limits[i] =
            larger(MOST_STEPS * self->steps[i], MOST_SHARE * fabs(surface->centre[i]));
}

static void move_to(model *self, const double *point, double value)
{
    vector_copy(self->surface.dimension, point, self->surface.centre);
    self->surface.value = value;
    set_limits(self);
}

/* The region is drawn in until it holds few of the remembered points, as it did in their time. */
static bool warm_up(model *self)
{
    surface *surface = &self->surface;
    const chart *chart = &surface->chart;
    vector_zero(surface->dimension, self->slopes);
    surface_begin(surface, self->steps, self->slopes, self->slopes);
    for (int k = 0; k < WARMING_REFITS; k++) {
        chart_gather(&surface->chart, &surface->memory);
        double reach = sqrt(chart->squares[chart->nearest[2 * surface->dimension]]);
        surface->radius = clamp(reach, 0.1, 1);
        if (!surface_refit(surface, surface->dimension))
            return false;
    }
    return true;
}

void model_begin(model *self, handover from)
{
    surface *surface = &self->surface;
    int d = surface->dimension;
    vector_copy(d, from.steps, self->steps);
    move_to(self, from.point, from.value);
    model_remember(self, from.point, from.value);
    lookout_begin(&self->lookout, from.value, 0);
    self->margin = FIRST_MARGIN;
    self->settling_at = 0;
    self->settling_value = from.value;
    self->failed = false;
    self->ending = QNES_OK;
    self->failed_checks = self->turns = self->iterations = 0;
    self->has_fit = surface->memory.count > 2 * d + 1 && warm_up(self);
    if (self->has_fit) {
        plan_step(&self->plan, self->margin, self->steps);
        choose_trial(self);
        return;
    }
    double ceiling = from.value != 0 ? FIRST_CEILING * fabs(from.value) : HUGE_VAL;
    matrix_set_diagonal(d, from.steps, self->factor);
    frame_begin(&self->frame,
                (frame_origin){&self->ground->space, surface->centre, from.value, self->factor},
                (frame_plan){.samples = 2, .radius = 1, .ceiling = ceiling, .blind = true});
    self->stage = MODEL_FRAME;
}

/* Downhill along the least curvature. If the fit leaves room for a kink, also along the highest. */
static void propose_check(model *self, batch *batch)
{
    plan *plan = &self->plan;
    const surface *surface = &self->surface;
    int d = surface->dimension;
    for (int k = 0; k < plan->region.held; k++)
        plan_lift(plan, k, batch_add(batch));
    if (plan_free(plan) == 0)
        return;
    double length = -copysign(CHECK_LENGTH, vector_dot(d, plan->axes, plan->model.gradient));
    plan_sample(plan, surface->centre, plan->axes, length, batch_add(batch));
    if (!is_smooth(surface))
        plan_sample(plan, surface->centre, matrix_column(plan->axes, d, plan_free(plan) - 1),
                    -length, batch_add(batch));
}

void model_propose(model *self, batch *batch)
{
    plan *plan = &self->plan;
    if (self->stage == MODEL_FRAME) {
        frame_propose(&self->frame, batch);
        return;
    }
    if (self->stage == MODEL_PROBE) {
        lookout_propose_probe(&self->lookout, &self->surface, batch);
        return;
    }
    if (self->stage == MODEL_CHECK) {
        propose_check(self, batch);
        return;
    }
    vector_copy(self->surface.dimension, self->trial, batch_add(batch));
    for (int k = 1; k < most_points(self); k++) {
        plan_least_known(plan, &self->ground->rng, 0, self->direction);
        double length = self->surface.noise > 0 ? 1 : WORKER_LENGTH * larger(plan->length, 0.1);
        plan_sample(plan, plan->target, self->direction, length, batch_add(batch));
    }
}

/* Remembers the frame's samples, and takes the steps and curvatures from it. False unless every
 * axis has both samples, and one of them has a response. */
static bool read_frame(model *self, double *curvatures)
{
    const surface *surface = &self->surface;
    int d = surface->dimension;
    bool responds = false;
    for (int i = 0; i < d; i++) {
        const ray *ray = &self->frame.rays[i];
        if (ray->count < 2 || !isfinite(ray->curvature))
            return false;
        bool mute = ray->rise[0] == 0 && ray->rise[1] == 0;
        for (int k = 0; k < 2; k++) {
            vector_copy(d, surface->centre, self->trial);
            self->trial[i] += ray->offset[k] * self->steps[i];
            model_remember(self, self->trial, surface->value + ray->rise[k]);
        }
        double near = smaller(fabs(ray->offset[0]), fabs(ray->offset[1]));
        double taken = mute ? 1 : ray->failures > 0 || ray->widenings > 0 ? near : 1;
        self->steps[i] *= taken;
        curvatures[i] = ray->curvature * taken * taken;
        double offset = (self->ground->leader.point[i] - surface->centre[i]) / self->steps[i];
        self->slopes[i] = ray->slope * taken + curvatures[i] * offset;
        responds = responds || !mute;
    }
    return responds;
}

/* Shortens the chart's columns where f responds most. */
static void calibrate(const model *self, double *curvatures, double *columns)
{
    int d = self->surface.dimension;
    double mean = 0;
    int responses = 0;
    for (int i = 0; i < d; i++) {
        columns[i] = log(fabs(curvatures[i]) + fabs(self->slopes[i]) / 10);
        responses += isfinite(columns[i]);
        mean += isfinite(columns[i]) ? columns[i] : 0;
    }
    for (int i = 0; i < d; i++) {
        double stretch =
            isfinite(columns[i]) ? exp(CALIBRATION * (mean / responses - columns[i])) : 1;
        stretch = clamp(stretch, 1 / MAX_CALIBRATION, MAX_CALIBRATION);
        columns[i] = stretch * self->steps[i];
        curvatures[i] *= stretch * stretch;
        self->slopes[i] *= stretch;
    }
}

static event absorb_frame(model *self, const batch *batch)
{
    surface *surface = &self->surface;
    const leader *leader = &self->ground->leader;
    double *curvatures = self->direction;
    self->lookout.evaluations += batch->count;
    if (!frame_absorb(&self->frame, batch->values, DBL_EPSILON * fabs(surface->value)))
        return GO_ON;
    bool on_penalty = surface->value > PENALTY_RATIO * fabs(leader->value) && leader->value != 0;
    if (!read_frame(self, curvatures) || on_penalty)
        return stall(OBSTACLE_WALL);
    calibrate(self, curvatures, self->distances);
    move_to(self, leader->point, leader->value);
    surface_begin(surface, self->distances, self->slopes, curvatures);
    if (!(self->has_fit = surface_refit(surface, 0)))
        return stall(OBSTACLE_KINK);
    /* If f is a bowl along the axes, the frame has already found its minimum. */
    surface->radius = FIRST_REACH;
    plan_step(&self->plan, 0, self->steps);
    surface->radius =
        self->plan.length < RIM ? larger(self->plan.length * FIRST_REACH / RIM, 1) * 1.001 : 1;
    return go_on(self);
}

static double next_radius(const model *self, double ratio)
{
    const surface *surface = &self->surface;
    double length = self->plan.length;

    double scale = self->plan.gain > 0 ? 1 : IDLE_SHRINK;
    if (!(ratio > 0))
        scale = FAILED_SHRINK;
    else if (self->stage == MODEL_STEP)
        scale = ratio < FAILURE ? larger(FAILED_SHRINK, length)
                                : larger(SHRINK, ratio < EXCELLENCE ? length : GROWTH * length);
    double bend = surface_bend(surface);
    double slope = surface_slope(surface);
    if (!isnan(ratio) && (bend * scale + slope) * scale < CLEARANCE * surface->noise)
        scale = larger(scale, bend + slope < CLEARANCE * surface->noise ? NOISY_GROWTH : 1);
    return scale * surface->radius;
}

/* The ending stands if f rose as the model says, or more, where that is the least sure of it. */
static event judge_check(model *self, const batch *batch, double level)
{
    const plan *plan = &self->plan;
    double slack = 2 * self->surface.noise + rounding(self);
    int held = plan->region.held;
    bool strict = true;
    for (int i = 0; i < self->surface.dimension; i++)
        self->direction[i] = HUGE_VAL;
    for (int k = 0; k < batch->count; k++) {
        batch_read(batch, k, self->trial);
        double rise = batch->values[k] - level;
        double predicted = -plan_gain_at(&self->plan, self->trial);
        bool enough = isfinite(rise) && rise >= CHECK_RISE * fabs(predicted) - slack;
        bool fits = enough && (k < held || CHECK_RISE * rise <= predicted + slack);
        bool matters = k != held || smallness(self, self->direction,
                                              larger(fabs(rise), fabs(predicted))) == QNES_OK;
        if (matters && !(batch->count < held + 2 ? enough : fits))
            return GO_ON;
        if (k == held)
            strict = rise > predicted / STRICT_RANGE && rise < predicted * STRICT_RANGE &&
                     plan->curvatures[0] > STRICT_SHARE * 2 * surface_bend(&self->surface);
    }
    if (lookout_remembers_wall(&self->lookout))
        return stall(OBSTACLE_WALL);
    return (event){.kind = EVENT_PROVED, .ending = self->ending, .smooth = strict};
}

static event absorb_trials(model *self, const batch *batch)
{
    surface *surface = &self->surface;
    double level = surface->noise > 0 ? surface->local.value : surface->value;
    double slack = 2 * surface->noise;
    double ceiling = level + CEILING * (surface_bend(surface) + surface_slope(surface) +
                                        surface_error(surface) + slack + rounding(self));
    event verdict = self->stage == MODEL_CHECK ? judge_check(self, batch, level) : GO_ON;
    if (verdict.kind != EVENT_GO_ON)
        return verdict;
    if (self->stage == MODEL_CHECK &&
        ++self->failed_checks > MAX_FAILED_CHECKS + surface->dimension)
        return stall(OBSTACLE_KINK);

    double ratio = self->stage == MODEL_STEP
                       ? (level - batch->values[0] + slack) / (self->plan.gain + slack)
                       : 1;
    ratio = batch->values[0] < ceiling ? ratio : NAN;
    self->failed = !(ratio > FAILURE);
    double radius = next_radius(self, ratio);
    lookout_radius(&self->lookout, radius / surface->radius, self->failed);
    surface->radius = radius;
    if (self->failed && surface->moves == 1)
        surface->radius = smaller(surface->radius, 1);
    double lowest = level;
    for (int k = 0; k < batch->count; k++) {
        double value = batch->values[k];
        bool is_step = k == 0 && self->stage == MODEL_STEP;
        batch_read(batch, k, self->trial);
        if (k == 0)
            lookout_value(&self->lookout, value < ceiling, value < level);
        else
            self->lookout.evaluations++;
        if (value < ceiling)
            surface_add(surface, self->trial, value);
        if (value < lowest + (is_step ? slack : -slack)) {
            move_to(self, self->trial, value);
            lowest = smaller(value, lowest);
        }
    }
    return (self->has_fit = surface_update(surface)) ? go_on(self) : stall(OBSTACLE_KINK);
}

static event absorb_probe(model *self, const batch *batch)
{
    surface *surface = &self->surface;
    if (!lookout_absorb_probe(&self->lookout, surface, batch))
        return GO_ON;
    if (surface->noise > 0 && !(self->has_fit = surface_refit(surface, 0)))
        return stall(OBSTACLE_NOISE);
    return go_on(self);
}

event model_absorb(model *self, const batch *batch)
{
    event event = self->stage == MODEL_FRAME   ? absorb_frame(self, batch)
                  : self->stage == MODEL_PROBE ? absorb_probe(self, batch)
                                               : absorb_trials(self, batch);
    /* An iteration is a gradient's worth of evaluations, as it is in the other searches. */
    int d = self->surface.dimension;
    if (self->has_fit && self->lookout.evaluations >= (self->iterations + 1) * (d + 1)) {
        self->iterations = self->lookout.evaluations / (d + 1);
        for (int i = 0; i < d; i++)
            self->distances[i] = self->surface.radius * chart_speed(&self->surface.chart, i);
        event.step = self->distances;
    }
    return event;
}

handover model_findings(const model *self)
{
    const surface *surface = &self->surface;
    handover found = {.point = surface->centre, .value = surface->value, .steps = self->steps};
    plan plan = self->plan; /* only its scratch is written */
    if (!self->has_fit || !plan_analyse(&plan))
        return found;
    for (int i = 0; i < surface->dimension; i++)
        self->distances[i] = surface->radius * chart_speed(&surface->chart, i);
    plan_factor(&plan, self->factor, self->slopes);
    found.steps = self->distances;
    found.noise = surface->noise;
    found.factor = self->factor;
    found.scale = 1;
    found.radius = sqrt(2 * surface_bend(surface));
    found.free = plan_free(&plan);
    found.slopes = self->slopes;
    return found;
}
