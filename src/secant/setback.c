#include "setback.h"

/* A frame is a surprise if its gradient is this many times the last one and the latest step. */
static const double SURPRISE = 10;
enum {
    PROBE_WAIT = 10
};

/* A step is blocked if a wall leaves it less than this share of the Newton step. */
static const double BLOCKED_SHARE = 0.1;

/* Steps of this share of the Newton step set no record, unless their gains grow by the factor. */
static const double CREEPING_SHARE = 1e-6;
static const double CREEPING_GROWTH = 2;

/* Under noise, so many steps may pass without a record before one counts as a failure. After the
 * second number no excuse is taken. */
enum {
    MAX_IDLE_STEPS = 2,
    HOPELESS_STEPS = 20
};

/* A step that gains this share of the tolerance on f, where the model promised more, is idle. */
static const double TRIFLING_SHARE = 1e-3;

/* A predicted decrease of this many noise levels must show, or there is more noise than is known.
 */
static const double CLEAR_PREDICTION = 100;

/* Each failure leads to a mirrored frame, and this many to a stall. */
enum {
    MAX_FAILURES = 3
};

/* After a mirrored frame has failed, the next is this much narrower. */
static const double RETREAT = 10;

/* A start is a penalty if no sample is higher, and one is this many times smaller. */
static const double PENALTY_RATIO = 1e6;

/* A probe has met a steep side, whose bends are no noise, if it lies above x by these multiples of
 * the noise that it finds, of |f|, and of its squared radius. The columns then shrink at most so.
 */
static const double STEEP_OVER_NOISE = 10;
static const double STEEP_OVER_VALUE = 0.1;
static const double STEEP_OVER_MODEL = 10;
static const double MAX_CLOSING = 0.01;

void setback_reset(setback *self, double value)
{
    *self = (setback){.record = value};
}

bool setback_is_on_penalty(const iteration *now)
{
    bool rises = false;
    for (int j = 0; j < now->metric.dimension; j++)
        for (int k = 0; k < now->frame.rays[j].count; k++)
            rises = rises || now->frame.rays[j].rise[k] > 0;
    return !rises && now->metric.value > PENALTY_RATIO * fabs(now->ground->leader.value);
}

bool setback_doubts_frame(setback *self, const iteration *now)
{
    const metric *metric = &now->metric;
    const ray *latest_step = &now->frame.rays[0];
    double expected = larger(now->pace.reach, vector_norm(metric->free, metric->gradient));
    bool steep = frame_slope_norm(&now->frame, metric->free) > SURPRISE * expected;
    /* No change at all along the latest step suggests that f is rounded. */
    bool mute = now->number > 0 && latest_step->count > 0 && latest_step->rise[0] == 0;
    bool due = --self->probe_wait < 0;
    bool doubts = (due && (steep || mute)) || (mute && now->noise.has_risen);
    if (doubts)
        self->probe_wait = PROBE_WAIT;
    return doubts;
}

bool setback_closes_in(iteration *now, const double *values)
{
    metric *metric = &now->metric;
    double radius = now->frame.plan.radius;
    double rise = HUGE_VAL;
    for (int k = 0; k < NOISE_MAX_SAMPLES; k++)
        rise = smaller(values[k] - metric->value, rise);
    double found = noise_of_probe(values);
    if (!(found > now->noise.level && rise > STEEP_OVER_NOISE * found &&
          rise > STEEP_OVER_VALUE * fabs(metric->value) &&
          rise > STEEP_OVER_MODEL * radius * radius))
        return false;
    for (int j = 0; j < metric->dimension; j++)
        metric_scale(metric, j, larger(radius / sqrt(rise), MAX_CLOSING));
    now->update.valid = false;
    return true;
}

static bool is_trifling(const iteration *now, double gain)
{
    for (int i = 0; i < now->metric.dimension; i++)
        now->scratch[i] = HUGE_VAL;
    return tolerance_met(&now->ground->tolerance, now->metric.x, now->scratch, now->metric.value,
                         gain / TRIFLING_SHARE) == QNES_FTOL_REACHED;
}

bool setback_has_failed(setback *self, const iteration *now)
{
    double share = line_search_best(&now->line).length * now->share;
    double gain = self->record - now->metric.value;
    bool is_tiny = share < CREEPING_SHARE;
    bool creeps = (is_tiny && gain < CREEPING_GROWTH * self->tiny_gain) || is_trifling(now, gain);
    bool is_record = now->metric.value < self->record - now->noise.level && !creeps;
    self->tiny_gain = is_tiny ? larger(gain, self->tiny_gain) : 0;
    self->record = smaller(now->metric.value, self->record);
    self->idle_steps = is_record ? 0 : self->idle_steps + 1;
    self->blocked = now->line.walled && share < BLOCKED_SHARE;
    bool works = share > 0 && !self->blocked && self->idle_steps <= MAX_IDLE_STEPS;
    if (works && is_record)
        self->failures = 0;
    return !works;
}

bool setback_doubts_ending(setback *self, const iteration *now)
{
    bool doubts = !self->has_doubted && line_search_best(&now->line).length == 0 &&
                  now->predicted > CLEAR_PREDICTION * now->noise.level;
    self->has_doubted = self->has_doubted || doubts;
    return doubts;
}

bool setback_is_hopeless(const setback *self)
{
    return self->idle_steps > HOPELESS_STEPS;
}

/* A failure that new noise explains does not count. */
bool setback_gives_up(setback *self, iteration *now)
{
    if (now->noise.has_risen)
        return false;
    if (++self->failures >= MAX_FAILURES)
        return true;
    if (now->kind != FRAME_ONE_SIDED)
        now->pace.reach /= RETREAT;
    return false;
}
