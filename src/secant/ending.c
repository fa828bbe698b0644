#include "ending.h"

/* Noise alone makes the model predict a decrease of about this many noise levels. */
static const double NOISE_DECREASE = 2;
static const double NOISE_DECREASE_PER_DIMENSION = 0.2;

/* A decrease of this share of f is not worth a further step: long sums are no more exact. */
static const double NEGLIGIBLE = 1e-13;

/* A decrease this many times the noise is real, and needs no resolved survey to vouch for it. */
static const double CLEAR_DECREASE = 100;

/* A frame is wide if its radius is this share of the model's span. */
static const double WIDE_SPAN_SHARE = 0.2;

/* Surveys that prove nothing are given up after this many small steps. */
enum {
    MAX_SMALL_STEPS = 4
};

/* The ending that holds if x can move only `multiple` times the step that is tried. */
static qnes_status smallness(const iteration *now, double multiple, double decrease)
{
    const metric *metric = &now->metric;
    int d = metric->dimension;
    bool drowned =
        decrease <= (NOISE_DECREASE + d * NOISE_DECREASE_PER_DIMENSION) * now->noise.level ||
        decrease <= NEGLIGIBLE * fabs(metric->value);
    if (!drowned && !claim_allows_ending(&now->ground->claim, metric->value, decrease))
        return QNES_OK;
    double *change = now->scratch;
    vector_copy(d, now->line.direction, change);
    vector_scale(d, multiple, change);
    qnes_status met =
        tolerance_met(&now->ground->tolerance, metric->x, change, metric->value, decrease);
    if (met != QNES_OK || !drowned)
        return met;
    return noise_is_loud(&now->noise) ? QNES_STAGNATED : QNES_PRECISION_REACHED;
}

bool ending_foresee(ending *self, const iteration *now)
{
    self->foreseen = smallness(now, 1 / now->share, now->predicted);
    return self->foreseen != QNES_OK;
}

/* The foreseen ending is judged again if the step did much better than predicted. */
qnes_status ending_outcome(ending *self, const iteration *now, double decrease, bool followed)
{
    qnes_status status = self->foreseen;
    if (status != QNES_OK && decrease > 2 * (now->predicted + 2 * now->noise.level)) {
        double multiple = larger(line_search_best(&now->line).length, 1 / now->share);
        bool comparable = followed && now->line.purpose != LINE_ESCAPE;
        status = comparable ? smallness(now, multiple, decrease) : QNES_OK;
    }
    if (status == QNES_OK)
        *self = (ending){.last_decrease = self->last_decrease};
    return status;
}

/* A survey costs about as much as d/2 steps, which is too much after a run of fewer. */
static bool survey_pays(const iteration *now)
{
    int free = now->metric.free;
    return free <= SURVEY_MAX_DIMENSION && free <= 3 + now->number / 2 &&
           pace_is_smooth(&now->pace) && !now->ground->global;
}

static bool survey_proves_minimum(const iteration *now)
{
    return now->kind == FRAME_SURVEY && now->survey.size == now->metric.free &&
           (now->survey.resolved || now->predicted > CLEAR_DECREASE * now->noise.level);
}

ending_verdict ending_note_small_step(ending *self, iteration *now)
{
    self->small_steps++;
    self->doubted = self->doubted || (now->kind == FRAME_SURVEY && !now->survey.regular);
    pace_note_small_step(&now->pace, sqrt(2 * now->predicted));
    if (!self->doubted && survey_proves_minimum(now))
        return ENDING_PROVED;
    if (!self->doubted && survey_pays(now))
        return self->small_steps >= MAX_SMALL_STEPS ? ENDING_CLAIMED : ENDING_WANTS_SURVEY;
    return self->small_steps >= 2 ? ENDING_CLAIMED : ENDING_WANTS_STEP;
}

bool ending_is_too_wide(const iteration *now)
{
    return now->frame.plan.radius > WIDE_SPAN_SHARE * metric_span(&now->metric);
}

bool ending_is_in_sight(ending *self, const iteration *now, double decrease)
{
    decrease = larger(now->predicted, decrease);
    double rate = decrease / self->last_decrease;
    self->last_decrease = decrease;
    return rate < 1 && now->kind != FRAME_SURVEY && survey_pays(now) &&
           smallness(now, sqrt(rate), rate * decrease) != QNES_OK;
}
