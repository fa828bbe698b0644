#include "newton.h"

#include <float.h>

#include "../solver.h"
#include "bounds.h"
#include "scaling.h"

int newton_max_batch(int dimension, size_t workers)
{
    return (int)larger(larger(2 * dimension, SURVEY_MIN_BATCH), line_search_width(workers));
}

void newton_reserve(newton *self, int dimension, const qnes_settings *settings, arena *memory)
{
    self->x = arena_doubles(memory, (size_t)dimension);
    self->scratch = arena_doubles(memory, (size_t)dimension);
    model_reserve(&self->model, dimension, memory);
    valley_reserve(&self->valley, dimension, memory);
    frame_reserve(&self->frame, dimension, memory);
    survey_reserve(&self->survey, dimension, settings->refine_hessian, memory);
    line_search_reserve(&self->line, dimension, settings->workers, memory);
}

bool newton_seems_smooth(const newton *self)
{
    return self->pace > log((0.3));
}

static void after_frame(qnes_solver *solver);
static void after_line_search(qnes_solver *solver);

static double frame_radius(const newton *self, frame_kind kind, const double *steps)
{
    double floor = sqrt(self->noise.level);
    if (kind == FRAME_ONE_SIDED)
        return larger((1e-6) * self->reach, (10) * floor);
    return larger(smaller((0.01) * self->reach, (0.1) * model_span(&self->model, self->x, steps)),
                  (kind == FRAME_SURVEY ? (30) : (10)) * floor);
}

static void begin_frame(qnes_solver *solver, frame_kind kind)
{
    newton *self = &solver->newton;
    model *model = &self->model;
    noise_update(solver);
    if (kind == FRAME_ONE_SIDED &&
        frame_radius(self, kind, solver->space.step) > (0.03) * self->reach &&
        self->noise.measured > 0)
        kind = FRAME_MIRRORED;
    if (kind == FRAME_MIRRORED && model->free <= (0))
        kind = FRAME_SURVEY;
    double radius = frame_radius(self, kind, solver->space.step);
    bounds_hold(model, &solver->space, self->x, radius);
    if (kind == FRAME_SURVEY && model->free > SURVEY_MAX_DIMENSION)
        kind = FRAME_MIRRORED;
    secant_align(&self->secant, model);
    self->kind = kind;
    if (kind != FRAME_ONE_SIDED)
        self->mirror_wait = (int)(10);

    double slope = radius + self->reach + vector_norm(model->free, model->gradient);
    frame_plan plan = {.samples = kind == FRAME_ONE_SIDED ? 1 : 2,
                       .radius = radius,
                       .ceiling = larger((1e8) * slope * radius, (10) * fabs(self->value))};
    if (kind == FRAME_SURVEY)
        survey_begin(solver, plan, after_frame);
    else
        frame_begin(solver, plan, after_frame);
}

static void begin_at_leader(qnes_solver *solver)
{
    newton *self = &solver->newton;
    vector_copy(solver->space.dimension, solver->leader, self->x);
    self->value = solver->leader_value;
    self->secant.valid = false;
    valley_reset(&self->valley);
    self->record = self->value;
    self->idle = 0;
    self->pace = 0;
    self->last_decrease = 0;
    self->mirror_wait = (int)(6);
    self->probe_wait = 0;
    self->first_reach = HUGE_VAL;
    self->steps = 0;
    self->failures = 0;
    self->was_small = false;
    self->blocked = false;
}

static void begin_first_frame(qnes_solver *solver)
{
    newton *self = &solver->newton;
    matrix_set_diagonal(solver->space.dimension, solver->strategy.steps, self->model.factor);
    model_reset(&self->model);
    self->reach = 0;
    self->noise.level = larger(DBL_EPSILON * fabs(self->value), self->noise.measured);
    self->kind = FRAME_FIRST;
    double ceiling = self->value != 0 ? (10) * fabs(self->value) : HUGE_VAL;
    frame_plan plan = {.samples = 2, .radius = (1), .ceiling = ceiling, .blind = true};
    frame_begin(solver, plan, after_frame);
}

void newton_begin(qnes_solver *solver)
{
    begin_at_leader(solver);
    begin_first_frame(solver);
}

void newton_resume(qnes_solver *solver, double reach)
{
    begin_at_leader(solver);
    solver->newton.reach = reach;
    begin_frame(solver, FRAME_ONE_SIDED);
}

static void update_model(qnes_solver *solver)
{
    newton *self = &solver->newton;
    if (self->kind == FRAME_FIRST) {
        self->reach = self->first_reach =
            scaling_calibrate(&self->model, &self->frame, self->noise.level);
    } else if (self->kind == FRAME_SURVEY) {
        survey_adopt(solver);
    } else {
        bool kinked = secant_update(&self->secant, &self->model, &self->frame, self->scratch);
        if (kinked)
            self->mirror_wait += (int)(12);
        else
            scaling_adjust(&self->model, &self->frame, self->noise.level);
    }
    bounds_release(&self->model, &solver->space, self->x);
}

/* The share of the Newton step to try first. */
static double trusted_share(const newton *self)
{
    double length = vector_norm(self->model.free, self->model.gradient);
    double share = self->kind == FRAME_FIRST ? 1 : smaller((10) * self->reach / length, 1);
    return self->pace < log((0.5)) ? smaller(share, (2) * exp(self->pace)) : share;
}

/* The ending that would hold if x could move only `multiple` times the step that is tried. */
static qnes_status smallness(qnes_solver *solver, double multiple, double decrease)
{
    newton *self = &solver->newton;
    int d = solver->space.dimension;
    if (decrease <= (2) * (1 + d * (0.1)) * self->noise.level)
        return QNES_PRECISION_REACHED;
    if (!confirm_allows_ending(&solver->confirm, self->value, decrease))
        return QNES_OK;
    vector_copy(d, self->line.direction, self->scratch);
    vector_scale(d, multiple, self->scratch);
    return tolerance_met(&solver->tolerance, self->x, self->scratch, self->value, decrease);
}

static void plan_step(qnes_solver *solver)
{
    newton *self = &solver->newton;
    model *model = &self->model;
    line_search *line = &self->line;
    bounds_plan_step(model, &solver->space, self->x, self->share, line->target, self->scratch);
    vector_add(model->dimension, line->target, -1, self->x, line->direction);
    line->slope = vector_dot(model->dimension, model->gradient, model->step);
}

static void after_leap(qnes_solver *solver)
{
    newton *self = &solver->newton;
    if (self->valley.best_length == 0) {
        if (solver->leader_value < self->value) {
            solver->leader_value = self->value;
            vector_copy(solver->space.dimension, self->x, solver->leader);
        }
        line_search_begin(solver, (int)(8), after_line_search);
        return;
    }
    valley_point(solver, self->valley.best_length, self->x);
    self->reach = larger(self->reach, (1) * sqrt(2 * fabs(self->value - self->valley.landing)));
    self->value = self->valley.landing;
    self->secant.valid = false;
    self->was_small = false;
    self->last_decrease = 0;
    begin_frame(solver, FRAME_ONE_SIDED);
}

static void take_step(qnes_solver *solver)
{
    newton *self = &solver->newton;
    update_model(solver);
    self->steps++;
    solver->iterations++;
    self->share = trusted_share(self);
    plan_step(solver);
    self->predicted = -self->line.slope / self->share / 2;
    if (!isfinite(self->predicted + vector_norm(solver->space.dimension, self->line.direction))) {
        strategy_after_stall(solver);
        return;
    }
    if (confirm_has_returned(&solver->confirm, self->value, self->predicted)) {
        confirm_accept(solver);
        return;
    }
    self->small = smallness(solver, 1 / self->share, self->predicted);
    self->tilted = self->small != QNES_OK && self->kind == FRAME_SURVEY && self->survey.saddle;
    if (self->tilted) {
        self->share = 1;
        survey_tilt(solver);
        plan_step(solver);
    }
    solver_show_step(solver, self->line.direction);
    if (self->small == QNES_OK && valley_note(solver)) {
        valley_begin_leap(solver, after_leap);
        return;
    }
    line_search_begin(solver,
                      self->tilted             ? 3
                      : self->small != QNES_OK ? 1
                                               : (int)(8),
                      after_line_search);
}

static void begin_first_frame(qnes_solver *solver);

static void after_surprise_probe(qnes_solver *solver)
{
    newton *self = &solver->newton;
    if (!self->noise.has_risen)
        take_step(solver);
    else if (self->steps <= 2 && (10) * sqrt(self->noise.level) > self->first_reach)
        begin_first_frame(solver);
    else
        begin_frame(solver, FRAME_MIRRORED);
}

static void after_frame(qnes_solver *solver)
{
    newton *self = &solver->newton;
    const model *model = &self->model;
    double expected = larger(self->reach, vector_norm(model->free, model->gradient));
    bool surprise =
        self->kind != FRAME_FIRST && frame_slope_norm(&self->frame, model->free) > (10) * expected;
    bool mute = self->kind != FRAME_FIRST && self->steps > 0 && self->frame.rays[0].count > 0 &&
                self->frame.rays[0].rise[0] == 0 &&
                (self->noise.has_risen || self->probe_wait <= 0);
    if ((--self->probe_wait < 0 && surprise) || mute) {
        self->probe_wait = (int)(10);
        noise_begin_probe(solver, after_surprise_probe);
    } else {
        take_step(solver);
    }
}

static void after_failure_probe(qnes_solver *solver)
{
    newton *self = &solver->newton;
    if (!self->noise.has_risen && ++self->failures >= (3)) {
        strategy_after_stall(solver);
        return;
    }
    if (!self->noise.has_risen && self->kind != FRAME_ONE_SIDED)
        self->reach /= (10);
    begin_frame(solver, self->failures > (1) ? FRAME_SURVEY : FRAME_MIRRORED);
}

/* Moves to the best point of the line search, or to a sample of the frame that is better still.
 * False if the line search has not paid. */
static bool advance(qnes_solver *solver)
{
    newton *self = &solver->newton;
    int d = solver->space.dimension;
    trial best = self->line.trials[self->line.best];
    double decrease = self->value - best.value;
    bool paid = self->line.best > 0 && best.value <= solver->leader_value + (6) * self->noise.level;
    self->secant = (secant){.valid = paid && !self->tilted,
                            .exact = self->kind != FRAME_FIRST && self->line.slack == 0,
                            .decrease = decrease};
    if (paid) {
        line_search_point(solver, best.length, self->scratch);
        vector_copy(d, self->scratch, self->x);
        self->value = best.value;
        vector_scale(d, best.length, self->model.step);
        self->reach = vector_norm(d, self->model.step);
        self->secant.valid =
            self->secant.valid && self->reach * self->reach > (1) * self->noise.level;
    } else if (solver->leader_value < self->value - (6) * self->noise.level) {
        vector_copy(d, solver->leader, self->x);
        self->value = solver->leader_value;
    }
    if (decrease > self->noise.level && !self->line.walled)
        self->pace += (0.3) * (log(clamp(best.length * self->share, 1e-2, 10)) - self->pace);
    return paid;
}

static bool survey_pays(const qnes_solver *solver)
{
    int free = solver->newton.model.free;
    return free <= SURVEY_MAX_DIMENSION && free <= (3) + (0.5) * solver->newton.steps;
}

static void after_small_step(qnes_solver *solver, qnes_status ending)
{
    newton *self = &solver->newton;
    bool surveyed = self->kind == FRAME_SURVEY;
    bool can_survey = survey_pays(solver) && newton_seems_smooth(self);
    if (surveyed && self->survey.agreed &&
        (self->survey.resolved || (ending != QNES_PRECISION_REACHED && !(0))))
        confirm_proven(solver, ending);
    else if (self->was_small && (!can_survey || ++self->failures >= (3)))
        confirm_claim(solver, ending);
    else
        begin_frame(solver, can_survey                         ? FRAME_SURVEY
                            : newton_seems_smooth(self) && (0) ? FRAME_MIRRORED
                                                               : FRAME_ONE_SIDED);
    self->was_small = true;
}

static frame_kind next_kind(qnes_solver *solver, double decrease)
{
    newton *self = &solver->newton;
    double ratio = smaller(decrease / self->last_decrease, 1) * (1);
    if (!newton_seems_smooth(self))
        return FRAME_ONE_SIDED;
    if (ratio < 1 && survey_pays(solver) && self->kind != FRAME_SURVEY &&
        smallness(solver, sqrt(ratio), ratio * decrease) != QNES_OK)
        return FRAME_SURVEY;
    if (self->pace > log((2)))
        self->mirror_wait -= (3);
    bool free_of_charge = solver->settings.workers >= 2 * (size_t)solver->space.dimension && (1);
    return --self->mirror_wait <= 0 || free_of_charge ? FRAME_MIRRORED : FRAME_ONE_SIDED;
}

static void after_line_search(qnes_solver *solver)
{
    newton *self = &solver->newton;
    const line_search *line = &self->line;
    double before = self->value;
    double length = line->trials[line->best].length;
    bool paid = advance(solver);
    double decrease = larger(self->predicted, before - self->value);
    qnes_status ending = self->small;
    if (ending != QNES_OK && before - self->value > 2 * self->predicted + 4 * self->noise.level)
        ending = paid && !self->tilted
                     ? smallness(solver, larger(length, 1 / self->share), decrease)
                     : QNES_OK;
    if (ending != QNES_OK) {
        after_small_step(solver, ending);
        return;
    }
    self->was_small = false;
    bool blocked = line->walled && length * self->share < (0.1);
    self->blocked = blocked;
    bool record = self->value < self->record - self->noise.level;
    self->record = smaller(self->value, self->record);
    self->idle = record ? 0 : self->idle + 1;
    if (line->best > 0 && !blocked && self->idle <= (2)) {
        self->failures = record ? 0 : self->failures;
        frame_kind kind = paid ? next_kind(solver, decrease) : FRAME_MIRRORED;
        self->last_decrease = decrease;
        begin_frame(solver, kind);
    } else if (self->kind == FRAME_FIRST) {
        begin_frame(solver, FRAME_MIRRORED);
    } else {
        noise_begin_probe(solver, after_failure_probe);
    }
}
