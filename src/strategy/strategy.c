#include "strategy.h"

#include <float.h>

/* Secant steps get another turn once the evolution has made progress, and either its own
 * quasi-Newton steps win at this rate or the turn is overdue by this factor. */
static const double INVITING_RATE = 0.85;
enum {
    OVERDUE = 4
};

/* The patience doubles after each turn of at most d, or SHORT_TURN, secant steps. */
enum {
    FIRST_PATIENCE = 8,
    MAX_PATIENCE = 1 << 20,
    SHORT_TURN = 8
};

/* After a kink, the first secant steps are this many times the model's last. */
static const double FRESH_STEPS = 10;

/* An evolution along the axes starts with steps of each variable's size, within these shares of
 * the search's initial steps. */
static const double LEAST_STEP_SHARE = 0.01;
static const double GREATEST_STEP_SHARE = 0.1;

/* The paper's variants verify a claim without a restart. Their σ is widened by this instead. */
static const double WIDENING = 100;

/* Under constraints, a search that returns to an earlier point, or follows a stall, takes steps of
 * this share of the last one's. */
static const double RETURN_STEP_SHARE = 0.1;
enum {
    MAX_RETURNS = 2
};

/* Initial steps below this share of the way that a variable has come were too small to go by. */
static const double WAY_SHARE = 0.01;

/* After a kink it begins this share of those steps away, and has found the same one if its value
 * agrees to this share. It has at most so many further turns, which together cost less than the
 * augmented Lagrangian that follows them. */
static const double RESTART_SHARE = 0.1;
static const double SAME_KINK = 1e-6;
enum {
    KINK_TURNS = 10
};

/* A wall may be a run of sporadic failures. Where the later searches are dear, the model search
 * gets so many further turns. */
enum {
    WALL_TURNS = 2
};

/* The first value is about 1 in the search's units. One that has fallen below the first of these
 * may show an unbounded f, and the second is taken for minus infinity. */
static const double FAR_BELOW = -20;
static const double BOTTOMLESS = -1e300;

/* In units of the start and the steps. Further out, rounding hides whether a constraint holds. */
static const double CONSTRAINED_HORIZON = 1e12;

static bool has_constraints(const strategy *self)
{
    return self->ground->widths.constraints > 0;
}

int strategy_reserve(strategy *self, ground *ground, const qnes_settings *settings, arena *memory)
{
    int d = ground->space.dimension;
    self->ground = ground;
    self->variant = settings->variant;
    self->scratch = arena_doubles(memory, (size_t)d);
    self->steps = arena_doubles(memory, (size_t)d);
    verification_reserve(&self->verification, ground, memory);
    lagrangian_reserve(&self->lagrangian, ground, memory);
    incumbent_reserve(&self->incumbent, ground, memory);
    hessian_estimate_reserve(&self->hessian, &self->secant.now, settings->refine_hessian ? d : 0,
                             memory);
    bool models =
        self->variant == QNES_VARIANT_DEFAULT && !(ground->global && ground_is_plain(ground));
    int start_points = start_reserve(&self->start, ground);
    int model_points = model_reserve(&self->model, ground, models, memory);
    int secant_points = secant_reserve(&self->secant, ground, memory);
    int offspring = evolution_reserve(&self->evolution, ground, settings, memory);
    return (int)larger(larger(start_points, model_points), larger(secant_points, offspring));
}

void strategy_begin(strategy *self, outset outset)
{
    ground *ground = self->ground;
    ground_lead_from_current(ground, ground->current.outputs[0]);
    self->outset = outset;
    self->horizon = vector_norm(ground->space.dimension, ground->current.point);
    self->stalls = self->returns = 0;
    self->stall_value = HUGE_VAL;
    self->was_rough = self->met_kink = self->met_wall = false;
    self->quality = QNES_HESSIAN_UNRELIABLE;
    self->stage = self->modeller = STAGE_START;
    self->noise = ground->tolerance.interim = 0;
    constraints_begin(&ground->constraints);
    if (has_constraints(self))
        incumbent_begin(&self->incumbent);
    model_forget(&self->model);
    start_begin(&self->start);
}

void strategy_remember(strategy *self, const batch *batch)
{
    incumbent_see(&self->incumbent, batch, 0);
    evaluation_read(model_remember(&self->model), batch, 0);
}

handover strategy_findings(const strategy *self)
{
    switch (self->modeller) {
    case STAGE_MODEL:
        return model_findings(&self->model);
    case STAGE_SECANT:
        return secant_findings(&self->secant);
    case STAGE_EVOLUTION:
        return evolution_findings(&self->evolution);
    default:
        return (handover){.steps = self->ground->space.step};
    }
}

/* Every search begins at the leader. Without a model it has only these steps to go by. */
static handover at_leader(const strategy *self, handover model, const double *steps)
{
    model.point = self->ground->leader.point;
    model.value = self->ground->leader.value;
    model.steps = steps;
    return model;
}

static const handover NO_MODEL = {.factor = NULL};

static void begin_turn(strategy *self, stage stage)
{
    self->stage = self->modeller = stage;
    self->evolved = self->evolved || stage == STAGE_EVOLUTION;
    self->iterations = 0;
    self->turn_value = self->ground->leader.value;
}

static void begin_model(strategy *self, bool is_wary)
{
    begin_turn(self, STAGE_MODEL);
    model_begin(&self->model, self->steps, is_wary, self->stalls == 1 && self->met_kink);
}

static void begin_secant(strategy *self, handover model)
{
    begin_turn(self, STAGE_SECANT);
    secant_begin(&self->secant, at_leader(self, model, self->steps), !self->evolved);
}

static void begin_evolution(strategy *self, handover model, const double *steps)
{
    begin_turn(self, STAGE_EVOLUTION);
    evolution_set_population(&self->evolution, self->outset.doublings, self->outset.wide);
    evolution_begin(&self->evolution, at_leader(self, model, steps));
}

static void resume_evolution(strategy *self, double widening)
{
    begin_turn(self, STAGE_EVOLUTION);
    evolution_resume(&self->evolution, widening);
}

/* The first turn on a new function of one value: f, or a round's augmented Lagrangian. */
static void begin_descent(strategy *self)
{
    self->ground->claim.ending = QNES_OK;
    self->evolved = self->secant_has_claimed = false;
    self->patience = FIRST_PATIENCE;
    self->noise = 0;
    secant_forget_noise(&self->secant);
    if (self->variant == QNES_VARIANT_DEFAULT && !self->outset.wide)
        begin_secant(self, self->inherited);
    else
        begin_evolution(self, NO_MODEL, self->steps);
    self->inherited = NO_MODEL;
}

static void share_steps(strategy *self, double share)
{
    const ground *ground = self->ground;
    for (int i = 0; i < ground->space.dimension; i++) {
        double way = ground->global ? 0 : fabs(ground->current.point[i] - ground->space.start[i]);
        self->steps[i] = share * larger(self->outset.steps[i], WAY_SHARE * way);
    }
}

/* For the searches that see one value, once `steps` is set. */
static void leave_models(strategy *self, handover inherited, bool restores)
{
    self->inherited = inherited;
    self->stage = self->modeller = STAGE_SLOPES;
    constraints_forget_multipliers(&self->ground->constraints, &self->ground->space);
    if (has_constraints(self))
        lagrangian_begin(&self->lagrangian, restores);
    else
        begin_descent(self);
}

static void begin_first_search(strategy *self)
{
    double share = pow(RETURN_STEP_SHARE, self->returns + (self->stalls > 0));
    share_steps(self, share);
    if (model_is_available(&self->model) && !self->outset.wide)
        begin_model(self, share < 1);
    else
        leave_models(self, NO_MODEL, false);
}

/* The secant search keeps the model in a valley. Elsewhere it keeps only the model's scale. */
static void step_past(strategy *self, event stall)
{
    handover found = strategy_findings(self);
    bool keeps_scale = stall.obstacle == OBSTACLE_KINK || stall.smooth;
    for (int i = 0; keeps_scale && i < self->ground->space.dimension; i++)
        self->steps[i] = smaller(FRESH_STEPS * found.steps[i], self->steps[i]);
    if (has_constraints(self))
        incumbent_restore(&self->incumbent);
    leave_models(self, stall.obstacle == OBSTACLE_VALLEY ? found : NO_MODEL, false);
}

/* The models begin again from a point nearby. */
static void restart_models(strategy *self)
{
    ground *ground = self->ground;
    double *x = ground->current.point;
    random_normal(&ground->rng, ground->space.dimension, self->scratch);
    for (int i = 0; i < ground->space.dimension; i++) {
        x[i] += RESTART_SHARE * self->steps[i] * self->scratch[i];
        space_reflect(&ground->space, i, &x[i]);
    }
    ground_lead_from_current(ground, ground->current.outputs[0] = HUGE_VAL);
    self->stage = STAGE_START;
    start_begin(&self->start);
}

/* Under constraints the later searches are dear, so the models get a second turn. On a kink that
 * verifies the first. Elsewhere a long step may have led into a dead end, or a few wild values may
 * have spoilt the fit. */
static qnes_status model_past(strategy *self, event stall)
{
    double value = self->ground->current.outputs[0];
    bool is_kink = stall.obstacle == OBSTACLE_KINK;
    if (is_kink && fabs(value - self->stall_value) <= SAME_KINK * fabs(value))
        return QNES_STAGNATED;
    if (stall.obstacle == OBSTACLE_WALL || !incumbent_is_feasible(&self->incumbent) ||
        value > self->stall_value)
        incumbent_restore(&self->incumbent);
    self->stall_value = is_kink ? smaller(value, self->stall_value) : self->stall_value;
    self->met_kink = self->met_kink || is_kink;
    share_steps(self, RETURN_STEP_SHARE);
    model_forget(&self->model);
    if (++self->stalls > (self->met_kink ? KINK_TURNS : 1))
        leave_models(self, NO_MODEL, false);
    else if (self->met_kink)
        restart_models(self);
    else
        begin_first_search(self);
    return QNES_OK;
}

/* Noise leaves a model worth keeping. A wall or a kink leaves it bent out of shape. */
static void evolve_past(strategy *self, obstacle obstacle)
{
    int d = self->ground->space.dimension;
    if (self->evolved && (obstacle == OBSTACLE_WALL || self->iterations <= larger(d, SHORT_TURN))) {
        self->patience = (int)smaller(2 * self->patience, MAX_PATIENCE);
        resume_evolution(self, 1);
        return;
    }
    /* Secant steps can jam anywhere on a wall, so a restart's steps are too short to test them. */
    bool starts_over = obstacle == OBSTACLE_WALL && self->secant_has_claimed;
    const double *first_steps = starts_over ? self->ground->space.step : self->steps;
    for (int i = 0; i < d; i++)
        self->scratch[i] =
            clamp(fabs(self->ground->leader.point[i]), LEAST_STEP_SHARE * first_steps[i],
                  GREATEST_STEP_SHARE * first_steps[i]);
    begin_evolution(self, obstacle == OBSTACLE_NOISE ? strategy_findings(self) : NO_MODEL,
                    self->scratch);
}

/* A wide search is never overdue: secant steps would end it in the nearest basin. */
static bool secant_is_due(const strategy *self)
{
    bool invited = self->iterations >= self->patience &&
                   self->evolution.step_switch.newton_rate > INVITING_RATE;
    bool overdue = self->iterations >= OVERDUE * self->patience && !self->outset.wide;
    return self->variant == QNES_VARIANT_DEFAULT && (invited || overdue) &&
           self->ground->leader.value < self->turn_value && strategy_findings(self).factor;
}

static void restart_from_perturbation(strategy *self)
{
    self->evolved = false;
    self->patience = FIRST_PATIENCE;
    vector_copy(self->ground->space.dimension, self->verification.steps, self->steps);
    begin_secant(self, NO_MODEL);
}

/* An ending that has not passed the stopping test is verified first. */
static qnes_status end_or_verify(strategy *self, event event)
{
    handover found = strategy_findings(self);
    found.noise = self->noise;
    if (self->ground->leader.value < FAR_BELOW / DBL_EPSILON && !has_constraints(self))
        event.kind = EVENT_CLAIMED; /* rounding may hide a further fall from a narrow test */

    qnes_status ending = verification_judge(&self->verification, event, found);
    bool holds = event.kind == EVENT_PROVED && event.smooth && ending != QNES_STAGNATED;
    self->quality = holds ? QNES_HESSIAN_ROUGH : QNES_HESSIAN_UNRELIABLE;
    if (ending == QNES_OK && self->variant != QNES_VARIANT_DEFAULT) {
        resume_evolution(self, WIDENING);
    } else if (ending == QNES_OK) {
        self->secant_has_claimed = self->stage == STAGE_SECANT;
        self->stage = STAGE_VERIFICATION;
    }
    return ending;
}

/* A round that cannot be the last needs no proof of its minimum. */
static qnes_status end_round(strategy *self, event event)
{
    qnes_status ending =
        self->ground->tolerance.interim > 0 ? event.ending : end_or_verify(self, event);
    if (ending == QNES_OK)
        return QNES_OK;
    if (strategy_is_constrained(self))
        self->quality = QNES_HESSIAN_UNRELIABLE;
    self->stage = STAGE_SLOPES;
    self->outset.wide = false;
    self->outset.doublings = 0;
    ending = lagrangian_end_round(&self->lagrangian, ending);
    share_steps(self, self->lagrangian.step_share);
    /* The rounds take the constraints for smooth, and the models have found that they are not. */
    return ending > QNES_OK && self->stalls > 0 && strategy_is_constrained(self) ? QNES_STAGNATED
                                                                                 : ending;
}

static qnes_status end_hessian(strategy *self, bool agreed)
{
    self->quality = agreed ? QNES_HESSIAN_REFINED : QNES_HESSIAN_UNRELIABLE;
    return QNES_PRECISION_REACHED;
}

/* Every hand-over. Returns the ending of the local search, or QNES_OK. */
static qnes_status hand_over(strategy *self, event event)
{
    bool has_stalled = event.kind == EVENT_STALLED;
    self->was_rough = self->was_rough || event.kind == EVENT_CLAIMED ||
                      (has_stalled && event.obstacle != OBSTACLE_VALLEY);
    self->met_wall = self->met_wall || (has_stalled && event.obstacle == OBSTACLE_WALL &&
                                        self->stage == STAGE_SECANT);
    if (event.kind == EVENT_GO_ON) {
        if (self->stage == STAGE_EVOLUTION && event.step && secant_is_due(self))
            begin_secant(self, strategy_findings(self));
        return QNES_OK;
    }
    switch (self->stage) {
    case STAGE_START:
        if (event.kind == EVENT_EXHAUSTED || self->ground->space.dimension == 0)
            return event.kind == EVENT_EXHAUSTED ? QNES_NOT_EVALUABLE : QNES_XTOL_REACHED;
        begin_first_search(self);
        break;
    case STAGE_MODEL:
        if (event.kind == EVENT_PROVED || (!has_stalled && !has_constraints(self)))
            return end_or_verify(self, event);
        if (has_constraints(self) &&
            (model_is_constrained(&self->model) || !incumbent_is_feasible(&self->incumbent)))
            return model_past(self, event);
        if (ground_is_structured(self->ground) && event.obstacle == OBSTACLE_WALL &&
            self->stalls++ < WALL_TURNS)
            begin_first_search(self);
        else
            step_past(self, event);
        break;
    case STAGE_SLOPES:
        begin_descent(self);
        break;
    case STAGE_SECANT:
    case STAGE_EVOLUTION:
        if (self->stage == STAGE_SECANT && event.ending == QNES_STAGNATED && self->met_wall) {
            evolve_past(self, OBSTACLE_WALL); /* what it has taken for noise */
            break;
        }
        if (!has_stalled)
            return has_constraints(self) ? end_round(self, event) : end_or_verify(self, event);
        evolve_past(self, event.obstacle);
        break;
    case STAGE_VERIFICATION:
        restart_from_perturbation(self);
        break;
    case STAGE_HESSIAN:
        return end_hessian(self, event.kind == EVENT_PROVED);
    }
    return QNES_OK;
}

void strategy_propose(strategy *self, batch *batch)
{
    switch (self->stage) {
    case STAGE_START:
        start_propose(&self->start, batch);
        break;
    case STAGE_MODEL:
        model_propose(&self->model, batch);
        break;
    case STAGE_SLOPES:
        lagrangian_propose_slopes(&self->lagrangian, batch);
        break;
    case STAGE_SECANT:
        secant_propose(&self->secant, batch);
        break;
    case STAGE_EVOLUTION:
        evolution_propose(&self->evolution, batch);
        break;
    case STAGE_VERIFICATION:
        verification_propose(&self->verification, batch);
        break;
    case STAGE_HESSIAN:
        hessian_estimate_propose(&self->hessian, batch);
        break;
    }
}

static event absorb(strategy *self, const batch *batch)
{
    switch (self->stage) {
    case STAGE_START:
        return start_absorb(&self->start);
    case STAGE_MODEL:
        return model_absorb(&self->model, batch);
    case STAGE_SLOPES:
        lagrangian_absorb_slopes(&self->lagrangian, batch);
        return (event){.kind = EVENT_READY};
    case STAGE_SECANT:
        return secant_absorb(&self->secant, batch);
    case STAGE_EVOLUTION:
        return evolution_absorb(&self->evolution, batch);
    case STAGE_VERIFICATION:
        return verification_absorb(&self->verification, batch);
    case STAGE_HESSIAN:
        return hessian_estimate_absorb(&self->hessian, batch);
    }
    return GO_ON;
}

/* Gives the batch the one value that the stage is to see. False if a round must begin again. */
static bool follow(strategy *self, batch *batch)
{
    ground *ground = self->ground;
    if (has_constraints(self))
        incumbent_absorb(&self->incumbent, batch);
    if (!has_constraints(self) || self->stage == STAGE_START) {
        ground_follow(ground, batch);
    } else if (self->stage == STAGE_HESSIAN) {
        for (int k = 0; k < batch->count; k++)
            batch->values[k] = constraints_lagrangian(&ground->constraints, batch->values[k],
                                                      batch_constraints(batch, k));
    } else if (self->stage != STAGE_MODEL && self->stage != STAGE_SLOPES) {
        return lagrangian_follow(&self->lagrangian, batch);
    }
    return true;
}

/* Whether the search has gone to the end of the range of numbers, where no bound is. */
static bool is_past_horizon(const strategy *self)
{
    const space *space = &self->ground->space;
    int d = space->dimension;
    double horizon = space->horizon;
    if (has_constraints(self)) {
        double steps = vector_norm(d, self->outset.steps);
        if (model_is_available(&self->model))
            steps = larger(vector_norm(d, self->model.design.steps), steps);
        horizon = CONSTRAINED_HORIZON * (self->horizon + steps);
        if (self->ground->current.outputs[0] > FAR_BELOW) /* it may be on its way to them */
            horizon *= CONSTRAINED_HORIZON;
    }
    for (int i = 0; i < d; i++) {
        double x = self->ground->current.point[i];
        bool is_open = isinf(x > 0 ? space->upper[i] : space->lower[i]);
        if (is_open && (fabs(x) > horizon || fabs(x) * space->unit[i] >= DBL_MAX))
            return true;
    }
    return false;
}

/* QNES_OK unless the search has run away. */
static qnes_status runaway(const strategy *self)
{
    const ground *ground = self->ground;
    double value = ground->current.outputs[0];
    bool is_feasible = constraints_hold_to_scale(&ground->constraints, ground->current.outputs + 1);
    if (value < BOTTOMLESS && is_feasible)
        return QNES_UNBOUNDED;
    if (ground->global || (value > FAR_BELOW && is_feasible) || !is_past_horizon(self))
        return QNES_OK;
    return is_feasible ? QNES_UNBOUNDED : QNES_STAGNATED;
}

/* Under constraints a search may end above a point that it has passed, or at none that is feasible.
 * Returns the ending if it stands. */
static qnes_status review(strategy *self, qnes_status ending)
{
    const ground *ground = self->ground;
    if (ground->global || ending < QNES_OK || ground->space.dimension == 0)
        return ending;
    bool is_restoring = self->modeller != STAGE_MODEL && self->lagrangian.restores;
    if (!incumbent_is_feasible(&self->incumbent) && !is_restoring &&
        !constraints_are_nearly_met(&ground->constraints, ground->current.outputs + 1)) {
        incumbent_restore(&self->incumbent);
        share_steps(self, RETURN_STEP_SHARE);
        leave_models(self, NO_MODEL, true);
        return QNES_OK;
    }
    if (is_restoring ? !incumbent_is_feasible(&self->incumbent)
                     : !incumbent_beats_current(&self->incumbent, ending))
        return is_restoring ? QNES_STAGNATED : ending;
    incumbent_restore(&self->incumbent);
    if (self->returns++ == MAX_RETURNS)
        return QNES_STAGNATED;
    model_forget(&self->model);
    begin_first_search(self);
    return QNES_OK;
}

event strategy_absorb(strategy *self, batch *batch)
{
    if (!follow(self, batch)) {
        begin_descent(self);
        return GO_ON;
    }
    event event = absorb(self, batch);
    self->iterations += event.step != NULL;
    if (event.kind != EVENT_GO_ON && self->stage == STAGE_SECANT)
        self->noise = strategy_findings(self).noise;
    qnes_status escape =
        self->stage == STAGE_HESSIAN || self->stage == STAGE_START ? QNES_OK : runaway(self);
    event.ending = escape != QNES_OK ? escape : hand_over(self, event);
    if (event.ending != QNES_OK && has_constraints(self) && self->stage != STAGE_HESSIAN)
        event.ending = review(self, event.ending);
    return event;
}

bool strategy_is_constrained(const strategy *self)
{
    const ground *ground = self->ground;
    const constraints *constraints = &ground->constraints;
    bool is_held = space_has_rows(&ground->space);
    for (int i = 0; i < constraints->count; i++)
        is_held = is_held || constraints->multipliers[i] != 0 ||
                  constraints_is_tight(constraints, i, ground->current.outputs[1 + i]);
    return is_held;
}

/* The later searches do not know which directions the constraints leave free. */
bool strategy_begin_hessian(strategy *self)
{
    ground *ground = self->ground;
    handover from = strategy_findings(self);
    if (strategy_is_constrained(self) && !(self->modeller == STAGE_MODEL && from.factor))
        return false;
    ground_lead_from_current(ground, constraints_lagrangian(&ground->constraints,
                                                            ground->current.outputs[0],
                                                            ground->current.outputs + 1));
    from.noise = self->modeller == STAGE_MODEL && strategy_is_constrained(self)
                     ? self->model.step.rounding
                     : 0;
    self->stage = STAGE_HESSIAN;
    self->modeller = STAGE_SECANT;
    hessian_estimate_begin(&self->hessian, at_leader(self, from, ground->space.step));
    return true;
}

const char *strategy_phase(const strategy *self)
{
    static const char *const NAMES[] = {
        [STAGE_START] = "start",         [STAGE_MODEL] = "model",
        [STAGE_SLOPES] = "newton",       [STAGE_SECANT] = "newton",
        [STAGE_EVOLUTION] = "evolution", [STAGE_VERIFICATION] = "newton",
        [STAGE_HESSIAN] = "refinement"};
    return NAMES[self->stage];
}
