#include "strategy.h"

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

/* The paper's variants test a claim without a push. Their σ is widened by this instead. */
static const double WIDENING = 100;

int strategy_reserve(strategy *self, ground *ground, const qnes_settings *settings, arena *memory)
{
    self->ground = ground;
    self->variant = settings->variant;
    self->scratch = arena_doubles(memory, (size_t)ground->space.dimension);
    self->steps = arena_doubles(memory, (size_t)ground->space.dimension);
    confirm_reserve(&self->confirm, ground, memory);
    push_reserve(&self->push, ground, memory);
    int start_points = start_reserve(&self->start, ground);
    bool models = self->variant == QNES_VARIANT_DEFAULT && !settings->restarts;
    int model_points = model_reserve(&self->model, ground, models, memory);
    int secant_points = secant_reserve(&self->secant, ground, settings->refine_hessian, memory);
    int offspring = evolution_reserve(&self->evolution, ground, settings, memory);
    return (int)larger(larger(start_points, model_points), larger(secant_points, offspring));
}

void strategy_begin(strategy *self, outset outset)
{
    ground *ground = self->ground;
    vector_copy(ground->space.dimension, outset.point, ground->leader.point);
    ground->leader.value = outset.value;
    self->outset = outset;
    self->noise = 0;
    self->secant_has_claimed = false;
    self->quality = QNES_HESSIAN_UNRELIABLE;
    self->stage = STAGE_START;
    confirm_reset(&self->confirm);
    secant_forget_noise(&self->secant);
    model_forget(&self->model);
    start_begin(&self->start);
}

void strategy_remember(strategy *self, const double *point, double value)
{
    model_remember(&self->model, point, value);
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

static void begin_secant(strategy *self, handover model)
{
    begin_turn(self, STAGE_SECANT);
    secant_begin(&self->secant, at_leader(self, model, self->outset.steps), !self->evolved);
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

/* From the start, or from where a push has landed. */
static void begin_first_search(strategy *self)
{
    self->evolved = false;
    self->patience = FIRST_PATIENCE;
    if (self->stage == STAGE_PUSH) {
        self->outset.steps = self->push.steps;
        begin_secant(self, self->ground->claim.keeps_model ? self->push.model : NO_MODEL);
    } else if (model_is_available(&self->model)) {
        begin_turn(self, STAGE_MODEL);
        model_begin(&self->model, self->outset.steps);
    } else if (self->variant == QNES_VARIANT_DEFAULT && !self->outset.wide) {
        begin_secant(self, NO_MODEL);
    } else {
        begin_evolution(self, NO_MODEL, self->outset.steps);
    }
}

/* The secant search keeps the model in a valley. Elsewhere it keeps only the model's scale. */
static void step_past(strategy *self, event stall)
{
    handover found = strategy_findings(self);
    for (int i = 0; i < self->ground->space.dimension; i++)
        self->steps[i] = smaller(FRESH_STEPS * found.steps[i], self->outset.steps[i]);
    if (stall.obstacle == OBSTACLE_KINK || stall.smooth)
        self->outset.steps = self->steps;
    begin_secant(self, stall.obstacle == OBSTACLE_VALLEY ? found : NO_MODEL);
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
    /* Secant steps can jam anywhere on a wall, so the push's steps are too short to test them. */
    bool starts_over = obstacle == OBSTACLE_WALL && self->secant_has_claimed;
    const double *first_steps = starts_over ? self->ground->space.step : self->outset.steps;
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

/* The one test of an ending. A claim that does not pass it yet is put to a trial. */
static qnes_status end_or_try(strategy *self, event event)
{
    handover found = strategy_findings(self);
    found.noise = self->noise;
    event.smooth = event.smooth && (event.kind == EVENT_PROVED || !self->evolved);
    qnes_status ending = confirm_judge(&self->confirm, event, found);
    if (ending != QNES_OK) {
        self->quality = self->confirm.model_holds ? QNES_HESSIAN_ROUGH : QNES_HESSIAN_UNRELIABLE;
    } else if (self->variant != QNES_VARIANT_DEFAULT) {
        resume_evolution(self, WIDENING);
    } else {
        self->secant_has_claimed = self->stage == STAGE_SECANT;
        self->stage = STAGE_PUSH;
        push_begin(&self->push, self->confirm.model_holds ? found : NO_MODEL, self->confirm.blur);
    }
    return ending;
}

static qnes_status end_refinement(strategy *self, bool agreed)
{
    self->quality = agreed ? QNES_HESSIAN_REFINED : QNES_HESSIAN_UNRELIABLE;
    return QNES_PRECISION_REACHED;
}

/* Every hand-over. Returns the ending of the local search, or QNES_OK. */
static qnes_status hand_over(strategy *self, event event)
{
    if (self->stage == STAGE_REFINEMENT && event.kind != EVENT_GO_ON)
        return end_refinement(self, event.kind == EVENT_PROVED);
    switch (event.kind) {
    case EVENT_GO_ON:
        if (self->stage == STAGE_EVOLUTION && event.step && secant_is_due(self))
            begin_secant(self, strategy_findings(self));
        return QNES_OK;
    case EVENT_READY:
        if (self->ground->space.dimension == 0)
            return QNES_XTOL_REACHED;
        begin_first_search(self);
        return QNES_OK;
    case EVENT_STALLED:
        if (self->stage == STAGE_MODEL)
            step_past(self, event);
        else
            evolve_past(self, event.obstacle);
        return QNES_OK;
    case EVENT_EXHAUSTED:
        return QNES_NOT_EVALUABLE;
    default:
        return end_or_try(self, event);
    }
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
    case STAGE_SECANT:
        secant_propose(&self->secant, batch);
        break;
    case STAGE_EVOLUTION:
        evolution_propose(&self->evolution, batch);
        break;
    case STAGE_PUSH:
        push_propose(&self->push, batch);
        break;
    case STAGE_REFINEMENT:
        refinement_propose(&self->refinement, batch);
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
    case STAGE_SECANT:
        return secant_absorb(&self->secant, batch);
    case STAGE_EVOLUTION:
        return evolution_absorb(&self->evolution, batch);
    case STAGE_PUSH:
        return push_absorb(&self->push, batch);
    case STAGE_REFINEMENT:
        return refinement_absorb(&self->refinement, batch);
    }
    return GO_ON;
}

event strategy_absorb(strategy *self, const batch *batch)
{
    event event = absorb(self, batch);
    self->iterations += event.step != NULL;
    if (event.kind != EVENT_GO_ON && self->stage == STAGE_SECANT)
        self->noise = strategy_findings(self).noise;
    event.ending = hand_over(self, event);
    return event;
}

void strategy_begin_refinement(strategy *self)
{
    handover from = at_leader(self, strategy_findings(self), self->ground->space.step);
    self->stage = STAGE_REFINEMENT;
    self->modeller = STAGE_SECANT;
    refinement_begin(&self->refinement, &self->secant.now, from);
}

const char *strategy_phase(const strategy *self)
{
    static const char *const NAMES[] = {
        [STAGE_START] = "start",   [STAGE_MODEL] = "model",
        [STAGE_SECANT] = "newton", [STAGE_EVOLUTION] = "evolution",
        [STAGE_PUSH] = "newton",   [STAGE_REFINEMENT] = "refinement"};
    return NAMES[self->stage];
}
