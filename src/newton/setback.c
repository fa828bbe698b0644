#include "setback.h"

#include "../solver.h"

/* A frame is a surprise if its gradient is this many times the last one and the latest step. */
static const double SURPRISE = 10;
enum {
    PROBE_WAIT = 10
};

/* A step is blocked if a wall leaves it less than this share of the Newton step. */
static const double BLOCKED_SHARE = 0.1;

/* Under noise, so many steps may pass without a record before one counts as a failure. */
enum {
    MAX_IDLE_STEPS = 2
};

/* Each failure leads to a mirrored frame, and this many to evolution. */
enum {
    MAX_FAILURES = 3
};

/* After a mirrored frame has failed, the next is this much narrower. */
static const double RETREAT = 10;

/* Noise has drowned the first frame if its square root is this share of that frame's radius. */
static const double DROWNED_SHARE = 0.1;

/* A start is a penalty if no sample is higher, and one is this many times smaller. */
static const double PENALTY_RATIO = 1e6;

void setback_reset(setback *self, double value)
{
    *self = (setback){.record = value};
}

/* Differences from a penalty say nothing of f, so the search begins again at the best sample. */
void setback_vet_first_frame(qnes_solver *solver)
{
    const newton *newton = &solver->newton;
    bool rises = false;
    for (int j = 0; j < solver->space.dimension; j++)
        for (int k = 0; k < newton->frame.rays[j].count; k++)
            rises = rises || newton->frame.rays[j].rise[k] > 0;
    if (!rises && newton->value > PENALTY_RATIO * fabs(solver->leader_value))
        newton_begin(solver);
    else
        newton_step(solver);
}

static void after_surprise(qnes_solver *solver)
{
    const newton *newton = &solver->newton;
    bool drowned = newton->steps <= 2 &&
                   sqrt(newton->noise.level) > DROWNED_SHARE * newton->model.first_radius;
    if (newton->noise.has_risen)
        newton_sample(solver, drowned ? FRAME_FIRST : FRAME_MIRRORED);
    else
        newton_step(solver);
}

void setback_vet_frame(qnes_solver *solver)
{
    newton *newton = &solver->newton;
    setback *self = &newton->setback;
    const model *model = &newton->model;
    const ray *latest_step = &newton->frame.rays[0];
    double expected = larger(newton->pace.reach, vector_norm(model->free, model->gradient));
    bool steep = frame_slope_norm(&newton->frame, model->free) > SURPRISE * expected;
    /* No change at all along the latest step suggests that f is rounded. */
    bool mute = newton->steps > 0 && latest_step->count > 0 && latest_step->rise[0] == 0;
    bool due = --self->probe_wait < 0;
    if ((due && (steep || mute)) || (mute && newton->noise.has_risen)) {
        self->probe_wait = PROBE_WAIT;
        noise_begin_probe(solver, after_surprise);
    } else {
        newton_step(solver);
    }
}

/* A failure that new noise explains does not count. */
static void after_failure(qnes_solver *solver)
{
    newton *newton = &solver->newton;
    setback *self = &newton->setback;
    if (!newton->noise.has_risen && ++self->failures >= MAX_FAILURES) {
        strategy_after_stall(solver);
        return;
    }
    if (!newton->noise.has_risen && newton->kind != FRAME_ONE_SIDED)
        newton->pace.reach /= RETREAT;
    newton_sample(solver, FRAME_MIRRORED);
}

bool setback_take_over(qnes_solver *solver)
{
    newton *newton = &solver->newton;
    setback *self = &newton->setback;
    double share = line_search_best(&newton->line).length * newton->share;
    bool is_record = newton->value < self->record - newton->noise.level;
    self->record = smaller(newton->value, self->record);
    self->idle_steps = is_record ? 0 : self->idle_steps + 1;
    self->blocked = newton->line.walled && share < BLOCKED_SHARE;
    if (share > 0 && !self->blocked && self->idle_steps <= MAX_IDLE_STEPS) {
        self->failures = is_record ? 0 : self->failures;
        return false;
    }
    if (newton->kind == FRAME_FIRST)
        newton_sample(solver, FRAME_MIRRORED); /* so wide a frame may well mislead */
    else
        noise_begin_probe(solver, after_failure);
    return true;
}
