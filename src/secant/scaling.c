#include "scaling.h"

/* Where the first frame sees a slope but no curvature, the first step is this many initial steps.
 */
static const double LONGEST_FIRST_STEP = 1e3;

/* A later curvature is held to this range: one frame lengthens a column at most tenfold. */
static const double LEAST_CURVATURE = 1e-2;
static const double GREATEST_CURVATURE = 4e4;

/* Rises within this many noise levels are none. */
static const double FAINT = 3;

/* The curvature to assume after the first frame, or 0 if f did not respond at all. */
static double first_curvature(const ray *ray, double noise)
{
    if (ray->count == 0)
        return 0;
    double radius = fabs(ray->offset[0]);
    double curvature =
        larger(fabs(ray->curvature), fabs(ray->slope) / (radius * LONGEST_FIRST_STEP));
    return curvature * radius * radius > noise && isfinite(curvature) ? curvature : 0;
}

double scaling_calibrate(metric *metric, const frame *frame, double noise)
{
    double widest = 0;
    for (int j = 0; j < metric->dimension; j++) {
        const ray *ray = &frame->rays[j];
        widest = larger(sqrt(first_curvature(ray, noise)) * fabs(ray->offset[0]), widest);
    }
    if (widest == 0)
        widest = 1;
    /* A column without a response keeps its initial step as the radius. */
    for (int j = 0; j < metric->dimension; j++) {
        double curvature = first_curvature(&frame->rays[j], noise);
        metric->gradient[j] = curvature > 0 ? frame->rays[j].slope : 0;
        metric_scale(metric, j, curvature > 0 ? 1 / sqrt(curvature) : 1 / widest);
    }
    return widest;
}

void scaling_adjust(metric *metric, const frame *frame, double noise)
{
    for (int j = 0; j < metric->dimension; j++) {
        const ray *ray = &frame->rays[j];
        /* Stretching a column that f ignores would let its variables drift without end. */
        bool ignored = larger(fabs(ray->rise[0]), fabs(ray->rise[1])) < FAINT * noise;
        if (!isnan(ray->curvature) && !ignored)
            metric_scale(
                metric, j,
                1 / sqrt(clamp(fabs(ray->curvature), LEAST_CURVATURE, GREATEST_CURVATURE)));
    }
}
