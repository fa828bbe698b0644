#include "update.h"

/* The update is skipped unless the cosine between s and y is at least this. */
static const double LEAST_COSINE = 1e-8;

/* The curvature along the step is wanted at its end. An estimate of that, by a cubic or by the
 * frame, may differ from the mean over the step by these factors. */
static const double CUBIC_RANGE = 3;
static const double LOCAL_RANGE = 10;

/* BFGS is slow to undo too high a curvature. So where the step meets less than the model had, down
 * to this, the other columns are softened by half as much (after Al-Baali's self-scaling). */
static const double LEAST_SOFTENING_CURVATURE = 0.3;

void update_align(update *self, metric *metric)
{
    if (!self->valid)
        return;
    for (int j = metric->free - 1; j > 0; j--) {
        metric_rotate(metric, j - 1, j, metric->step[j - 1], metric->step[j]);
        metric->step[j] = 0;
    }
    /* A step that went mostly into a bound says little of the face that it ended on. */
    double lost = vector_norm(metric->dimension - metric->free, metric->step + metric->free);
    self->valid = metric->free > 0 && lost < fabs(metric->step[0]);
    self->exact = self->exact && lost == 0;
}

/* The curvature at the end of the step, of the cubic through the values and slopes at both ends
 * (Biggs 1971). */
static double cubic_curvature(const update *self, double step, double slope, double mean)
{
    double curvature = 6 * (self->decrease / step + slope) / step - 2 * mean;
    return clamp(curvature, mean / CUBIC_RANGE, mean * CUBIC_RANGE);
}

void update_apply(const update *self, metric *metric, frame *frame, double *scratch)
{
    double *change = scratch; /* y */
    for (int j = 0; j < metric->dimension; j++) {
        change[j] = frame->rays[j].slope - metric->gradient[j];
        metric->gradient[j] = frame->rays[j].slope;
    }
    double mean = change[0] / metric->step[0]; /* the curvature over the step, sᵀy/sᵀs */
    if (!self->valid ||
        !(mean > 0 && fabs(change[0]) > LEAST_COSINE * vector_norm(metric->free, change)))
        return;

    bool mirrored = !isnan(frame->rays[0].curvature);
    double curvature = mean;
    if (mirrored)
        curvature = clamp(fabs(frame->rays[0].curvature), mean / LOCAL_RANGE, mean * LOCAL_RANGE);
    else if (self->exact)
        curvature = cubic_curvature(self, metric->step[0], metric->gradient[0], mean);

    double softening = mirrored ? 1 : 1 / sqrt(sqrt(clamp(mean, LEAST_SOFTENING_CURVATURE, 1)));
    for (int j = 1; j < metric->free; j++) {
        metric_shear(metric, j, 0, -change[j] / change[0]);
        metric_scale(metric, j, softening);
    }
    metric_scale(metric, 0, 1 / sqrt(curvature));
    frame->rays[0].curvature = NAN; /* it has been used */
}
