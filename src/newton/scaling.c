#include "scaling.h"

/* The curvature to assume after the first frame, or 0 if f did not respond at all. */
static double first_curvature(const ray *ray, double noise)
{
    if (ray->count == 0)
        return 0;
    double radius = fabs(ray->offset[0]);
    double curvature = larger(fabs(ray->curvature), fabs(ray->slope) / (radius * (1e3)));
    return curvature * radius * radius > noise && isfinite(curvature) ? curvature : 0;
}

double scaling_calibrate(model *model, const frame *frame, double noise)
{
    double widest = 0;
    for (int j = 0; j < model->dimension; j++) {
        const ray *ray = &frame->rays[j];
        widest = larger(sqrt(first_curvature(ray, noise)) * fabs(ray->offset[0]), widest);
    }
    if (widest == 0)
        widest = 1;
    /* A column without a response keeps its initial step as the radius. */
    for (int j = 0; j < model->dimension; j++) {
        double curvature = first_curvature(&frame->rays[j], noise);
        model->gradient[j] = curvature > 0 ? frame->rays[j].slope : 0;
        model_scale(model, j, curvature > 0 ? 1 / sqrt(curvature) : 1 / widest);
    }
    return widest;
}

void scaling_adjust(model *model, const frame *frame, double noise)
{
    for (int j = 0; j < model->dimension; j++) {
        const ray *ray = &frame->rays[j];
        /* Stretching a column that f ignores would let its variables drift without end. */
        bool ignored = larger(fabs(ray->rise[0]), fabs(ray->rise[1])) < (3) * noise;
        if (!isnan(ray->curvature) && !ignored)
            model_scale(model, j, 1 / sqrt(clamp(fabs(ray->curvature), (1e-2), (4e4))));
    }
}
