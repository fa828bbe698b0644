#include "trust_region.h"

/* The first step may be this many radii long, if the model has its minimum within them. */
static const double FIRST_REACH = 10;

/* A step fails or excels if it gains these shares of the prediction. The radius then follows its
 * length, and shrinks by no more than these factors after a failure and a success. */
static const double FAILURE = 0.1;
static const double EXCELLENCE = 0.7;
static const double FAILED_SHRINK = 0.5;
static const double SHRINK = 0.6;
static const double GROWTH = 2;

/* Past this dimension one evaluation says less of the model, so the radius changes more slowly. */
static const double SLOW_DIMENSION = 10;

/* A sample shrinks the radius if the model saw nothing to gain beyond a step of this length. */
static const double IDLE_LENGTH = 0.01;
static const double IDLE_SHRINK = 0.8;

/* Under noise, the model bends by this many noise levels across the region, or the region grows.
 * Its slope does not count, as noise alone can make one. */
static const double CLEARANCE = 10;
static const double NOISY_GROWTH = 1.2;

/* The margin, in first steps. Below the last it is dropped. Chosen on mixed models. */
static const double FIRST_MARGIN = 0.6;
static const double MARGIN_CUT = 0.3;
static const double LAST_MARGIN = 0.005;

/* It is cut once what is left to gain within it is the first share of what it withholds, or once so
 * many times d + 1 evaluations have gained only the second. */
static const double SETTLED_SHARE = 0.1;
static const double SLOW_SHARE = 0.3;
static const double SETTLING_TIME = 2;

/* If f is a bowl along the axes, a mirrored frame has already found its minimum. */
void trust_region_begin(surrogate *surrogate, step *step, const double *first_steps)
{
    surrogate->radius = FIRST_REACH;
    step_plan(step, 0, first_steps);
    surrogate->radius = step_is_on_rim(step) ? 1 : larger(step_room(step), 1);
}

bool trust_region_has_failed(double ratio)
{
    return !(ratio > FAILURE);
}

/* At a vertex of the constraints nothing bends, and their forces locate the minimum. */
static double signal_of(const step *step)
{
    bool is_vertex = step->merit.listed > 0 && active_set_free(&step->rows) == 0;
    return surrogate_bend(step->surrogate) + (is_vertex ? surrogate_slope(step->surrogate) : 0);
}

double trust_region_change(const step *step, bool was_step, double ratio)
{
    double length = step->length;
    double scale = step->gain > 0 && length > IDLE_LENGTH ? 1 : IDLE_SHRINK;
    if (!(ratio > 0))
        scale = FAILED_SHRINK;
    else if (was_step)
        scale = ratio < FAILURE ? larger(FAILED_SHRINK, length)
                                : larger(SHRINK, ratio < EXCELLENCE ? length : GROWTH * length);
    if (step->surrogate->dimension > SLOW_DIMENSION)
        scale = pow(scale, SLOW_DIMENSION / step->surrogate->dimension);
    double signal = signal_of(step);
    double clearance = CLEARANCE * step->surrogate->noise;
    if (!isnan(ratio) && signal * scale * scale < clearance)
        scale = larger(scale, signal < clearance ? NOISY_GROWTH : 1);
    return scale;
}

double trust_region_clearing(const step *step, double most)
{
    return clamp(sqrt(CLEARANCE * step->surrogate->noise / signal_of(step)), 1, most);
}

margin margin_at_first(double value)
{
    return (margin){.share = FIRST_MARGIN, .value = value};
}

void margin_cut(margin *self)
{
    self->share = self->share * MARGIN_CUT > LAST_MARGIN ? self->share * MARGIN_CUT : 0;
}

bool margin_has_settled(double gain, double withheld)
{
    return gain < SETTLED_SHARE * withheld;
}

bool margin_review(margin *self, const step *step, int evaluations)
{
    const surrogate *surrogate = step->surrogate;
    if (evaluations < self->reviewed_at + SETTLING_TIME * (surrogate->dimension + 1))
        return false;
    bool slow = self->value - surrogate->value < SLOW_SHARE * step->withheld;
    self->reviewed_at = evaluations;
    self->value = surrogate->value;
    return slow;
}
