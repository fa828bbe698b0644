/* The order of the model search's stages. */
#include "model.h"

#include <float.h>

#include "radius.h"

enum {
    MAX_DIMENSION = 16,  /* beyond it the secant search needs no more evaluations, and less time */
    BATCH_GRADIENTS = 3, /* a batch has no more points than about so many gradients take */
    SHARPENINGS = 4,     /* see plan_least_known */
    SPARE_FAILED_CHECKS = 3, /* d and so many more mean that f is not smooth */
    NOISY_STEP_TURNS = 3     /* a step whose gain is lost in the noise is taken once in so many */
};

/* A value is not used if its rise is this many times what the model spans. */
static const double CEILING = 1e5;

/* The search looks, in place of a step, if this share of the doubt exceeds the slope. It does so at
 * this share of the radius. */
static const double DOUBT_SHARE = 0.7;
static const double LOOK_LENGTH = 0.3;

/* Spare workers look around the step's target, at this share of its length or of the least. */
static const double WORKER_LENGTH = 0.3;
static const double LEAST_WORKER_LENGTH = 0.1;

/* First steps that change f by fewer noise levels are too short for this search to recover from. */
static const double AUDIBLE_RESPONSE = 12;

/* A jump is mere roughness if it is below these shares of |f| and of the descent. */
static const double JUMP_OF_VALUE = 0.1;
static const double JUMP_OF_DESCENT = 0.03;

static int most_points(const model *self)
{
    return (int)clamp((double)self->ground->workers, 1,
                      BATCH_GRADIENTS * self->surface.dimension + 2);
}

int model_reserve(model *self, ground *ground, bool wanted, arena *memory)
{
    int d = wanted && ground->space.dimension <= MAX_DIMENSION ? ground->space.dimension : 0;
    self->ground = ground;
    calibration_reserve(&self->calibration, d, memory);
    surface_reserve(&self->surface, d, memory);
    plan_reserve(&self->plan, &ground->space, &self->surface, memory);
    proof_reserve(&self->proof, &ground->tolerance, &self->plan, memory);
    jump_reserve(&self->jump, d, memory);
    self->steps = arena_doubles(memory, (size_t)d);
    self->trial = arena_doubles(memory, (size_t)d);
    self->direction = arena_doubles(memory, (size_t)d);
    self->distances = arena_doubles(memory, (size_t)d);
    self->factor = arena_doubles(memory, (size_t)d * (size_t)d);
    self->slopes = arena_doubles(memory, (size_t)d);
    return (int)larger(2 * d + 2, most_points(self));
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

static event go_to(model *self, model_stage stage)
{
    self->stage = stage;
    return GO_ON;
}

static event stall(obstacle obstacle)
{
    return (event){.kind = EVENT_STALLED, .obstacle = obstacle};
}

/* If the model has its minimum within the region, the failures were probably sporadic. */
static event stall_at_wall(const model *self)
{
    event event = stall(OBSTACLE_WALL);
    event.smooth = !plan_is_on_rim(&self->plan);
    return event;
}

static const event STAGNATED = {.kind = EVENT_PROVED, .ending = QNES_STAGNATED};

static event examine_roughness(model *self)
{
    jump_begin(&self->jump, &self->surface);
    return go_to(self, MODEL_BISECTION);
}

static void cut_margin(model *self)
{
    margin_cut(&self->margin);
    plan_step(&self->plan, self->margin.share, self->steps);
}

/* The ending that the model foresees. A margin that stands in its way is cut first. */
static qnes_status foresee(model *self)
{
    const plan *plan = &self->plan;
    if (margin_review(&self->margin, self->lookout.evaluations, self->surface.dimension,
                      self->surface.value, plan->withheld))
        cut_margin(self);
    if (proof_glimpse(&self->proof) == QNES_OK && !margin_has_settled(plan->gain, plan->withheld))
        return QNES_OK;
    qnes_status ending = proof_foresee(&self->proof);
    if (plan->withheld == 0)
        return ending;
    if (ending != QNES_OK || margin_has_settled(self->proof.gain, plan->withheld))
        cut_margin(self);
    return QNES_OK;
}

static event choose_step_or_look(model *self)
{
    plan *plan = &self->plan;
    const surface *surface = &self->surface;
    double doubt = plan_least_known(plan, &self->ground->rng, SHARPENINGS, self->direction);
    bool looks = !(plan->gain > (self->ending ? surface_rounding(surface) : 0)) ||
                 (plan_free(plan) > 0 && DOUBT_SHARE * doubt > plan_slope(plan)) ||
                 (self->failed && doubt * plan->length > plan->gain) ||
                 (plan->gain < surface->noise && ++self->turns % NOISY_STEP_TURNS != 0);
    if (looks)
        plan_sample(plan, surface->centre, self->direction, surface->noise > 0 ? 1 : LOOK_LENGTH,
                    self->trial);
    else
        vector_copy(surface->dimension, plan->target, self->trial);
    return go_to(self, looks ? MODEL_LOOK : MODEL_STEP);
}

/* An ending must be foreseen twice in a row before it is checked. */
static event choose_trial(model *self)
{
    bool foreseen = self->ending != QNES_OK;
    self->ending = foresee(self);
    return foreseen && self->ending != QNES_OK ? go_to(self, MODEL_CHECK)
                                               : choose_step_or_look(self);
}

static event go_on(model *self)
{
    surface *surface = &self->surface;
    lookout *lookout = &self->lookout;
    plan_step(&self->plan, self->margin.share, self->steps);
    lookout_surface(lookout, surface);
    if (lookout_sees_wall(lookout))
        return stall_at_wall(self);
    if (self->ending == QNES_OK && !self->smooths && lookout_wants_probe(lookout, surface))
        return go_to(self, MODEL_PROBE);
    if (lookout_sees_kink(lookout, surface))
        return examine_roughness(self);
    if (lookout_sees_crawl(lookout, surface))
        return stall(OBSTACLE_VALLEY);
    if (!lookout_sees_no_progress(lookout, surface))
        return choose_trial(self);
    if (surface->noise == 0)
        return examine_roughness(self);
    return lookout_is_drowned(surface) ? stall(OBSTACLE_NOISE) : STAGNATED;
}

/* From the leader: with what is remembered if that is enough, and otherwise with a frame. */
static event set_out(model *self)
{
    surface *surface = &self->surface;
    const leader *leader = &self->ground->leader;
    surface_move(surface, leader->point, leader->value, self->steps);
    model_remember(self, leader->point, leader->value);
    lookout_begin(&self->lookout, leader->value);
    self->margin = margin_at_first(leader->value);
    self->failed = self->smooths = false;
    self->ending = QNES_OK;
    self->failed_checks = self->turns = self->iterations = 0;
    self->calibration.response = HUGE_VAL;
    self->has_fit = surface_recall(surface, self->steps);
    if (!self->has_fit) {
        calibration_begin(&self->calibration, &self->ground->space, surface, self->steps);
        return go_to(self, MODEL_FRAME);
    }
    plan_step(&self->plan, self->margin.share, self->steps);
    return choose_trial(self);
}

void model_begin(model *self, const double *steps)
{
    vector_copy(self->surface.dimension, steps, self->steps);
    self->surface.first_value = self->ground->leader.value;
    self->before_jump = HUGE_VAL;
    self->roughness = 0;
    set_out(self);
}

static void propose_trials(model *self, batch *batch)
{
    plan *plan = &self->plan;
    double length =
        self->surface.noise > 0 ? 1 : WORKER_LENGTH * larger(plan->length, LEAST_WORKER_LENGTH);
    vector_copy(self->surface.dimension, self->trial, batch_add(batch));
    for (int k = 1; k < most_points(self); k++) {
        plan_least_known(plan, &self->ground->rng, 0, self->direction);
        plan_sample(plan, plan->target, self->direction, length, batch_add(batch));
    }
}

void model_propose(model *self, batch *batch)
{
    if (self->stage == MODEL_FRAME)
        frame_propose(&self->calibration.frame, batch);
    else if (self->stage == MODEL_PROBE)
        lookout_propose_probe(&self->lookout, &self->surface, batch);
    else if (self->stage == MODEL_BISECTION)
        jump_propose(&self->jump, batch);
    else if (self->stage == MODEL_CHECK)
        proof_propose(&self->proof, self->roughness > 0 || lookout_saw_collapse(&self->lookout),
                      batch);
    else
        propose_trials(self, batch);
}

static event absorb_frame(model *self, const batch *batch)
{
    surface *surface = &self->surface;
    self->lookout.evaluations += batch->count;
    if (!frame_absorb(&self->calibration.frame, batch->values, DBL_EPSILON * fabs(surface->value)))
        return GO_ON;
    if (!calibration_finish(&self->calibration, &self->ground->leader, surface, self->steps))
        return stall(OBSTACLE_WALL);
    self->has_fit = surface_refit(surface, 0);
    if (!self->has_fit)
        return stall(OBSTACLE_KINK);
    radius_begin(surface, &self->plan, self->steps);
    return go_on(self);
}

static void adapt_radius(model *self, double ratio)
{
    surface *surface = &self->surface;
    double scale = radius_change(&self->plan, self->stage == MODEL_STEP, ratio);
    self->failed = radius_has_failed(ratio);
    lookout_radius(&self->lookout, scale, self->failed);
    surface->radius *= scale;
    if (self->failed && surface->moves == 1) /* the long first step has not paid */
        surface->radius = smaller(surface->radius, 1);
}

/* Gives the values to the surface, and moves it to the best. False if it cannot fit them. */
static bool learn(model *self, const batch *batch)
{
    surface *surface = &self->surface;
    double level = surface_level(surface);
    double slack = 2 * surface->noise;
    double ceiling = level + CEILING * (surface_bend(surface) + surface_slope(surface) +
                                        surface_error(surface) + slack + surface_rounding(surface));
    double first = batch->values[0];
    double ratio =
        self->stage == MODEL_STEP ? (level - first + slack) / (self->plan.gain + slack) : 1;
    adapt_radius(self, first < ceiling ? ratio : NAN);
    lookout_values(&self->lookout, batch->count, first < ceiling, first < level);
    for (int k = 0; k < batch->count; k++) {
        double value = batch->values[k];
        bool is_step = k == 0 && self->stage == MODEL_STEP;
        batch_read(batch, k, self->trial);
        if (value < ceiling)
            surface_add(surface, self->trial, value);
        /* Noise gets the benefit of the doubt only where the model foresaw a gain. */
        if (value < level + (is_step ? slack : -slack)) {
            surface_move(surface, self->trial, value, self->steps);
            level = smaller(value, level);
        }
    }
    self->has_fit = surface_update(surface);
    return self->has_fit;
}

static event absorb_check(model *self, const batch *batch)
{
    proof_result result = proof_judge(&self->proof, batch);
    bool is_inside = result == PROOF_STRICT && !plan_is_on_rim(&self->plan);
    if (result != PROOF_FAILED && !is_inside && lookout_remembers_wall(&self->lookout))
        return stall_at_wall(self);
    /* Near bounds the samples can miss a direction, so a model that has erred proves nothing. */
    if (result != PROOF_FAILED && self->plan.region.count > 0 && self->failed_checks > 0)
        return (event){.kind = EVENT_CLAIMED, .ending = self->ending};
    if (result != PROOF_FAILED)
        return (event){
            .kind = EVENT_PROVED, .ending = self->ending, .smooth = result == PROOF_STRICT};
    if (++self->failed_checks > self->surface.dimension + SPARE_FAILED_CHECKS)
        return examine_roughness(self);
    return learn(self, batch) ? go_on(self) : stall(OBSTACLE_KINK);
}

/* The failures that have shrunk the region below the noise were not the model's. */
static event allow_for_noise(model *self, bool is_new)
{
    surface *surface = &self->surface;
    if (is_new)
        surface->radius *= radius_clearing(surface, exp(self->lookout.collapse));
    self->has_fit = surface_refit(surface, 0);
    return self->has_fit ? go_on(self) : stall(OBSTACLE_NOISE);
}

static event absorb_probe(model *self, const batch *batch)
{
    surface *surface = &self->surface;
    bool was_quiet = surface->noise == 0;
    if (!lookout_absorb_probe(&self->lookout, surface, batch))
        return GO_ON;
    if (surface->noise == 0)
        return go_on(self);
    if (was_quiet && self->calibration.response < AUDIBLE_RESPONSE * surface->noise)
        return stall(OBSTACLE_NOISE);
    return allow_for_noise(self, was_quiet);
}

/* The search takes small jumps for noise until it ends, and then begins afresh to close in. If all
 * that gains no more than a jump's height, nothing is left but to chase the roughness. */
static event absorb_bisection(model *self, const batch *batch)
{
    surface *surface = &self->surface;
    if (!jump_absorb(&self->jump, batch))
        return GO_ON;
    double height = self->jump.height;
    double value = self->ground->leader.value;
    bool is_small = height > surface_rounding(surface) && height < JUMP_OF_VALUE * fabs(value) &&
                    height < JUMP_OF_DESCENT * (surface->first_value - value);
    self->roughness = larger(is_small ? height : 0, self->roughness);
    if (self->before_jump - value <= self->roughness)
        return STAGNATED;
    if (!is_small)
        return stall(OBSTACLE_KINK);
    self->before_jump = value;
    self->smooths = true;
    surface->noise = height / 2;
    return allow_for_noise(self, true);
}

static event absorb(model *self, const batch *batch)
{
    switch (self->stage) {
    case MODEL_FRAME:
        return absorb_frame(self, batch);
    case MODEL_CHECK:
        return absorb_check(self, batch);
    case MODEL_PROBE:
        return absorb_probe(self, batch);
    case MODEL_BISECTION:
        return absorb_bisection(self, batch);
    default:
        return learn(self, batch) ? go_on(self) : stall(OBSTACLE_KINK);
    }
}

event model_absorb(model *self, const batch *batch)
{
    event event = absorb(self, batch);
    if (self->smooths && event.kind != EVENT_GO_ON) {
        model_forget(self);
        event = set_out(self);
    }
    /* An iteration is a gradient's worth of evaluations, as it is in the other searches. */
    int d = self->surface.dimension;
    if (self->has_fit && self->lookout.evaluations >= (self->iterations + 1) * (d + 1)) {
        self->iterations = self->lookout.evaluations / (d + 1);
        vector_add(d, self->plan.target, -1, self->surface.centre, self->distances);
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
