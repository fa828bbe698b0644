#include "sqp.h"

#include <float.h>

/* Past these sizes a step takes too long to compute, or the Hessians too much memory. */
enum {
    MAX_DIMENSION = 100
};
static const double MAX_HESSIAN_NUMBERS = 1e7;

/* A search that takes this many times d + 1 steps is following a valley, or a ridge. */
enum {
    MAX_TURNS = 100
};

/* The usual rule for a trust region: a step that makes less than the first share of its promise has
 * failed, and one that makes more than the second was too short. After one that made enough, the
 * radius keeps at least the third. */
static const double POOR = 0.1;
static const double GOOD = 0.7;
static const double KEPT = 0.7;

/* A value that its model misses by this many times its usual size would ruin the fit. */
static const double WILD = 100;

/* The length of a look, in radii. Further workers look from the step's end, no nearer than this. */
static const double LOOK_LENGTH = 0.5;
static const double SHORTEST_LOOK = 1e-3;

/* The region does not narrow while all within it is less than this many times the noise. */
static const double NOISE_CLEARANCE = 10;
static const double NOISE_WIDENING = 1.1;

/* A gain is out of reach if it is less than so many errors of rounding, or this share of the noise.
 */
static const double ROUNDING_GAIN = 4;
static const double NOISE_GAIN = 0.5;

/* A step this long may have been cut short by the region. That it gains nothing then is checked in
 * a region of at least this share of the initial steps. */
static const double FULL_STEP = 0.99;
static const double FLAT_WIDTH = 1e-5;

/* An ending must be in sight this often in a row. It is then checked in a region no wider than this
 * share of the initial steps, or, if the function looks rough, in this share of the last one. */
enum {
    SIGHTINGS = 2
};
static const double CHECK_WIDTH = 1e-3;
static const double ROUGH_NARROWING = 0.03;

/* At a smooth minimum the steps shrink faster than the region, to less than this share of it. On a
 * kink they meet the tolerance only because the region has. */
static const double CONVERGING_STEP = 0.1;

/* In a region this narrow, relative to the coordinates' sizes, slopes are lost in rounding. */
static const double COLLAPSED = 1e-12;

/* An inequality without a tolerance is kept inside its limit by this share of its scale. Each
 * landing that misses widens that. */
static const double MARGIN = 2 * DBL_EPSILON;
static const double MARGIN_GROWTH = 4;
enum {
    MAX_LANDINGS = 8
};

bool sqp_suits(const ground *ground)
{
    double d = ground->space.dimension;
    return d <= MAX_DIMENSION && d * d * ground->constraints.count <= MAX_HESSIAN_NUMBERS;
}

int sqp_reserve(sqp *self, ground *ground, evaluation *here, arena *memory)
{
    int d = ground->space.dimension;
    self->ground = ground;
    models_reserve(&self->models, ground, here, memory);
    opening_reserve(&self->opening, &self->models, memory);
    step_reserve(&self->step, &self->models, memory);
    outlook_reserve(&self->outlook, d, memory);
    evaluation_reserve(&self->trial, d, ground->constraints.count, memory);
    self->checked = arena_doubles(memory, (size_t)d);
    self->checked_reach = arena_doubles(memory, (size_t)d);
    self->u = arena_doubles(memory, (size_t)d);
    self->moved = arena_doubles(memory, (size_t)d);
    self->scratch = arena_doubles(memory, (size_t)d);
    return (int)larger(2 * d + 1, WATCH_PROBE_POINTS);
}

static void open_afresh(sqp *self, const double *steps, double share)
{
    models *models = &self->models;
    for (int j = 0; j < models->dimension; j++) {
        self->opening.steps[j] = share * steps[j];
        self->checked_reach[j] = -1;
    }
    memory_clear(&models->memory);
    memory_add(&models->memory, models->centre->point, models->centre->values);
    opening_begin(&self->opening, false);
    step_begin(&self->step);
    self->purpose = SQP_OPENING;
    self->failed = self->has_listened = false;
    self->settled = self->landings = 0;
}

void sqp_begin(sqp *self, const double *steps, double share, bool cautious)
{
    self->models.widest = cautious ? share : HUGE_VAL;
    watch_begin(&self->watch, &self->models);
    open_afresh(self, steps, share);
}

/* A sample at `length` along a direction from u, on the side where the bounds leave more of it. */
static void look(sqp *self, const double *from, const double *direction, double length,
                 double *point)
{
    const models *models = &self->models;
    int d = models->dimension;
    double most = -1;
    for (int side = 1; side >= -1 && most < FULL_STEP; side -= 2) {
        vector_add(d, from, side * length, direction, self->u);
        models_place(models, self->u, self->scratch);
        models_locate(models, self->scratch, self->u);
        vector_add(d, self->u, -1, from, self->u);
        double along =
            fabs(vector_dot(d, self->u, direction)) / larger(vector_norm(d, self->u), fabs(length));
        if (!(along <= most)) {
            most = along;
            vector_copy(d, self->scratch, point);
        }
    }
}

/* Looks go downhill first, and along the least known directions first. */
static void propose_samples(sqp *self, batch *batch)
{
    int d = self->models.dimension;
    double *from = self->moved;
    double length = LOOK_LENGTH;
    vector_zero(d, from);
    if (self->purpose != SQP_LOOK) {
        step_place(&self->step, batch_add(batch));
        vector_copy(d, self->step.u, from);
        length *= self->watch.has_noise ? 1 : larger(vector_norm(d, from), SHORTEST_LOOK);
    }
    size_t wanted = self->purpose == SQP_LANDING ? 1 : self->ground->workers;
    for (int k = 0; k < 2 * d && (batch->count == 0 || (size_t)batch->count < wanted); k++) {
        const double *direction = outlook_direction(&self->outlook, d, k % d);
        bool rises = vector_dot(d, direction, self->models.each[0].quadratic.gradient) > 0;
        double signed_length = k < d ? length : -KEPT * length;
        look(self, from, direction, rises ? -signed_length : signed_length, batch_add(batch));
    }
}

static bool is_along_axes(const sqp *self)
{
    return self->purpose == SQP_OPENING || self->purpose == SQP_CHECK ||
           self->purpose == SQP_MIRROR;
}

void sqp_propose(sqp *self, batch *batch)
{
    if (is_along_axes(self))
        opening_propose(&self->opening, batch);
    else if (self->purpose == SQP_PROBE || self->purpose == SQP_LISTEN)
        watch_propose_probe(&self->watch, batch);
    else
        propose_samples(self, batch);
}

/* Notes how far off each model was, and remembers the trial unless one was wildly so. */
static bool take_trial(sqp *self, const batch *batch, int index)
{
    models *models = &self->models;
    evaluation_read(&self->trial, batch, index);
    models_locate(models, self->trial.point, self->u);
    if (!isfinite(self->trial.values[0]))
        return false;
    bool is_wild = false;
    for (int i = 0; i < models->count; i++) {
        surrogate *model = &models->each[i];
        double usual = fabs(model->quadratic.value) + models_range(models, i) + model->surprise;
        double error = fabs(self->trial.values[i] - models_value(models, i, self->u));
        is_wild = is_wild || error > WILD * usual;
        model->surprise = index == 0 ? error : model->surprise;
    }
    if (!is_wild && vector_norm(models->dimension, self->u) > 0)
        memory_add(&models->memory, self->trial.point, self->trial.values);
    return !is_wild;
}

static double violation(const sqp *self, const evaluation *at)
{
    return constraints_violation(&self->ground->constraints, at->values + 1, NULL);
}

/* Moves to the batch's first point if that is better. Returns the factor for the radius. */
static double judge(sqp *self, const batch *batch)
{
    models *models = &self->models;
    step *step = &self->step;
    for (int k = batch->count - 1; k > 0; k--)
        take_trial(self, batch, k);
    bool is_sound = take_trial(self, batch, 0);
    watch_point(&self->watch, isfinite(self->trial.values[0]));
    vector_add(models->dimension, self->trial.point, -1, models->centre->point, self->moved);
    double length = vector_norm(models->dimension, self->u);
    self->failed = self->purpose != SQP_LOOK;
    if (!is_sound)
        return clamp(length, POOR, 1) / 2;
    if (self->purpose == SQP_LANDING) {
        bool mends = violation(self, &self->trial) < violation(self, models->centre);
        if (mends)
            models_move(models, &self->trial, self->u);
        return mends ? 1 : 0.5;
    }
    if (self->purpose == SQP_LOOK) {
        if (step->merit.drift == 0 &&
            merit_gain(&step->merit, self->trial.values) > 2 * self->outlook.lagrangian.noise)
            models_move(models, &self->trial, self->u);
        return step->expected > self->outlook.lagrangian.rounding ? 1 : 0.5;
    }
    double ratio = merit_judge(&step->merit, step->predicted, self->trial.values);
    self->failed = !(ratio > POOR);
    if (!(ratio > 0))
        return 0.5;
    models_move(models, &self->trial, self->u);
    return self->failed ? larger(length, 0.5) : larger(ratio < GOOD ? length : 2 * length, KEPT);
}

static double clear_of_noise(const sqp *self, double scale)
{
    double floor = NOISE_CLEARANCE * self->outlook.lagrangian.noise;
    if (!(self->outlook.signal * scale * scale < floor))
        return scale;
    return larger(scale,
                  self->outlook.signal < floor && self->watch.width < 1 ? NOISE_WIDENING : 1);
}

/* The region's greatest extent, in units of these sizes, or of the coordinates' own if NULL. */
static double extent(const sqp *self, const double *sizes)
{
    const models *models = &self->models;
    double most = 0;
    for (int j = 0; j < models->dimension; j++) {
        double size =
            sizes ? sizes[j] : constraints_size(&self->ground->space, models->centre->point, j);
        most = larger(most, chart_speed(&models->chart, j) / size);
    }
    return most;
}

static bool is_cut_short(const sqp *self)
{
    return vector_norm(self->models.dimension, self->step.u) > FULL_STEP;
}

static qnes_status ending_in_sight(const sqp *self)
{
    const outlook *outlook = &self->outlook;
    const evaluation *centre = self->models.centre;
    double hidden =
        ROUNDING_GAIN * outlook->lagrangian.rounding + NOISE_GAIN * outlook->lagrangian.noise;
    qnes_status limit = self->watch.has_noise ? QNES_STAGNATED : QNES_PRECISION_REACHED;
    if (self->step.merit.is_stuck || watch_sees_no_progress(&self->watch))
        return QNES_STAGNATED;
    if (is_cut_short(self) && fabs(self->step.expected) > hidden)
        return QNES_OK;
    qnes_status ending = tolerance_met(&self->ground->tolerance, centre->point, outlook->distance,
                                       centre->values[0], outlook->gain);
    return ending == QNES_OK && outlook->gain <= hidden ? limit : ending;
}

static event stalled(obstacle obstacle)
{
    return (event){.kind = EVENT_STALLED, .obstacle = obstacle};
}

/* A one-sided slope is off by up to the bend, which can hide that a weak constraint may be left. */
static bool is_checked(const sqp *self)
{
    if (self->outlook.is_weakly_held && !self->checks_both_sides)
        return false;
    for (int j = 0; j < self->models.dimension; j++)
        if (!(fabs(self->models.centre->point[j] - self->checked[j]) <= self->checked_reach[j]))
            return false;
    return true;
}

static event begin_check(sqp *self)
{
    models *models = &self->models;
    int d = models->dimension;
    double width = extent(self, self->ground->space.step);
    double least = is_cut_short(self) ? FLAT_WIDTH : 0;
    double scale = self->watch.is_rough ? smaller(CHECK_WIDTH / width, ROUGH_NARROWING)
                                        : clamp(width, least, CHECK_WIDTH) / width;
    if (!models_reshape(models, scale, self->step.multipliers))
        return stalled(OBSTACLE_KINK);
    vector_copy(d, models->centre->point, self->checked);
    for (int j = 0; j < d; j++) {
        self->checked_reach[j] = chart_speed(&models->chart, j);
        self->opening.steps[j] =
            LOOK_LENGTH / vector_norm(d, matrix_column(models->chart.inverse, d, j));
    }
    opening_begin(&self->opening, false);
    self->purpose = SQP_CHECK;
    self->checks_both_sides = self->outlook.is_weakly_held;
    return GO_ON;
}

/* Checks the ending, then lands on the constraints, and then ends. */
static event close_in(sqp *self)
{
    qnes_status ending = ending_in_sight(self);
    constraints *constraints = &self->ground->constraints;
    const evaluation *centre = self->models.centre;
    double length = vector_norm(self->models.dimension, self->step.u);
    if (ending != QNES_STAGNATED && watch_suspects_kink(&self->watch) && length > CONVERGING_STEP)
        return stalled(OBSTACLE_KINK);
    if (!self->watch.has_noise && (self->watch.is_rough || !is_checked(self)))
        return begin_check(self);
    if (self->outlook.lagrangian.noise > 0 && !self->has_listened) {
        self->purpose = SQP_LISTEN;
        self->has_listened = true;
        return GO_ON;
    }
    if (violation(self, centre) > 0 && self->landings < MAX_LANDINGS) {
        self->purpose = SQP_LANDING;
        step_plan(&self->step, MARGIN * pow(MARGIN_GROWTH, self->landings++), true);
        return GO_ON;
    }
    bool is_excused = self->watch.has_noise && !self->step.merit.is_stuck;
    if (!is_excused && !constraints_are_nearly_met(constraints, centre->values + 1))
        return stalled(OBSTACLE_WALL);
    vector_copy(constraints->count, self->step.multipliers + 1, constraints->multipliers);
    return (event){.kind = EVENT_PROVED, .ending = ending};
}

static event plan(sqp *self)
{
    step *step = &self->step;
    const outlook *outlook = &self->outlook;
    int d = self->models.dimension;
    if (watch_sees_wall(&self->watch) || !models_fit(&self->models, step->multipliers))
        return stalled(OBSTACLE_WALL);
    step->merit.is_wary = watch_remembers_wall(&self->watch);
    step_plan(step, MARGIN, false);
    outlook_assess(&self->outlook, step);
    watch_fit(&self->watch, outlook->lagrangian, merit_level(&step->merit));
    double length = vector_norm(d, step->u);
    qnes_status ending = ending_in_sight(self);
    if (!isfinite(step->expected) || watch_sees_kink(&self->watch) ||
        !(extent(self, NULL) > COLLAPSED))
        return stalled(OBSTACLE_KINK);
    if (watch_wants_probe(&self->watch)) {
        self->purpose = SQP_PROBE;
        return GO_ON;
    }
    if (self->purpose == SQP_CHECK && (self->checks_both_sides || outlook->is_weakly_held)) {
        opening_begin(&self->opening, true);
        self->checks_both_sides = true;
        self->purpose = SQP_MIRROR;
        return GO_ON;
    }
    self->settled = ending != QNES_OK ? self->settled + 1 : 0;
    if (self->settled >= (self->watch.has_noise ? SIGHTINGS + d : SIGHTINGS))
        return close_in(self);
    if (ending == QNES_OK && self->models.turn > MAX_TURNS * (d + 1))
        return stalled(OBSTACLE_KINK);
    bool is_doubtful = self->failed && outlook->doubt * length > step->expected;
    bool is_faint = step->expected < outlook->lagrangian.noise && self->purpose != SQP_LOOK;
    bool looks = is_doubtful || is_faint || !(step->expected > outlook->lagrangian.rounding);
    self->purpose = looks ? SQP_LOOK : SQP_STEP;
    return GO_ON;
}

/* By the time that noise is heard, the region has collapsed and the models have learnt the noise.
 */
static event absorb_probe(sqp *self, const batch *batch)
{
    bool had_noise = self->watch.has_noise;
    watch_absorb_probe(&self->watch, batch, self->step.multipliers);
    if (had_noise || !self->watch.has_noise)
        return plan(self);
    double noise = models_mix(&self->models, self->step.multipliers).noise;
    open_afresh(self, self->ground->space.step, watch_clear_width(&self->watch, noise));
    return GO_ON;
}

event sqp_absorb(sqp *self, const batch *batch)
{
    if (self->purpose == SQP_PROBE)
        return absorb_probe(self, batch);
    if (self->purpose == SQP_LISTEN)
        return watch_still_hears_noise(&self->watch, batch, self->step.multipliers)
                   ? close_in(self)
                   : stalled(OBSTACLE_NOISE);
    if (is_along_axes(self)) {
        if (!opening_absorb(&self->opening, batch))
            return GO_ON;
        if (self->purpose == SQP_OPENING)
            models_begin(&self->models, self->opening.steps);
        return plan(self);
    }
    double scale = clear_of_noise(self, judge(self, batch));
    bool is_sound = models_reshape(&self->models, scale, self->step.multipliers);
    event event = is_sound ? plan(self) : stalled(OBSTACLE_KINK);
    event.step = self->moved;
    return event;
}
