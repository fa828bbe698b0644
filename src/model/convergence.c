#include "convergence.h"

/* A step that the region has kept short may be followed by this many times its gain. */
static const double BEYOND_RIM = 10;

/* What the model leaves to do is stretched by this factor in x, and by its square in f. */
static const double CAUTION = 3;

/* A step that is longer than this, in radii, may be short only because the region is. */
static const double SURE_LENGTH = 0.003;

/* The model is smooth if it leaves less than this share of its bend unexplained. */
static const double SMOOTH_ERROR = 0.3;

/* A check goes this many radii, and must rise by this share of the prediction. A lift off a limit
 * must rise by the last. */
static const double CHECK_LENGTH = 2;
static const double CHECK_RISE = 0.7;
static const double LIFT_RISE = 0.2;

/* A minimum is strict only if the least curvature is this share of the typical one. */
static const double STRICT_SHARE = 1e-3;

void convergence_reserve(convergence *self, geometry *geometry, arena *memory)
{
    size_t d = (size_t)geometry->surrogate->dimension;
    self->geometry = geometry;
    self->distances = arena_doubles(memory, d);
    self->point = arena_doubles(memory, 2 * d);
    self->lifted = arena_take(memory, d, sizeof *self->lifted);
}

static bool is_smooth(const step *step)
{
    const surrogate *surrogate = step->surrogate;
    return surrogate_error(surrogate) <
           SMOOTH_ERROR * surrogate_bend(surrogate) + surrogate->noise + step->rounding;
}

/* The ending that holds if x can still move by the distances, and f by this gain. */
static qnes_status smallness(const convergence *self, double gain)
{
    const surrogate *surrogate = self->geometry->surrogate;
    return stopping_test_ending(
        &surrogate->ground->tolerance,
        (prospect){surrogate->centre, surrogate->value, self->distances, gain,
                   larger(self->geometry->step->rounding, self->quiet_noise)});
}

static void leave_distances_open(convergence *self)
{
    for (int i = 0; i < self->geometry->surrogate->dimension; i++)
        self->distances[i] = HUGE_VAL;
}

qnes_status convergence_glimpse(convergence *self)
{
    const step *step = self->geometry->step;
    vector_add(step->surrogate->dimension, step->target, -1, step->surrogate->centre,
               self->distances);
    return smallness(self, fabs(step->gain));
}

qnes_status convergence_foresee(convergence *self)
{
    const step *step = self->geometry->step;
    self->gain = HUGE_VAL;
    if (!geometry_analyse(self->geometry) || (step_is_on_rim(step) && !is_smooth(step)) ||
        step->merit.is_stuck)
        return QNES_OK;
    self->gain = geometry_prospect(self->geometry, self->distances);
    vector_scale(step->surrogate->dimension, larger(CAUTION, step->length / SURE_LENGTH),
                 self->distances);
    if (!step_is_on_rim(step))
        return smallness(self, CAUTION * CAUTION * self->gain);
    leave_distances_open(self);
    qnes_status ending = smallness(self, BEYOND_RIM * self->gain);
    self->gain = HUGE_VAL;
    return ending;
}

/* The multiplier of a constraint's row; 0 for a limit's. */
static double multiplier_of(const step *step, const active_row *row)
{
    int i = row->name - step->space->limits;
    return i >= 0 ? step->surrogate->ground->constraints.multipliers[i] : 0;
}

/* Off each row that holds, and then off each other limit within the radius. */
static void propose_lifts(convergence *self, batch *batch)
{
    const step *step = self->geometry->step;
    self->lifts = 0;
    for (int is_held = 1; is_held >= 0; is_held--) {
        for (int k = 0; k < step->rows.count && self->lifts < step->rows.dimension; k++) {
            const active_row *row = &step->rows.rows[k];
            bool matters = row->name < step->space->limits ? row->low < row->high
                                                           : multiplier_of(step, row) != 0;
            if (matters && (row->side != 0) == is_held) {
                geometry_lift(self->geometry, k, batch_add(batch));
                self->lifted[self->lifts++] = k;
            }
        }
    }
}

/* A rounded variable shows only in a tie, when it is moved alone. */
static void propose_axes(const convergence *self, batch *batch)
{
    const surrogate *surrogate = self->geometry->surrogate;
    int d = surrogate->dimension;
    for (int i = 0; i < d; i++) {
        double reach =
            surrogate->radius / vector_norm(d, matrix_column(surrogate->shape.inverse, d, i));
        double *point = batch_add(batch);
        vector_copy(d, surrogate->centre, point);
        point[i] += space_axis_room(batch->space, point, i, 1) > reach ? reach : -reach;
    }
}

/* Downhill along the least curvature. If the fit leaves room for a kink, also along the highest. */
void convergence_propose(convergence *self, bool was_rough, batch *batch)
{
    geometry *geometry = self->geometry;
    const surrogate *surrogate = geometry->surrogate;
    int d = surrogate->dimension;
    int free = geometry_free(geometry);
    propose_lifts(self, batch);
    self->checks = free == 0 ? 0 : is_smooth(geometry->step) ? 1 : 2;
    if (free == 0)
        return;
    double length =
        -copysign(CHECK_LENGTH, vector_dot(d, geometry->axes, surrogate->local.gradient));
    geometry_sample(geometry, surrogate->centre, geometry->axes, length, true, batch_add(batch));
    if (self->checks == 2)
        geometry_sample(geometry, surrogate->centre, matrix_column(geometry->axes, d, free - 1),
                        -length, true, batch_add(batch));
    if (was_rough && d > 1 && !geometry->step->merit.has_listed)
        propose_axes(self, batch);
}

/* Of the Lagrangian at point k, but for the constraint that this lifts. Writes the model's. */
static double rise_at(const convergence *self, const batch *batch, int k, double *predicted)
{
    const step *step = self->geometry->step;
    const surrogate *surrogate = step->surrogate;
    const double *multipliers = surrogate->ground->constraints.multipliers;
    int lifted = k < self->lifts ? step->rows.rows[self->lifted[k]].name - step->space->limits : -1;
    double *u = self->point + surrogate->dimension;
    double rise = batch->values[k] - surrogate_level(surrogate);
    batch_read(batch, k, self->point);
    shape_between(&surrogate->shape, surrogate->centre, self->point, u);
    *predicted = surrogate_rise(surrogate, u);
    for (int i = 0; i < surrogate->outputs.constraints; i++) {
        double change = 0;
        if (multipliers[i] == 0 || i == lifted)
            continue;
        outputs_rises(&surrogate->outputs, u, i, 1, &change);
        double value = batch_constraints(batch, k)[i];
        bool is_clipped = surrogate->outputs.is_clipped[i] && value == 0;
        rise += multipliers[i] * (is_clipped ? change : value - step->merit.terms[i].level);
        *predicted += multipliers[i] * change;
    }
    return rise;
}

/* After rise_at. Whether the constraint that point k lifts has fallen as its model says. */
static bool is_limit_real(const convergence *self, const batch *batch, int k)
{
    const step *step = self->geometry->step;
    const surrogate *surrogate = step->surrogate;
    int i = step->rows.rows[self->lifted[k]].name - step->space->limits;
    double change = 0;
    if (i < 0 || surrogate->outputs.is_clipped[i] || surrogate->noises[1 + i] > 0)
        return true;
    outputs_rises(&surrogate->outputs, self->point + surrogate->dimension, i, 1, &change);
    double fall = step->merit.terms[i].level - batch_constraints(batch, k)[i];
    return -change <= step->rounding / surrogate->ground->constraints.multipliers[i] ||
           stopping_test_agrees(fall, -change);
}

/* Point k of the test passes if it rises as the model says, or if neither matters. */
static bool passes(const convergence *self, int k, double rise, double predicted)
{
    const step *step = self->geometry->step;
    double slack = 2 * step->surrogate->noise + step->rounding;
    bool is_lift = k < self->lifts;
    bool may_be_flat = is_lift ? step->rows.rows[self->lifted[k]].side == 0 : k == self->lifts;
    if (may_be_flat && smallness(self, larger(fabs(rise), fabs(predicted))))
        return true;
    if (!is_lift && self->checks > 1 && CHECK_RISE * rise > predicted + slack)
        return false;

    return isfinite(rise) &&
           rise >= (is_lift && !may_be_flat ? LIFT_RISE : CHECK_RISE) * fabs(predicted) - slack;
}

static bool is_equality(const convergence *self, int lift)
{
    const active_row *row = &self->geometry->step->rows.rows[self->lifted[lift]];
    return row->low == row->high;
}

convergence_result convergence_judge(convergence *self, const batch *batch)
{
    const geometry *geometry = self->geometry;
    bool strict = true;
    leave_distances_open(self);
    for (int k = 0; k < self->lifts + self->checks; k++) {
        double predicted = 0;
        double rise = rise_at(self, batch, k, &predicted);
        if (k < self->lifts && is_equality(self, k))
            continue; /* it serves the multiplier alone */
        if (!passes(self, k, rise, predicted) ||
            (k < self->lifts && !is_limit_real(self, batch, k)))
            return CONVERGENCE_FAILED;
        if (k == self->lifts)
            strict =
                stopping_test_agrees(rise, predicted) &&
                geometry->curvatures[0] > STRICT_SHARE * 2 * surrogate_bend(geometry->surrogate);
    }
    for (int k = self->lifts + self->checks; k < batch->count; k++)
        strict = strict && batch->values[k] != geometry->surrogate->value;
    return strict ? CONVERGENCE_STRICT : CONVERGENCE_WEAK;
}
