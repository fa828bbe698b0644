#include "newton.h"

#include "../solver.h"
#include "bounds.h"
#include "scaling.h"

/* A sample of the frame replaces the line search's point only if it is lower by this much noise. */
static const double LUCK = 6;

int newton_max_batch(int dimension, size_t workers)
{
    double surveyed = smaller(dimension, SURVEY_MAX_DIMENSION);
    double frame = larger(2 * dimension, surveyed * (surveyed - 1) / 2);
    return (int)larger(larger(frame, NOISE_SAMPLES), line_search_width(workers));
}

void newton_reserve(newton *self, int dimension, const qnes_settings *settings, arena *memory)
{
    self->x = arena_doubles(memory, (size_t)dimension);
    self->scratch = arena_doubles(memory, (size_t)dimension);
    model_reserve(&self->model, dimension, memory);
    frame_reserve(&self->frame, dimension, memory);
    survey_reserve(&self->survey, dimension, settings->refine_hessian, memory);
    line_search_reserve(&self->line, dimension, settings->workers, memory);
    valley_reserve(&self->valley, dimension, memory);
}

double newton_span(const qnes_solver *solver)
{
    const newton *self = &solver->newton;
    double span = HUGE_VAL;
    for (int i = 0; i < solver->space.dimension; i++) {
        double size = larger(fabs(self->x[i]), solver->space.step[i]);
        span = smaller(size / model_speed(&self->model, i), span);
    }
    return span;
}

static void move_to_leader(qnes_solver *solver)
{
    vector_copy(solver->space.dimension, solver->leader, solver->newton.x);
    solver->newton.value = solver->leader_value;
}

static void reset(qnes_solver *solver, double reach)
{
    newton *self = &solver->newton;
    move_to_leader(solver);
    self->steps = 0;
    self->secant.valid = false;
    self->ending = (ending){0};
    pace_reset(&self->pace, reach);
    setback_reset(&self->setback, self->value);
    valley_reset(&self->valley);
}

void newton_begin(qnes_solver *solver)
{
    reset(solver, 0);
    newton_sample(solver, FRAME_FIRST);
}

void newton_resume(qnes_solver *solver, double reach)
{
    reset(solver, reach);
    newton_sample(solver, FRAME_ONE_SIDED);
}

static void sample_first_frame(qnes_solver *solver)
{
    newton *self = &solver->newton;
    model_set_axes(&self->model, solver->strategy.steps);
    noise_begin_search(&self->noise, self->value);
    self->kind = FRAME_FIRST;
    frame_begin(solver, pace_plan_first_frame(self->value), setback_vet_first_frame);
}

void newton_sample(qnes_solver *solver, frame_kind kind)
{
    newton *self = &solver->newton;
    if (kind == FRAME_FIRST) {
        sample_first_frame(solver);
        return;
    }
    noise_update(solver);
    frame_plan plan = pace_plan_frame(solver, &kind);
    self->kind = kind;
    bounds_hold(&self->model, &solver->space, self->x, plan.radius);
    secant_align(&self->secant, &self->model);
    if (kind == FRAME_SURVEY)
        survey_begin(solver, plan, setback_vet_frame);
    else
        frame_begin(solver, plan, setback_vet_frame);
}

static void update_model(qnes_solver *solver)
{
    newton *self = &solver->newton;
    if (self->kind == FRAME_FIRST) {
        self->pace.reach = scaling_calibrate(&self->model, &self->frame, self->noise.level);
    } else if (self->kind == FRAME_SURVEY) {
        survey_adopt(solver);
    } else {
        secant_update(&self->secant, &self->model, &self->frame, self->scratch);
        /* Curvatures taken across kinks would shrink Z until no step is left. */
        if (pace_is_smooth(&self->pace) || noise_is_loud(&self->noise))
            scaling_adjust(&self->model, &self->frame, self->noise.level);
    }
    bounds_release(&self->model, &solver->space, self->x);
}

static void aim(qnes_solver *solver, double share)
{
    newton *self = &solver->newton;
    model *model = &self->model;
    line_search *line = &self->line;
    self->share = share;
    bounds_plan_step(model, &solver->space, self->x, share, line->target, self->scratch);
    vector_add(model->dimension, line->target, -1, self->x, line->direction);
    line->slope = vector_dot(model->dimension, model->gradient, model->step);
    solver_show_step(solver, line->direction);
}

/* Moves to the line search's best point, or to a sample of the frame that is better still. True in
 * the first case. */
static bool advance(qnes_solver *solver)
{
    newton *self = &solver->newton;
    int d = solver->space.dimension;
    trial best = line_search_best(&self->line);
    double decrease = self->value - best.value;
    double lucky_leader = solver->leader_value + LUCK * self->noise.level;
    if (decrease > self->noise.level && !self->line.walled)
        pace_note_share(&self->pace, best.length * self->share);
    self->secant.valid = false;
    if (best.length == 0 || best.value > lucky_leader) {
        if (self->value > lucky_leader)
            move_to_leader(solver);
        return false;
    }
    line_search_point(solver, best.length, self->x);
    self->value = best.value;
    vector_scale(d, best.length, self->model.step);
    self->pace.reach = vector_norm(d, self->model.step);
    self->secant = (secant){.valid = self->line.purpose != LINE_ESCAPE &&
                                     self->pace.reach > sqrt(self->noise.level),
                            .exact = self->kind != FRAME_FIRST && self->line.slack == 0,
                            .decrease = decrease};
    return true;
}

static void after_line_search(qnes_solver *solver)
{
    newton *self = &solver->newton;
    double before = self->value;
    bool followed = advance(solver);
    if (ending_take_over(solver, before - self->value, followed) || setback_take_over(solver))
        return;
    if (!followed)
        newton_sample(solver, FRAME_MIRRORED);
    else if (ending_is_in_sight(solver, before - self->value))
        newton_sample(solver, FRAME_SURVEY);
    else
        newton_sample(solver, pace_choose_frame(solver));
}

static void after_leap(qnes_solver *solver)
{
    newton *self = &solver->newton;
    trial landing = self->valley.landing;
    if (landing.length == 0) {
        line_search_begin(solver, LINE_DESCEND, after_line_search);
        return;
    }
    valley_point(solver, landing.length, self->x);
    self->pace.reach = larger(self->pace.reach, sqrt(2 * fabs(self->value - landing.value)));
    self->value = landing.value;
    self->secant.valid = false;
    self->ending = (ending){0};
    newton_sample(solver, FRAME_ONE_SIDED);
}

static void search(qnes_solver *solver)
{
    newton *self = &solver->newton;
    bool small = ending_foresee(solver);
    if (small && self->kind == FRAME_SURVEY && self->survey.saddle) {
        survey_tilt(solver);
        aim(solver, 1);
        line_search_begin(solver, LINE_ESCAPE, after_line_search);
    } else if (small) {
        line_search_begin(solver, LINE_POLISH, after_line_search);
    } else if (valley_note(solver)) {
        valley_begin_leap(solver, after_leap);
    } else {
        line_search_begin(solver, LINE_DESCEND, after_line_search);
    }
}

void newton_step(qnes_solver *solver)
{
    newton *self = &solver->newton;
    update_model(solver);
    self->steps++;
    solver->iterations++;
    double length = vector_norm(self->model.free, self->model.gradient);
    aim(solver, self->kind == FRAME_FIRST ? 1 : pace_trusted_share(&self->pace, length));
    self->predicted = -self->line.slope / self->share / 2;
    if (!isfinite(self->predicted + vector_norm(solver->space.dimension, self->line.direction)))
        strategy_after_stall(solver);
    else if (confirm_has_returned(solver))
        confirm_accept(solver);
    else
        search(solver);
}
