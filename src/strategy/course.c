#include "course.h"

/* In units of the outset and its steps. Further out, rounding hides whether a constraint holds. */
static const double HORIZON = 1e12;

/* The first value is about 1 in the search's units. One that has not fallen this low shows no
 * unbounded f, however far the search has strayed. */
static const double RUNAWAY_VALUE = -20;

/* An ending is beaten by a feasible value that is lower by more than this share. */
static const double CLEARLY_LOWER = 1e-6;
enum {
    MAX_RETURNS = 2
};

/* A search that returns to an earlier point, or follows a stall, takes steps of this share of the
 * last one's. After a return they stay that short, or they would lead astray again. */
static const double RETURN_STEP_SHARE = 0.1;

int course_reserve(course *self, strategy *strategy, arena *memory)
{
    ground *ground = strategy->ground;
    int m = ground->constraints.count;
    int d = m > 0 ? ground->space.dimension : 0;
    self->ground = ground;
    self->strategy = strategy;
    evaluation_reserve(&self->here, d, m, memory);
    evaluation_reserve(&self->lowest, d, m, memory);
    evaluation_reserve(&self->sample, d, m, memory);
    gauge_reserve(&self->gauge, ground, &self->here, memory);
    lagrangian_reserve(&self->lagrangian, strategy, &self->here, memory);
    self->has_models = d > 0 && strategy->variant == QNES_VARIANT_DEFAULT && sqp_suits(ground);
    return self->has_models ? sqp_reserve(&self->sqp, ground, &self->here, memory) : d;
}

static void set_horizon(course *self, const double *origin)
{
    int d = self->ground->space.dimension;
    self->horizon = HORIZON * (vector_norm(d, origin) + vector_norm(d, self->outset.steps));
}

void course_begin(course *self, outset outset, const double *constraints)
{
    ground *ground = self->ground;
    int d = ground->space.dimension;
    int m = ground->constraints.count;
    strategy_begin(self->strategy, outset);
    self->stage = m > 0 ? COURSE_START : COURSE_UNCONSTRAINED;
    if (m == 0)
        return;
    self->outset = outset;
    self->stalls = self->returns = 0;
    self->gauging = ground->global ? GAUGING_DONE : GAUGING_DUE;
    set_horizon(self, outset.point);
    self->here.values[0] = outset.value;
    vector_copy(d, outset.point, self->here.point);
    vector_copy(m, constraints, self->here.values + 1);
    ground->tolerance.interim = 0;
    constraints_begin(&ground->constraints);
    evaluation_copy(&self->lowest, d, m, &self->here);
}

static void begin_lagrangian(course *self, double step_share)
{
    constraints *constraints = &self->ground->constraints;
    vector_zero(constraints->count, constraints->multipliers);
    self->stage = COURSE_LAGRANGIAN;
    lagrangian_begin(&self->lagrangian, self->outset, step_share);
}

static void begin_search(course *self)
{
    double step_share = pow(RETURN_STEP_SHARE, self->returns);
    if (self->has_models && !self->outset.wide) {
        self->stage = COURSE_MODELS;
        sqp_begin(&self->sqp, self->outset.steps, step_share, self->returns > 0);
    } else {
        begin_lagrangian(self, step_share);
    }
}

void course_propose(course *self, batch *batch)
{
    if (self->gauging == GAUGING_UNDER_WAY) {
        gauge_propose(&self->gauge, batch);
        return;
    }
    switch (self->stage) {
    case COURSE_UNCONSTRAINED:
        strategy_propose(self->strategy, batch);
        break;
    case COURSE_START:
        start_propose(&self->strategy->start, batch);
        break;
    case COURSE_MODELS:
        sqp_propose(&self->sqp, batch);
        break;
    case COURSE_LAGRANGIAN:
        lagrangian_propose(&self->lagrangian, batch);
        break;
    }
}

static event absorb_start(course *self, const batch *batch)
{
    int leading = ground_follow(self->ground, batch);
    if (leading >= 0)
        evaluation_read(&self->here, batch, leading);
    event event = start_absorb(&self->strategy->start);
    if (event.kind == EVENT_EXHAUSTED)
        event.ending = QNES_NOT_EVALUABLE;
    else if (event.kind == EVENT_READY && self->ground->space.dimension == 0)
        event.ending = QNES_XTOL_REACHED;
    else if (event.kind == EVENT_READY)
        begin_search(self);
    return event;
}

static double violation(const course *self, const evaluation *at)
{
    return isfinite(at->values[0])
               ? constraints_violation(&self->ground->constraints, at->values + 1, NULL)
               : HUGE_VAL;
}

static void return_to_lowest(course *self)
{
    const ground *ground = self->ground;
    evaluation_copy(&self->here, ground->space.dimension, ground->constraints.count, &self->lowest);
}

static void take_note(course *self, const batch *batch)
{
    ground *ground = self->ground;
    evaluation *sample = &self->sample;
    for (int i = 0; i < batch->count; i++) {
        evaluation_read(sample, batch, i);
        constraints_see(&ground->constraints, &ground->space, &self->here, sample);
        double its = violation(self, sample);
        if (its < violation(self, &self->lowest) ||
            (its == 0 && sample->values[0] < self->lowest.values[0]))
            evaluation_read(&self->lowest, batch, i);
    }
}

/* Whether the run's answer would be a point that the search has merely passed. */
static bool is_beaten(const course *self, qnes_status ending)
{
    const ground *ground = self->ground;
    const constraints *constraints = &ground->constraints;
    const double *here = self->here.values;
    const double *lowest = self->lowest.values;
    if (violation(self, &self->lowest) > 0)
        return false;
    if (!constraints_are_nearly_met(constraints, here + 1))
        return true;
    if (ending == QNES_STAGNATED) /* under noise, some value is always lower by luck */
        return false;
    double lead = here[0] - lowest[0] - CLEARLY_LOWER * fabs(here[0]);
    for (int i = 0; i < constraints->count; i++)
        lead -= 2 * fabs(constraints->multipliers[i]) *
                (fabs(here[1 + i]) + fabs(constraints_excess(constraints, i, lowest[1 + i])));
    double *change = self->strategy->scratch;
    vector_add(ground->space.dimension, self->here.point, -1, self->lowest.point, change);
    return lead > 0 && !tolerance_met(&ground->tolerance, self->here.point, change, here[0], lead);
}

static qnes_status end_or_return(course *self, qnes_status ending)
{
    if (self->ground->global || !is_beaten(self, ending))
        return ending;
    bool has_fallen = self->here.values[0] <= self->lowest.values[0];
    return_to_lowest(self);
    if (self->returns++ == MAX_RETURNS)
        return ending == QNES_UNBOUNDED && has_fallen ? ending : QNES_STAGNATED;
    begin_search(self);
    return QNES_OK;
}

/* A few wild values may have spoilt the models, so they get a second turn without them. If no
 * point has been feasible, a long step may have led into a dead end. */
static void go_past_stall(course *self)
{
    if (violation(self, &self->lowest) > 0)
        return_to_lowest(self);
    if (self->stalls++ == 0)
        sqp_begin(&self->sqp, self->outset.steps, RETURN_STEP_SHARE, false);
    else
        begin_lagrangian(self, RETURN_STEP_SHARE);
}

static bool has_run_away(const course *self)
{
    const space *space = &self->ground->space;
    if (self->here.values[0] > RUNAWAY_VALUE && violation(self, &self->here) == 0)
        return false;
    for (int j = 0; j < space->dimension; j++) {
        double x = self->here.point[j];
        if (fabs(x) > self->horizon && isinf(x > 0 ? space->upper[j] : space->lower[j]))
            return true;
    }
    return false;
}

/* The search waits meanwhile, and begins again only if a step has changed. */
static event absorb_gauge(course *self, const batch *batch)
{
    if (!gauge_absorb(&self->gauge, batch))
        return GO_ON;
    self->gauging = GAUGING_DONE;
    if (self->gauge.has_widened) {
        set_horizon(self, self->here.point);
        begin_search(self);
    }
    return GO_ON;
}

event course_absorb(course *self, batch *batch)
{
    if (self->stage == COURSE_UNCONSTRAINED)
        return strategy_absorb(self->strategy, batch);
    take_note(self, batch);
    if (self->stage == COURSE_START)
        return absorb_start(self, batch);
    if (self->gauging == GAUGING_UNDER_WAY)
        return absorb_gauge(self, batch);
    if (self->gauging == GAUGING_DUE)
        self->gauging = gauge_begin(&self->gauge, batch) ? GAUGING_DONE : GAUGING_UNDER_WAY;
    bool is_modelling = self->stage == COURSE_MODELS;
    event event =
        is_modelling ? sqp_absorb(&self->sqp, batch) : lagrangian_absorb(&self->lagrangian, batch);
    if (is_modelling && event.kind == EVENT_STALLED)
        go_past_stall(self);
    if (has_run_away(self))
        event.ending = self->here.values[0] > RUNAWAY_VALUE ? QNES_STAGNATED : QNES_UNBOUNDED;
    if (event.ending != QNES_OK)
        event.ending = end_or_return(self, event.ending);
    return event;
}

leader course_result(const course *self)
{
    if (self->stage == COURSE_UNCONSTRAINED)
        return self->ground->leader;
    bool feasible = constraints_are_nearly_met(&self->ground->constraints, self->here.values + 1);
    return (leader){self->here.point, feasible ? self->here.values[0] : HUGE_VAL};
}

const char *course_phase(const course *self)
{
    return self->stage == COURSE_MODELS ? "model" : strategy_phase(self->strategy);
}
