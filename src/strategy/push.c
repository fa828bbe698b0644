#include "push.h"

/* A push goes this many times as far as the claim could be off. */
static const double OVERSHOOT = 100;

/* With the model it is also this many times the square root of the noise, so that the way back can
 * be followed down to a small share of the rise. */
static const double CLEARANCE = 1e4;

/* Limits, as shares of the variables' sizes. Finite differences cannot tell kinks apart that lie
 * much closer than the second. */
static const double SHORTEST_WITH_MODEL = 1e-12;
static const double SHORTEST_WITHOUT_MODEL = 1e-5;
static const double LONGEST = 0.1;

/* The model is dropped after all if it mistakes the rise by this factor. */
static const double SMOOTH_RANGE = 100;

/* After this many pushes to where f has no value, the search starts again at the claim itself. */
enum {
    MAX_ATTEMPTS = 12
};

void push_reserve(push *self, ground *ground, arena *memory)
{
    self->ground = ground;
    self->steps = arena_doubles(memory, (size_t)ground->space.dimension);
    self->normal = arena_doubles(memory, (size_t)ground->space.dimension);
}

static double length_in_model(const space *space, handover model)
{
    double span = space_span(space, model.point, model.factor, model.free) / sqrt(model.scale);
    double length = larger(OVERSHOOT * model.radius, CLEARANCE * sqrt(model.noise));
    return isfinite(span) ? clamp(length, SHORTEST_WITH_MODEL * span, LONGEST * span) : length;
}

/* The same share of each variable's size, since the model's own proportions are in doubt. */
static void choose_steps(const ground *ground, const double *blur, double *steps)
{
    double share = 0;
    for (int i = 0; i < ground->space.dimension; i++) {
        steps[i] = larger(fabs(ground->claim.point[i]), ground->space.step[i]);
        share = larger(OVERSHOOT * blur[i] / steps[i], share);
    }
    vector_scale(ground->space.dimension, clamp(share, SHORTEST_WITHOUT_MODEL, LONGEST), steps);
}

void push_begin(push *self, handover model, const double *blur)
{
    claim *claim = &self->ground->claim;
    int d = claim->dimension;
    self->attempts = 0;
    choose_steps(self->ground, blur, self->steps);
    claim->keeps_model = model.factor != NULL;
    if (!model.factor)
        return;
    self->model = model;
    self->model.radius = length_in_model(&self->ground->space, model);
    self->model.noise = 0;
    for (int i = 0; i < d; i++)
        claim->speeds[i] = matrix_row_norm(d, model.free, model.factor, i);
}

void push_propose(const push *self, batch *batch)
{
    const ground *ground = self->ground;
    const handover *model = &self->model;
    int d = ground->space.dimension;
    double *point = batch_add(batch);
    double *normal = self->normal;
    random_normal(&ground->rng, d, normal);
    vector_copy(d, ground->claim.point, point);
    if (ground->claim.keeps_model) {
        /* A coordinate that presses on its bound is left there. */
        for (int j = model->free; j < d; j++)
            normal[j] *= fabs(model->slopes[j]) < model->radius;
        matrix_add_product(d, d, model->radius * sqrt(model->scale) / sqrt(d), model->factor,
                           normal, point);
    } else {
        /* Both ways, since the rise onto a penalty would make any return look close. */
        double *mirrored = batch_add(batch);
        for (int i = 0; i < d; i++) {
            mirrored[i] = point[i] - self->steps[i] * normal[i];
            point[i] += self->steps[i] * normal[i];
        }
    }
    for (int k = 0; k < batch->count; k++)
        for (int i = 0; i < d; i++)
            space_reflect(&ground->space, i, &batch_point(batch, k)[i]);
}

/* No rise at all is a plateau, of which a fresh model would learn nothing either. */
static bool rises_as_modelled(double rise, double length)
{
    double ratio = rise / (length * length / 2);
    return rise == 0 || (ratio > 1 / SMOOTH_RANGE && ratio < SMOOTH_RANGE);
}

event push_absorb(push *self, const batch *batch)
{
    claim *claim = &self->ground->claim;
    leader *leader = &self->ground->leader;
    int lower = batch->count > 1 && batch->values[1] < batch->values[0];
    double value = batch->values[lower];
    if (!isfinite(value) && ++self->attempts < MAX_ATTEMPTS)
        return GO_ON;
    if (claim->keeps_model && !rises_as_modelled(value - claim->value, self->model.radius)) {
        claim->keeps_model = false;
        return GO_ON;
    }
    if (isfinite(value)) {
        batch_read(batch, lower, leader->point);
        leader->value = value;
    }
    claim->rise = fabs(leader->value - claim->value);
    claim->distance = claim_distance(claim, leader->point);
    return (event){.kind = EVENT_READY};
}
