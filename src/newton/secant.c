#include "secant.h"

/* The update is skipped unless the cosine between s and y is at least this. */
static const double LEAST_COSINE = 1e-8;

/* The curvature along the step is wanted at its end. An estimate of that, by a cubic or by the
 * frame, may differ from the mean over the step by these factors. */
static const double CUBIC_RANGE = 3;
static const double LOCAL_RANGE = 10;

/* BFGS is slow to undo too high a curvature. So where the step meets less than the model had, down
 * to this, the other columns are softened by half as much (after Al-Baali's self-scaling). */
static const double LEAST_SOFTENING_CURVATURE = 0.3;

void secant_align(secant *self, model *model)
{
    if (!self->valid)
        return;
    for (int j = model->free - 1; j > 0; j--) {
        model_rotate(model, j - 1, j, model->step[j - 1], model->step[j]);
        model->step[j] = 0;
    }
    /* A step that went mostly into a bound says little of the face that it ended on. */
    double lost = vector_norm(model->dimension - model->free, model->step + model->free);
    self->valid = model->free > 0 && lost < fabs(model->step[0]);
    self->exact = self->exact && lost == 0;
}

/* The curvature at the end of the step, of the cubic through the values and slopes at both ends
 * (Biggs 1971). */
static double cubic_curvature(const secant *self, double step, double slope, double mean)
{
    double curvature = 6 * (self->decrease / step + slope) / step - 2 * mean;
    return clamp(curvature, mean / CUBIC_RANGE, mean * CUBIC_RANGE);
}

void secant_update(const secant *self, model *model, frame *frame, double *scratch)
{
    double *change = scratch; /* y */
    for (int j = 0; j < model->dimension; j++) {
        change[j] = frame->rays[j].slope - model->gradient[j];
        model->gradient[j] = frame->rays[j].slope;
    }
    double mean = change[0] / model->step[0]; /* the curvature over the step, sᵀy/sᵀs */
    if (!self->valid ||
        !(mean > 0 && fabs(change[0]) > LEAST_COSINE * vector_norm(model->free, change)))
        return;

    bool mirrored = !isnan(frame->rays[0].curvature);
    double curvature = mean;
    if (mirrored)
        curvature = clamp(fabs(frame->rays[0].curvature), mean / LOCAL_RANGE, mean * LOCAL_RANGE);
    else if (self->exact)
        curvature = cubic_curvature(self, model->step[0], model->gradient[0], mean);

    double softening = mirrored ? 1 : 1 / sqrt(sqrt(clamp(mean, LEAST_SOFTENING_CURVATURE, 1)));
    for (int j = 1; j < model->free; j++) {
        model_shear(model, j, 0, -change[j] / change[0]);
        model_scale(model, j, softening);
    }
    model_scale(model, 0, 1 / sqrt(curvature));
    frame->rays[0].curvature = NAN; /* it has been used */
}
