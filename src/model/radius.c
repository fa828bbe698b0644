#include "radius.h"

/* The first step may be this many radii long, if the model has its minimum within them. */
static const double FIRST_REACH = 10;

/* A step fails or excels if it gains these shares of the prediction. The radius then follows its
 * length, and shrinks by no more than these factors after a failure and a success. */
static const double FAILURE = 0.1;
static const double EXCELLENCE = 0.7;
static const double FAILED_SHRINK = 0.5;
static const double SHRINK = 0.6;
static const double GROWTH = 2;

/* A look shrinks the radius if the model saw nothing to gain beyond a step of this length. */
static const double IDLE_LENGTH = 0.01;
static const double IDLE_SHRINK = 0.8;

/* Under noise, the model bends by this many noise levels across the region, or the region grows.
 * Its slope does not count, as noise alone can make one. */
static const double CLEARANCE = 10;
static const double NOISY_GROWTH = 1.2;

/* If f is a bowl along the axes, the frame has already found its minimum. */
void radius_begin(surface *surface, plan *plan, const double *steps)
{
    surface->radius = FIRST_REACH;
    plan_step(plan, 0, steps);
    surface->radius = plan_is_on_rim(plan) ? 1 : larger(plan_room(plan), 1);
}

bool radius_has_failed(double ratio)
{
    return !(ratio > FAILURE);
}

double radius_change(const plan *plan, bool was_step, double ratio)
{
    double length = plan->length;
    double scale = plan->gain > 0 && length > IDLE_LENGTH ? 1 : IDLE_SHRINK;
    if (!(ratio > 0))
        scale = FAILED_SHRINK;
    else if (was_step)
        scale = ratio < FAILURE ? larger(FAILED_SHRINK, length)
                                : larger(SHRINK, ratio < EXCELLENCE ? length : GROWTH * length);
    double bend = surface_bend(plan->surface);
    double clearance = CLEARANCE * plan->surface->noise;
    if (!isnan(ratio) && bend * scale * scale < clearance)
        scale = larger(scale, bend < clearance ? NOISY_GROWTH : 1);
    return scale;
}

double radius_clearing(const surface *surface, double most)
{
    return clamp(sqrt(CLEARANCE * surface->noise / surface_bend(surface)), 1, most);
}
