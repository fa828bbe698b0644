#include "proof.h"

#include <float.h>

/* A step that the region has kept short may be followed by this many times its gain. */
static const double BEYOND_RIM = 10;

/* The model's outlook is stretched by this factor in x, and by its square in f. */
static const double CAUTION = 3;

/* A step that is longer than this, in radii, may be short only because the region is. */
static const double SURE_LENGTH = 0.003;

/* The model is smooth if it leaves less than this share of its bend unexplained. */
static const double SMOOTH_ERROR = 0.3;

/* A check goes this many radii, and must rise by this share of the prediction. */
static const double CHECK_LENGTH = 2;
static const double CHECK_RISE = 0.7;

/* A minimum is strict if the least curvature is this share of the typical one, and its check rises
 * within this factor of the prediction. */
static const double STRICT_SHARE = 1e-3;
static const double STRICT_RANGE = 3;

void proof_reserve(proof *self, const tolerance *tolerance, plan *plan, arena *memory)
{
    self->tolerance = tolerance;
    self->plan = plan;
    self->distances = arena_doubles(memory, (size_t)plan->surface->dimension);
    self->point = arena_doubles(memory, (size_t)plan->surface->dimension);
}

static bool is_smooth(const surface *surface)
{
    return surface_error(surface) <
           SMOOTH_ERROR * surface_bend(surface) + surface->noise + surface_rounding(surface);
}

/* The ending that holds if x can still move by the distances, and f by this gain. */
static qnes_status smallness(const proof *self, double gain)
{
    const surface *surface = self->plan->surface;
    qnes_status met =
        tolerance_met(self->tolerance, surface->centre, self->distances, surface->value, gain);
    bool moves = false;
    for (int i = 0; i < surface->dimension; i++)
        moves = moves || !(fabs(self->distances[i]) <= 2 * DBL_EPSILON * fabs(surface->centre[i]));
    double quiet = surface_is_loud(surface) ? 0 : surface->noise;
    bool gains = !(gain <= larger(surface_rounding(surface), quiet));
    return met != QNES_OK || (moves && gains) ? met : QNES_PRECISION_REACHED;
}

static void leave_distances_open(proof *self)
{
    for (int i = 0; i < self->plan->surface->dimension; i++)
        self->distances[i] = HUGE_VAL;
}

qnes_status proof_glimpse(proof *self)
{
    const plan *plan = self->plan;
    vector_add(plan->surface->dimension, plan->target, -1, plan->surface->centre, self->distances);
    return smallness(self, fabs(plan->gain));
}

qnes_status proof_foresee(proof *self)
{
    plan *plan = self->plan;
    self->gain = HUGE_VAL;
    if (!plan_analyse(plan) || (plan_is_on_rim(plan) && !is_smooth(plan->surface)))
        return QNES_OK;
    self->gain = plan_outlook(plan, self->distances);
    vector_scale(plan->surface->dimension, larger(CAUTION, plan->length / SURE_LENGTH),
                 self->distances);
    if (!plan_is_on_rim(plan))
        return smallness(self, CAUTION * CAUTION * self->gain);
    leave_distances_open(self);
    qnes_status ending = smallness(self, BEYOND_RIM * self->gain);
    self->gain = HUGE_VAL;
    return ending;
}

/* Off each bound within the radius, and downhill along the least curvature. If the fit leaves room
 * for a kink, also along the highest. A rounded variable shows only in a tie, when it is moved
 * alone. */
void proof_propose(proof *self, bool was_rough, batch *batch)
{
    plan *plan = self->plan;
    const surface *surface = plan->surface;
    int d = surface->dimension;
    int free = plan_free(plan);
    for (int k = 0; k < plan->region.count; k++)
        plan_lift(plan, k, batch_add(batch));
    self->checks = free == 0 ? 0 : is_smooth(surface) ? 1 : 2;
    if (free == 0)
        return;
    double length = -copysign(CHECK_LENGTH, vector_dot(d, plan->axes, plan->model.gradient));
    plan_sample(plan, surface->centre, plan->axes, length, batch_add(batch));
    if (self->checks == 2)
        plan_sample(plan, surface->centre, matrix_column(plan->axes, d, free - 1), -length,
                    batch_add(batch));
    for (int i = 0; was_rough && d > 1 && i < d; i++)
        if (!plan_holds(plan, i))
            plan_move_alone(plan, i, batch_add(batch));
}

/* Point k of the check passes if f rises as the model says, or if neither matters. */
static bool passes(proof *self, int k, double rise, double predicted)
{
    const region *region = &self->plan->region;
    const surface *surface = self->plan->surface;
    double slack = 2 * surface->noise + surface_rounding(surface);
    bool is_lift = k < region->count;
    bool may_be_flat = is_lift ? region->rows[k].side == 0 : k == region->count;
    if (may_be_flat && smallness(self, larger(fabs(rise), fabs(predicted))))
        return true;
    if (!is_lift && self->checks > 1 && CHECK_RISE * rise > predicted + slack)
        return false;
    return isfinite(rise) && rise >= CHECK_RISE * fabs(predicted) - slack;
}

proof_result proof_judge(proof *self, const batch *batch)
{
    plan *plan = self->plan;
    const surface *surface = plan->surface;
    int lifts = plan->region.count;
    bool strict = true;
    leave_distances_open(self);
    for (int k = 0; k < lifts + self->checks; k++) {
        batch_read(batch, k, self->point);
        double rise = batch->values[k] - surface_level(surface);
        double predicted = -plan_gain_at(plan, self->point);
        if (!passes(self, k, rise, predicted))
            return PROOF_FAILED;
        if (k == lifts)
            strict = rise > predicted / STRICT_RANGE && rise < predicted * STRICT_RANGE &&
                     plan->curvatures[0] > STRICT_SHARE * 2 * surface_bend(surface);
    }
    for (int k = lifts + self->checks; k < batch->count; k++)
        strict = strict && batch->values[k] != surface->value;
    return strict ? PROOF_STRICT : PROOF_WEAK;
}
