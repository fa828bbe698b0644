#include "secant.h"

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
    self->valid = model->free > 0 && lost < (1) * fabs(model->step[0]);
    self->exact = self->exact && lost == 0;
}

/* The curvature at the end of the step, of the cubic through the values and slopes at both ends. */
static double end_curvature(const secant *self, double step, double slope, double mean)
{
    double excess = 6 * (self->decrease / step + slope) / step - 3 * mean;
    return clamp(mean + excess, mean / (3), mean * (3));
}

bool secant_update(const secant *self, model *model, frame *frame, double *scratch)
{
    double *change = scratch; /* y */
    for (int j = 0; j < model->dimension; j++) {
        change[j] = frame->rays[j].slope - model->gradient[j];
        model->gradient[j] = frame->rays[j].slope;
    }
    double mean = change[0] / model->step[0]; /* the curvature over the step, sᵀy/sᵀs */
    if (!self->valid || !(mean > 0 && fabs(change[0]) > (1e-8) * vector_norm(model->free, change)))
        return false;

    double local = fabs(frame->rays[0].curvature);
    bool kinked = self->exact && (local < mean / (10) || local > mean * (30));
    double curvature =
        self->exact ? end_curvature(self, model->step[0], model->gradient[0], mean) : mean;
    if (!kinked && !isnan(local))
        curvature = clamp(local, mean / 10, mean * 10);
    double softening = pow(clamp(mean, (0.3), (1)), -(0.5) / 2);
    for (int j = 1; j < model->free; j++) {
        model_shear(model, j, 0, -change[j] / change[0]);
        if (isnan(local))
            model_scale(model, j, softening);
    }
    model_scale(model, 0, 1 / sqrt(curvature));
    frame->rays[0].curvature = NAN; /* it has been used */
    return kinked;
}
