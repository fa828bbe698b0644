#include "refinement.h"

#include "bounds.h"

/* Each survey has half the radius of the one before, and must find the model that it left. */
enum {
    MAX_SURVEYS = 5
};
static const double AGREEMENT = 0.02;

/* The first radius, as a share of the model's span: clear of rounding, and where f is still near
 * its quadratic. */
static const double NARROWEST = 1e-4;
static const double WIDEST = 1e-2;

/* Within those limits the radius is so many times the square root of the noise, which leaves eight
 * digits. It is never less than the second multiple, which leaves three. */
static const double AMPLE_CLEARANCE = 4e4;
static const double LEAST_CLEARANCE = 2e2;

static double first_radius(const iteration *now)
{
    double span = metric_span(&now->metric);
    double floor = sqrt(now->noise.level);
    if (!isfinite(span))
        return AMPLE_CLEARANCE * floor;
    return larger(clamp(AMPLE_CLEARANCE * floor, NARROWEST * span, WIDEST * span),
                  LEAST_CLEARANCE * floor);
}

static void begin_survey(refinement *self)
{
    iteration *now = self->now;
    noise_update(&now->noise, &now->metric, 0);
    double radius = ldexp(first_radius(now), -self->surveys++);
    frame_begin(&now->frame, metric_origin(&now->metric),
                (frame_plan){.samples = 2, .radius = radius, .ceiling = HUGE_VAL});
    survey_begin(&now->survey, false);
}

void refinement_begin(refinement *self, iteration *now, handover from)
{
    metric *metric = &now->metric;
    *self = (refinement){.now = now};
    metric_take_over(metric, from);
    noise_update(&now->noise, metric, 0);
    bounds_hold(metric, sqrt(now->noise.level));
    begin_survey(self);
}

void refinement_propose(refinement *self, batch *batch)
{
    iteration *now = self->now;
    survey_propose(&now->survey, &now->frame, &now->metric, batch);
}

event refinement_absorb(refinement *self, const batch *batch)
{
    iteration *now = self->now;
    survey *survey = &now->survey;
    if (!survey_absorb(survey, &now->frame, &now->metric, batch, now->noise.level))
        return GO_ON;
    survey_adopt(survey, &now->frame, &now->metric, &now->noise);
    bool agrees =
        survey->complete && survey->lowest > 1 - AGREEMENT && survey->highest < 1 + AGREEMENT;
    if (self->surveys > 1 && agrees)
        return (event){.kind = EVENT_PROVED};
    if (self->surveys == MAX_SURVEYS)
        return (event){.kind = EVENT_STALLED};
    begin_survey(self);
    return GO_ON;
}
