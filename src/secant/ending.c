#include "ending.h"

/* Noise alone makes the model predict a decrease of about this many noise levels. */
static const double NOISE_DECREASE = 2;
static const double NOISE_DECREASE_PER_DIMENSION = 0.2;

/* A decrease of this share of f is not worth a further step: long sums are no more exact. */
static const double NEGLIGIBLE = 1e-13;

/* A frame is wide if its radius is this share of the model's span. */
static const double WIDE_SPAN_SHARE = 0.2;

/* Tests that prove nothing are given up after this many small steps. A search of fewer steps than
 * the second may have started at a saddle. */
enum {
    MAX_SMALL_STEPS = 3,
    LEAST_STEPS = 2
};

/* The ending that holds if x can move only `multiple` times the step that is tried. */
static qnes_status smallness(const iteration *now, double multiple, double decrease)
{
    const metric *metric = &now->metric;
    int d = metric->dimension;
    double noise = (NOISE_DECREASE + d * NOISE_DECREASE_PER_DIMENSION) * now->noise.level;
    prospect left = {metric->x, metric->value, now->scratch, decrease,
                     larger(noise, NEGLIGIBLE * fabs(metric->value))};
    vector_times(d, multiple, now->line.direction, now->scratch);
    if (!stopping_test_allows(&now->ground->claim, left))
        return QNES_OK;
    qnes_status ending = stopping_test_ending(&now->ground->tolerance, left);
    if (ending != QNES_PRECISION_REACHED)
        return ending;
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
        status = followed ? smallness(now, multiple, decrease) : QNES_OK;
    }
    if (status == QNES_OK)
        *self = (ending){0};
    return status;
}

ending_verdict ending_note_small_step(ending *self, iteration *now)
{
    bool is_tested = now->kind == FRAME_TEST;
    self->small_steps++;
    self->doubted = self->doubted || (is_tested && !now->is_regular);
    pace_note_small_step(&now->pace, sqrt(2 * now->predicted));
    if (!self->doubted && is_tested && now->agrees)
        return ENDING_PROVED;
    if (!self->doubted && pace_is_smooth(&now->pace) && !now->ground->global &&
        now->number >= LEAST_STEPS + self->small_steps)
        return self->small_steps >= MAX_SMALL_STEPS ? ENDING_CLAIMED : ENDING_WANTS_TEST;
    return self->small_steps >= 2 ? ENDING_CLAIMED : ENDING_WANTS_STEP;
}

bool ending_is_too_wide(const iteration *now)
{
    return now->frame.plan.radius > WIDE_SPAN_SHARE * metric_span(&now->metric);
}
