/* The order of the secant search's stages. Each function here sets the next, or reports an end. */
#include "secant.h"

int secant_reserve(secant *self, const ground *ground, arena *memory)
{
    valley_reserve(&self->valley, ground->space.dimension, memory);
    return iteration_reserve(&self->now, ground, memory);
}

void secant_forget_noise(secant *self)
{
    self->now.noise = (noise){0};
}

static event go_to(secant *self, secant_stage stage)
{
    self->stage = stage;
    return GO_ON;
}

static event sample(secant *self, frame_kind kind)
{
    iteration_begin_frame(&self->now, kind, self->first_steps);
    return go_to(self, SECANT_FRAME);
}

static event search_line(secant *self, line_purpose purpose)
{
    line_search_begin(&self->now.line, &self->now.metric, purpose, self->now.noise.level);
    return go_to(self, SECANT_LINE);
}

static event stall(secant *self)
{
    iteration *now = &self->now;
    obstacle roughness = noise_is_loud(&now->noise) ? OBSTACLE_NOISE : OBSTACLE_KINK;
    now->pace.reach = larger(now->pace.reach, now->frame.plan.radius);
    return (event){.kind = EVENT_STALLED,
                   .obstacle = self->setback.blocked ? OBSTACLE_WALL : roughness};
}

void secant_begin(secant *self, handover from, bool defers)
{
    iteration *now = &self->now;
    self->first_steps = from.steps;
    self->defers = defers;
    metric_take_over(&now->metric, from);
    if (from.noise > 0) {
        now->noise.measured = from.noise;
        now->noise.measured_at = fabs(from.value);
    }
    now->number = 0;
    now->update.valid = false;
    self->ending = (ending){0};
    pace_reset(&now->pace, from.radius);
    setback_reset(&self->setback, from.value);
    valley_reset(&self->valley);
    sample(self, from.factor ? FRAME_ONE_SIDED : FRAME_FIRST);
}

static event choose_line(secant *self)
{
    iteration *now = &self->now;

    if (!ending_foresee(&self->ending, now)) {
        if (!valley_note(&self->valley, &now->metric, now->update.valid, self->setback.record))
            return search_line(self, LINE_DESCEND);
        valley_begin_leap(&self->valley);
        return go_to(self, SECANT_LEAP);
    }
    return search_line(self, LINE_POLISH);
}

static event step(secant *self)
{
    event event = iteration_plan_step(&self->now) ? choose_line(self) : stall(self);
    event.step = self->now.line.direction;
    return event;
}

static event after_frame(secant *self)
{
    const leader *leader = &self->now.ground->leader;
    if (self->now.kind != FRAME_FIRST)
        return setback_doubts_frame(&self->setback, &self->now) ? go_to(self, SECANT_FRAME_PROBE)
                                                                : step(self);
    if (!setback_is_on_penalty(&self->now))
        return step(self);
    handover best = {.point = leader->point, .value = leader->value, .steps = self->first_steps};
    secant_begin(self, best, self->defers);
    return GO_ON;
}

static event after_frame_probe(secant *self)
{
    return self->now.noise.has_risen ? sample(self, FRAME_MIRRORED) : step(self);
}

static event after_step_probe(secant *self)
{
    return setback_gives_up(&self->setback, &self->now) ? stall(self)
                                                        : sample(self, FRAME_MIRRORED);
}

static event after_small_step(secant *self, qnes_status status)
{
    iteration *now = &self->now;
    ending_verdict verdict = ending_note_small_step(&self->ending, now);
    if (status == QNES_STAGNATED && self->defers && ending_is_too_wide(now))
        return stall(self);
    /* Steps that a wall has cut short are small wherever they are taken. */
    if (verdict == ENDING_CLAIMED && self->setback.blocked)
        return stall(self);
    if (verdict == ENDING_PROVED || verdict == ENDING_CLAIMED)
        return (event){.kind = verdict == ENDING_PROVED ? EVENT_PROVED : EVENT_CLAIMED,
                       .ending = status,
                       .smooth = !ending_is_too_wide(now)};
    return sample(self, verdict == ENDING_WANTS_TEST ? FRAME_TEST : FRAME_ONE_SIDED);
}

static event after_line(secant *self)
{
    iteration *now = &self->now;
    double before = now->metric.value;
    bool followed = iteration_advance(now);
    double decrease = before - now->metric.value;
    qnes_status status = ending_outcome(&self->ending, now, decrease, followed);
    if (status != QNES_OK && setback_doubts_ending(&self->setback, now))
        return go_to(self, SECANT_STEP_PROBE);
    if (status != QNES_OK)
        return after_small_step(self, status);
    /* A first frame is so wide that it may well mislead. */
    bool has_failed = setback_has_failed(&self->setback, now);
    if (setback_is_hopeless(&self->setback))
        return stall(self);
    if (has_failed)
        return now->kind == FRAME_FIRST ? sample(self, FRAME_MIRRORED)
                                        : go_to(self, SECANT_STEP_PROBE);
    if (!followed)
        return sample(self, FRAME_MIRRORED);

    bool workers_to_spare = now->ground->workers >= 2 * (size_t)now->metric.dimension;
    return sample(self, pace_choose_frame(&now->pace, workers_to_spare));
}

static event after_leap(secant *self)
{
    iteration *now = &self->now;
    metric *metric = &now->metric;
    trial landing = self->valley.landing;
    if (landing.length == 0)
        return search_line(self, LINE_DESCEND);
    valley_point(&self->valley, metric->space, landing.length, metric->x);
    now->pace.reach = larger(now->pace.reach, sqrt(2 * fabs(metric->value - landing.value)));
    metric->value = landing.value;
    now->update.valid = false;
    self->ending = (ending){0};
    return sample(self, FRAME_ONE_SIDED);
}

void secant_propose(secant *self, batch *batch)
{
    iteration *now = &self->now;
    if (self->stage == SECANT_FRAME)
        frame_propose(&now->frame, batch);

    else if (self->stage == SECANT_LINE)
        line_search_propose(&now->line, &now->metric, batch);
    else if (self->stage == SECANT_LEAP)
        valley_propose(&self->valley, &now->metric, batch);
    else
        noise_propose(&now->metric, now->frame.plan.radius, batch);
}

event secant_absorb(secant *self, const batch *batch)
{
    iteration *now = &self->now;
    metric *metric = &now->metric;
    double noise = now->noise.level;
    switch (self->stage) {
    case SECANT_FRAME:
        return frame_absorb(&now->frame, batch->values, NULL, noise) ? after_frame(self) : GO_ON;

    case SECANT_LINE:
        return line_search_absorb(&now->line, batch) ? after_line(self) : GO_ON;
    case SECANT_LEAP:
        return valley_absorb(&self->valley, metric, batch->values[0]) ? after_leap(self) : GO_ON;
    default:
        if (setback_closes_in(now, batch->values))
            return sample(self, FRAME_MIRRORED);
        noise_absorb(&now->noise, metric, batch->values, now->ground->finest_gap);
        noise_update(&now->noise, metric, now->pace.reach);
        return self->stage == SECANT_FRAME_PROBE ? after_frame_probe(self) : after_step_probe(self);
    }
}

handover secant_findings(const secant *self)
{
    const iteration *now = &self->now;
    const metric *metric = &now->metric;
    int d = metric->dimension;
    double reach = larger(now->pace.reach, sqrt(now->noise.level));
    for (int i = 0; i < d; i++)
        now->scratch[i] = reach * matrix_row_norm(d, d, metric->factor, i);
    return (handover){.point = metric->x,
                      .value = metric->value,
                      .steps = now->scratch,
                      .noise = now->noise.level,
                      .factor = metric->factor,
                      .scale = 1,
                      .radius = now->pace.reach,
                      .free = metric->free};
}
