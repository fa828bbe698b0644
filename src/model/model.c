/* The order of the model search's stages. */
#include "model.h"

/* Past these dimensions the secant search needs no more evaluations, or the fit too much time. That
 * search sees neither constraints nor residuals, so with those the second applies. */
enum {
    MAX_DIMENSION = 80,
    MAX_STRUCTURED_DIMENSION = 200
};

enum {
    BATCH_GRADIENTS = 3,  /* a batch has no more points than about so many gradients take */
    SHARPENINGS = 4,      /* see geometry_least_known */
    SPARE_FAILURES = 3,   /* d and so many more failed tests, or fresh designs, mean roughness */
    NOISY_STEP_TURNS = 3, /* a step whose gain is lost in the noise is taken once in so many */
    MAX_LANDINGS = 8
};

/* The search samples, in place of a step, if this share of the doubt exceeds the slope. It does so
 * at this share of the radius. */
static const double DOUBT_SHARE = 0.7;
static const double SAMPLE_LENGTH = 0.3;

/* Spare workers sample around the step's target, at this share of its length or of the least. */
static const double WORKER_LENGTH = 0.3;
static const double LEAST_WORKER_LENGTH = 0.1;

/* First steps that change f by fewer noise levels are too short for this search to recover from. */
static const double AUDIBLE_RESPONSE = 12;

/* A jump is mere roughness if it is below these shares of |f| and of the descent. */
static const double JUMP_OF_VALUE = 0.1;
static const double JUMP_OF_DESCENT = 0.03;

/* Points surprise the fit if they raise its error by this factor. */
static const double SURPRISE = 30;

/* A fall of this many times what the model spans has left a penalty. */
static const double PLUNGE = 1e5;

/* A step below this share of the radius shows that the end may be near. */
static const double SHORT_STEP = 0.5;

static int most_points(const ground *ground, int dimension)
{
    return (int)clamp((double)ground->workers, 1, BATCH_GRADIENTS * dimension + 2);
}

int model_reserve(model *self, ground *ground, bool wanted, arena *memory)
{
    const space *space = &ground->space;
    bool pays =
        space->dimension <= (ground_is_plain(ground) ? MAX_DIMENSION : MAX_STRUCTURED_DIMENSION);
    int d = wanted && pays ? space->dimension : 0;
    int points = (int)larger(2 * d + 2, most_points(ground, d));
    self->ground = ground;
    surrogate_reserve(&self->surrogate, ground, d, points, memory);
    initial_design_reserve(&self->design, &self->surrogate, memory);
    step_reserve(&self->step, &self->surrogate, memory);
    geometry_reserve(&self->geometry, &self->step, memory);
    convergence_reserve(&self->convergence, &self->geometry, memory);
    diagnosis_reserve(&self->diagnosis, &self->step, memory);
    noise_probe_reserve(&self->probe, &self->surrogate, &self->geometry, memory);
    bisection_reserve(&self->bisection, d, memory);
    self->trial = arena_doubles(memory, (size_t)d);
    self->direction = arena_doubles(memory, (size_t)d);
    self->merits = arena_doubles(memory, (size_t)points);
    self->distances = arena_doubles(memory, (size_t)d);
    self->factor = arena_doubles(memory, (size_t)d * (size_t)d);
    return points;
}

void model_forget(model *self)
{
    memory_clear(&self->surrogate.memory);
}

evaluation model_remember(model *self)
{
    return memory_row(&self->surrogate.memory, memory_add(&self->surrogate.memory));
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
    event.smooth = !step_is_on_rim(&self->step);
    return event;
}

static evaluation centre_of(const model *self)
{
    return memory_centre(&self->surrogate.memory);
}

static double violation_at(const model *self, const double *constraints)
{
    return constraints_violation(&self->ground->constraints, constraints, NULL);
}

/* An ending waits until the centre has landed on the constraints. */
static event conclude(model *self, event verdict)
{
    const surrogate *surrogate = &self->surrogate;
    const double *constraints = centre_of(self).outputs + 1;
    self->verdict = verdict;
    if (violation_at(self, constraints) > 0 && self->landings < MAX_LANDINGS && !self->smooths) {
        step_plan_landing(&self->step, self->landings++);
        return go_to(self, MODEL_LANDING);
    }
    bool is_excused = vector_norm(surrogate->outputs.constraints, surrogate->noises + 1) > 0;
    bool has_landed = constraints_are_nearly_met(&self->ground->constraints, constraints);
    return has_landed || is_excused ? verdict : stall(OBSTACLE_WALL);
}

static const event STAGNATED = {.kind = EVENT_PROVED, .ending = QNES_STAGNATED};

/* Bisects the steepest chord from the centre. Far off, a smooth merit rises as the square. */
static event examine_roughness(model *self)
{
    const surrogate *surrogate = &self->surrogate;
    const merit *merit = &self->step.merit;
    double level = merit_of(merit, surrogate->value, centre_of(self).outputs + 1);
    double steepest = -HUGE_VAL;
    for (int row = 0; row < surrogate->memory.count; row++) {
        evaluation end = memory_row(&surrogate->memory, row);
        double value = merit_of(merit, end.outputs[0], end.outputs + 1);
        shape_between(&surrogate->shape, surrogate->centre, end.point, self->direction);
        double length =
            larger(vector_norm(surrogate->dimension, self->direction), surrogate->radius);
        if (row == 0 || (value - level) / square(length) > steepest) {
            steepest = (value - level) / square(length);
            bisection_begin(&self->bisection, surrogate->centre, level, end.point, value);
        }
    }
    return go_to(self, MODEL_BISECTION);
}

static void plan(model *self)
{
    if (model_is_constrained(self) && !self->is_wary)
        self->margin.share = 0;
    step_plan(&self->step, self->margin.share, self->design.steps);
    self->surrogate.is_bold =
        !self->is_wary && (model_is_constrained(self) || ground_is_structured(self->ground));
    self->surrogate.held_rounding = self->step.rounding - self->surrogate.rounding;
    geometry_find_face(&self->geometry);
}

static void cut_margin(model *self)
{
    margin_cut(&self->margin);
    plan(self);
}

/* The ending that the model foresees. A margin that stands in its way is cut first. */
static qnes_status foresee(model *self)
{
    const step *step = &self->step;
    convergence *convergence = &self->convergence;
    convergence->quiet_noise = diagnosis_is_loud(&self->diagnosis) ? 0 : self->surrogate.noise;
    if (margin_review(&self->margin, step, self->diagnosis.evaluations))
        cut_margin(self);
    self->is_idle = convergence_glimpse(convergence) != QNES_OK;
    if (!self->is_idle && !margin_has_settled(step->gain, step->withheld))
        return QNES_OK;
    qnes_status ending = convergence_foresee(convergence);
    if (step->withheld == 0)
        return ending;
    if (ending != QNES_OK || margin_has_settled(convergence->gain, step->withheld))
        cut_margin(self);
    return QNES_OK;
}

static event choose_step_or_sample(model *self)
{
    geometry *geometry = &self->geometry;
    const step *step = &self->step;
    const surrogate *surrogate = &self->surrogate;
    double doubt = geometry_least_known(geometry, SHARPENINGS, self->direction);
    double slope = larger(geometry_slope(geometry), step->gain / step->length);
    bool samples =
        !(step->gain > (self->ending ? step->rounding : 0)) ||
        (self->is_idle && !self->ending && step->withheld == 0 && geometry->has_released) ||
        (geometry_free(geometry) > 0 && DOUBT_SHARE * doubt > slope) ||
        (self->failed && doubt * step->length > step->gain) ||
        (step->gain < surrogate->noise && ++self->turns % NOISY_STEP_TURNS != 0);
    if (samples)
        geometry_sample(geometry, surrogate->centre, self->direction,
                        surrogate->noise > 0 ? 1 : SAMPLE_LENGTH, false, self->trial);
    else
        vector_copy(surrogate->dimension, step->target, self->trial);
    return go_to(self, samples ? MODEL_SAMPLE : MODEL_STEP);
}

/* The run will want a Jacobian at its end. Measured a little earlier, it serves the search too. */
static bool wants_jacobian(const model *self)
{
    const jacobian *jacobian = &self->ground->jacobian;
    const surrogate *surrogate = &self->surrogate;
    if (jacobian->residuals == 0 || surrogate->noise > 0 || self->ground->global ||
        (self->has_differenced && jacobian_is_steady(jacobian, jacobian->point, surrogate->centre)))
        return false;
    return self->ending != QNES_OK ||
           (self->step.length < SHORT_STEP && !self->failed &&
            jacobian_is_steady(jacobian, surrogate->centre, self->step.target));
}

/* An ending must be foreseen twice in a row before it is tested. */
static event choose_trial(model *self)
{
    bool foreseen = self->ending != QNES_OK || self->stage == MODEL_JACOBIAN;
    self->ending = foresee(self);
    if (wants_jacobian(self)) {
        jacobian_begin(&self->ground->jacobian, self->surrogate.centre);
        self->has_differenced = true;
        return go_to(self, MODEL_JACOBIAN);
    }
    foreseen =
        foreseen || (geometry_free(&self->geometry) == 0 && self->step.gain <= self->step.rounding);
    return foreseen && self->ending != QNES_OK ? go_to(self, MODEL_TEST)
                                               : choose_step_or_sample(self);
}

/* A constant objective asks for a feasible point and no more. */
static bool is_flat(const model *self)
{
    const surrogate *surrogate = &self->surrogate;
    for (int row = 0; row < surrogate->memory.count; row++)
        if (memory_row(&surrogate->memory, row).outputs[0] != surrogate->value)
            return false;
    return violation_at(self, centre_of(self).outputs + 1) == 0;
}

static event go_on(model *self)
{
    diagnosis *diagnosis = &self->diagnosis;
    plan(self);
    diagnosis_note_plan(diagnosis);
    if (diagnosis_sees_wall(diagnosis))
        return stall_at_wall(self);
    if (is_flat(self))
        return (event){.kind = EVENT_PROVED, .ending = QNES_FLAT};
    if (self->ending == QNES_OK && !self->smooths && noise_probe_is_due(&self->probe, diagnosis))
        return go_to(self, MODEL_PROBE);
    if (diagnosis_sees_kink(diagnosis))
        return examine_roughness(self);
    if (diagnosis_sees_crawl(diagnosis))
        return stall(OBSTACLE_VALLEY);
    if (!diagnosis_sees_no_progress(diagnosis))
        return choose_trial(self);
    if (self->surrogate.noise == 0)
        return examine_roughness(self);
    return diagnosis_is_drowned(diagnosis) ? stall(OBSTACLE_NOISE) : conclude(self, STAGNATED);
}

/* From the current point: with what is remembered if that is enough, and else with a design. */
static event set_out(model *self)
{
    surrogate *surrogate = &self->surrogate;
    const ground *ground = self->ground;
    int d = surrogate->dimension;
    if (surrogate->memory.count <= 2 * d)
        model_forget(self);
    int row = memory_add(&surrogate->memory);
    evaluation_copy(memory_row(&surrogate->memory, row), d, ground->widths, ground->current);
    surrogate_move(surrogate, row, self->design.steps);
    diagnosis_begin(&self->diagnosis);
    noise_probe_reset(&self->probe);
    merit_begin(&self->step.merit);
    self->margin = margin_at_first(surrogate->value);
    self->failed = self->smooths = self->has_differenced = false;
    self->ending = QNES_OK;
    self->failed_tests = self->turns = self->iterations = self->landings = 0;
    self->design.response = HUGE_VAL;
    self->has_fit = surrogate_recall(surrogate, self->design.steps);
    if (self->has_fit) {
        plan(self);
        return choose_trial(self);
    }
    if (surrogate->memory.count > 1) {
        model_forget(self);
        return set_out(self);
    }
    initial_design_begin(&self->design, self->designs++ == 0, self->size);
    return go_to(self, MODEL_DESIGN);
}

void model_begin(model *self, const double *steps, bool is_wary, bool keeps_inside)
{
    vector_copy(self->surrogate.dimension, steps, self->design.steps);
    self->diagnosis.first_value = self->ground->current.outputs[0];
    self->before_jump = HUGE_VAL;
    self->roughness = self->size = 0;
    self->designs = 0;
    self->is_wary = is_wary;
    self->design.keeps_inside = self->step.merit.keeps_inside = keeps_inside;
    merit_forget(&self->step.merit);
    set_out(self);
}

static void propose_trials(model *self, batch *batch)
{
    const step *step = &self->step;
    int d = self->surrogate.dimension;
    double length =
        self->surrogate.noise > 0 ? 1 : WORKER_LENGTH * larger(step->length, LEAST_WORKER_LENGTH);
    vector_copy(d, self->trial, batch_add(batch));
    for (int k = 1; k < most_points(self->ground, d); k++) {
        geometry_least_known(&self->geometry, 0, self->direction);
        geometry_sample(&self->geometry, step->target, self->direction, length, false,
                        batch_add(batch));
    }
}

void model_propose(model *self, batch *batch)
{
    switch (self->stage) {
    case MODEL_DESIGN:
        frame_propose(&self->design.frame, batch);
        break;
    case MODEL_JACOBIAN:
        jacobian_propose(&self->ground->jacobian, batch);
        break;
    case MODEL_TEST:
        convergence_propose(&self->convergence,
                            self->roughness > 0 || diagnosis_saw_collapse(&self->diagnosis), batch);
        break;
    case MODEL_PROBE:
        noise_probe_propose(&self->probe, batch);
        break;
    case MODEL_BISECTION:
        bisection_propose(&self->bisection, batch);
        break;
    case MODEL_LANDING:
        vector_copy(self->surrogate.dimension, self->step.target, batch_add(batch));
        break;
    default:
        propose_trials(self, batch);
    }
}

/* Without constraints the current point is the lowest, which the strategy sees to. */
static void publish_centre(const model *self)
{
    const ground *ground = self->ground;
    if (ground->widths.constraints > 0)
        evaluation_copy(ground->current, ground->space.dimension, ground->widths, centre_of(self));
}

static event absorb_design(model *self, const batch *batch)
{
    if (!initial_design_absorb(&self->design, batch))
        return GO_ON;
    self->has_fit = initial_design_finish(&self->design);
    if (!self->has_fit)
        return stall(OBSTACLE_WALL);
    publish_centre(self);
    if (self->design.frame.plan.samples == 2)
        trust_region_begin(&self->surrogate, &self->step, self->design.steps);
    else if (self->ground->widths.residuals == 0 && !self->is_wary)
        self->margin.share = 0;
    return go_on(self);
}

static void move_to(model *self, int row)
{
    surrogate_move(&self->surrogate, row, self->design.steps);
    publish_centre(self);
}

static double span_of(const model *self)
{
    const surrogate *surrogate = &self->surrogate;
    return surrogate_bend(surrogate) + surrogate_slope(surrogate) + surrogate_error(surrogate) +
           2 * surrogate->noise + surrogate->rounding;
}

/* The points so far say nothing of where the centre has come: beyond a clipped constraint, or off a
 * penalty. */
static event begin_afresh(model *self)
{
    const surrogate *surrogate = &self->surrogate;
    if (self->designs > surrogate->dimension + SPARE_FAILURES)
        return stall(OBSTACLE_WALL);
    self->size = span_of(self);
    for (int j = 0; j < surrogate->dimension; j++)
        self->design.steps[j] =
            SAMPLE_LENGTH * surrogate->radius * shape_speed(&surrogate->shape, j);
    model_forget(self);
    return set_out(self);
}

/* Sets each point's merit, or HUGE_VAL if it is of no use. Returns the verdict on the first. */
static merit_verdict observe(model *self, const batch *batch)
{
    const surrogate *surrogate = &self->surrogate;
    merit *merit = &self->step.merit;
    merit_verdict verdict = MERIT_USABLE;
    double span = span_of(self);
    for (int k = batch->count - 1; k >= 0; k--) {
        batch_read(batch, k, self->trial);
        shape_between(&surrogate->shape, surrogate->centre, self->trial, self->direction);
        verdict = merit_observe(merit, batch, k, self->direction,
                                (batch->values[k] - surrogate_level(surrogate)) / span);
        self->merits[k] = verdict == MERIT_USABLE
                              ? merit_of(merit, batch->values[k], batch_constraints(batch, k))
                              : HUGE_VAL;
    }
    return verdict;
}

/* The first point's gain over the predicted one, or NaN if it is of no use. */
static double judge(model *self, const batch *batch, double level, double slack)
{
    step *step = &self->step;
    if (self->merits[0] == HUGE_VAL)
        return NAN;
    if (self->stage != MODEL_STEP)
        return 1;
    double ratio = (level - self->merits[0] + slack) / (step->gain + slack);
    return merit_check_drift(&step->merit, ratio, step->after,
                             merit_infeasibility(&step->merit, batch_constraints(batch, 0)));
}

static void adapt_radius(model *self, double ratio)
{
    surrogate *surrogate = &self->surrogate;
    double scale = trust_region_change(&self->step, self->stage == MODEL_STEP, ratio);
    self->failed = trust_region_has_failed(ratio);
    diagnosis_note_radius(&self->diagnosis, scale, self->failed);
    surrogate->radius *= scale;
    if (self->failed && surrogate->moves == 1) /* the long first step has not paid */
        surrogate->radius = smaller(surrogate->radius, 1);
}

static event refit_and_go_on(model *self)
{
    self->has_fit = surrogate_update(&self->surrogate);
    return self->has_fit ? go_on(self) : stall(OBSTACLE_KINK);
}

/* Gives the points to the surrogate, and moves it to the best. */
static event learn(model *self, const batch *batch)
{
    surrogate *surrogate = &self->surrogate;
    const merit *merit = &self->step.merit;
    double level = merit_level(merit);
    double slack = 2 * surrogate->noise;
    double floor = surrogate->value - PLUNGE * span_of(self);
    bool meets_wall = observe(self, batch) == MERIT_UNUSABLE;
    double ratio = judge(self, batch, level, slack);
    diagnosis_note_values(&self->diagnosis, meets_wall, self->merits[0] < level);
    for (int k = 0; k < batch->count; k++) {
        if (self->merits[k] == HUGE_VAL)
            continue;
        int row = surrogate_add(surrogate, batch, k);
        /* Noise gets the benefit of the doubt only where the model foresaw a gain. */
        bool is_step = k == 0 && self->stage == MODEL_STEP;
        if (is_step ? ratio > 0 : self->merits[k] < level - slack && merit->drift == 0) {
            move_to(self, row);
            level = smaller(self->merits[k], level);
        }
    }
    if (merit_is_across(merit, centre_of(self).outputs + 1) ||
        (merit->listed > 0 && surrogate->value < floor))
        return begin_afresh(self);
    adapt_radius(self, ratio);
    return refit_and_go_on(self);
}

static event absorb_jacobian(model *self, const batch *batch)
{
    const double *residuals = evaluation_residuals(centre_of(self), batch->widths);
    bool is_complete = jacobian_absorb(&self->ground->jacobian, batch, residuals);
    observe(self, batch);
    for (int k = 0; k < batch->count; k++)
        if (self->merits[k] < HUGE_VAL)
            surrogate_add(&self->surrogate, batch, k);
    return is_complete ? refit_and_go_on(self) : GO_ON;
}

/* Steps stay on their face, so only the lifts of the test have seen across it. They settle the
 * multipliers. False if they surprise the fit, which may then have taken a curvature for a slope,
 * or show that wrong multipliers had overstated the rounding. */
static bool bears_lifts(model *self, const batch *batch)
{
    surrogate *surrogate = &self->surrogate;
    double rounding = self->step.rounding;
    double error = surrogate_error(surrogate) + rounding;
    for (int k = 0; k < self->convergence.lifts; k++)
        if (isfinite(batch->values[k]))
            surrogate_add(surrogate, batch, k);
    self->has_fit = surrogate_refit(surrogate, 0);
    if (!self->has_fit)
        return true;
    plan(self);
    if (self->ending == QNES_PRECISION_REACHED && rounding > SURPRISE * self->step.rounding)
        return false;
    return surrogate_error(surrogate) < SURPRISE * error || surrogate->noise > 0;
}

static event absorb_test(model *self, const batch *batch)
{
    convergence_result result = convergence_judge(&self->convergence, batch);
    if (result == CONVERGENCE_FAILED)
        return ++self->failed_tests > self->surrogate.dimension + SPARE_FAILURES
                   ? examine_roughness(self)
                   : learn(self, batch);
    bool is_strict = result == CONVERGENCE_STRICT;
    if (self->convergence.lifts > 0 && !bears_lifts(self, batch) &&
        self->failed_tests++ < SPARE_FAILURES)
        return choose_trial(self);

    if (!(is_strict && !step_is_on_rim(&self->step)) && diagnosis_remembers_wall(&self->diagnosis))
        return stall_at_wall(self);

    /* Near bounds the samples can miss a direction, so a model that has erred proves nothing.  */
    if (self->step.rows.count > self->step.rows.held && self->failed_tests > 0 &&
        !self->surrogate.is_bold)
        return conclude(self, (event){.kind = EVENT_CLAIMED, .ending = self->ending});
    return conclude(self,
                    (event){.kind = EVENT_PROVED, .ending = self->ending, .smooth = is_strict});
}

/* Only the constraints matter now, so the fit need not allow for noise in f. */
static event absorb_landing(model *self, const batch *batch)
{
    surrogate *surrogate = &self->surrogate;
    double before = violation_at(self, centre_of(self).outputs + 1);
    double floor = surrogate->value - PLUNGE * span_of(self);
    observe(self, batch);
    if (isfinite(batch->values[0]) && violation_at(self, batch_constraints(batch, 0)) < before)
        move_to(self, surrogate_add(surrogate, batch, 0));
    if (surrogate->value < floor)
        return begin_afresh(self);
    if (violation_at(self, centre_of(self).outputs + 1) > 0) {
        surrogate->noises[0] = 0;
        self->has_fit = surrogate_refit(surrogate, 0);
    }
    if (self->has_fit)
        plan(self); /* for the face */
    else
        self->landings = MAX_LANDINGS;
    return conclude(self, self->verdict);
}

/* The failures that have shrunk the region below the noise were not the model's. */
static event allow_for_noise(model *self, bool is_new)
{
    surrogate *surrogate = &self->surrogate;
    if (is_new)
        surrogate->radius *= trust_region_clearing(&self->step, exp(self->diagnosis.collapse));
    self->has_fit = surrogate_refit(surrogate, 0);
    return self->has_fit ? go_on(self) : stall(OBSTACLE_NOISE);
}

static event absorb_probe(model *self, const batch *batch)
{
    surrogate *surrogate = &self->surrogate;
    diagnosis *diagnosis = &self->diagnosis;
    bool was_quiet = surrogate->noise == 0;
    if (!noise_probe_absorb(&self->probe, batch))
        return GO_ON;
    diagnosis->misses = 0;
    surrogate_add_up_noise(surrogate);
    if (surrogate->noise == 0)
        return go_on(self);
    diagnosis->record[0] = larger(diagnosis->record[0], surrogate->value);
    if (was_quiet && self->design.response < AUDIBLE_RESPONSE * surrogate->noises[0] &&
        !model_is_constrained(self))
        return stall(OBSTACLE_NOISE);
    return allow_for_noise(self, was_quiet);
}

/* The search takes small jumps for noise until it ends, and then begins afresh to close in. If all
 * that gains no more than a jump's height, nothing is left but to chase the roughness. */
static event absorb_bisection(model *self, const batch *batch)
{
    surrogate *surrogate = &self->surrogate;
    double merit = merit_of(&self->step.merit, batch->values[0], batch_constraints(batch, 0));
    if (!bisection_absorb(&self->bisection, batch, merit))
        return GO_ON;
    double height = self->bisection.jump;
    double value = self->ground->current.outputs[0];
    double descent = fabs(self->diagnosis.first_value - value);
    bool is_small = height > self->step.rounding && height < JUMP_OF_VALUE * fabs(value) &&
                    height < JUMP_OF_DESCENT * descent;
    self->roughness = larger(is_small ? height : 0, self->roughness);
    if (self->before_jump - value <= self->roughness)
        return conclude(self, STAGNATED);
    if (!is_small)
        return conclude(self, stall(OBSTACLE_KINK));
    self->before_jump = value;
    self->smooths = true;
    surrogate->noises[0] = height / 2;
    surrogate_add_up_noise(surrogate);
    return allow_for_noise(self, true);
}

static event absorb(model *self, const batch *batch)
{
    switch (self->stage) {
    case MODEL_DESIGN:
        return absorb_design(self, batch);
    case MODEL_JACOBIAN:
        return absorb_jacobian(self, batch);
    case MODEL_TEST:
        return absorb_test(self, batch);
    case MODEL_PROBE:
        return absorb_probe(self, batch);
    case MODEL_BISECTION:
        return absorb_bisection(self, batch);
    case MODEL_LANDING:
        return absorb_landing(self, batch);
    default:
        return learn(self, batch);
    }
}

event model_absorb(model *self, const batch *batch)
{
    int d = self->surrogate.dimension;
    self->diagnosis.evaluations += batch->count;
    event event = absorb(self, batch);
    if (self->smooths && event.kind != EVENT_GO_ON) {
        model_forget(self);
        event = set_out(self);
    }
    /* An iteration is a gradient's worth of evaluations, as it is in the other searches. */
    if (self->has_fit && self->diagnosis.evaluations >= (self->iterations + 1) * (d + 1)) {
        self->iterations = self->diagnosis.evaluations / (d + 1);
        vector_add(d, self->step.target, -1, self->surrogate.centre, self->distances);
        event.step = self->distances;
    }
    return event;
}

handover model_findings(const model *self)
{
    const surrogate *surrogate = &self->surrogate;
    handover found = {
        .point = surrogate->centre, .value = surrogate->value, .steps = self->design.steps};
    geometry geometry = self->geometry; /* only its scratch is written */
    if (!self->has_fit || is_flat(self) || !geometry_analyse(&geometry))
        return found;
    for (int i = 0; i < surrogate->dimension; i++)
        self->distances[i] = surrogate->radius * shape_speed(&surrogate->shape, i);
    geometry_factor(&geometry, self->factor);
    found.steps = self->distances;
    found.noise = surrogate->noise;
    found.factor = self->factor;
    found.scale = 1;
    found.radius = sqrt(2 * surrogate_bend(surrogate));
    found.free = geometry_free(&geometry);
    return found;
}
