#include "augmented_lagrangian.h"

#include <float.h>

/* Slopes are measured over this share of a coordinate's size, or of its step if that is less. */
static const double PROBE_SHARE = 1e-2;

/* A constraint without a slope counts as this many steps away. */
static const double FARTHEST = 10;

/* ρ starts at this many times f's slope, and grows by the same factor after each round that leaves
 * more than this share of the residual (Birgin and Martínez, 2014). */
static const double GROWTH = 10;
static const double AMPLE_PROGRESS = 0.1;

/* A round that strays this many steps further from the constraints has too weak a penalty. */
static const double STRAYED = 3;

/* A round that cannot be the last ends when this share of the residual's penalty is left to gain.
 */
static const double INTERIM_SHARE = 1e-2;

/* A constraint without a tolerance is met to this share of its scale. */
static const double CLOSENESS = 1e-10;

/* A later round's first steps are the residual, but no less than this share of the first's. */
static const double LEAST_STEP_SHARE = 1e-3;

/* A round is fruitless if it leaves more than this share of the least residual so far. */
static const double SOME_PROGRESS = 0.9;
enum {
    MAX_FRUITLESS = 6,
    MAX_ROUNDS = 60
};

void lagrangian_reserve(lagrangian *self, ground *ground, arena *memory)
{
    size_t m = (size_t)ground->widths.constraints;
    *self = (lagrangian){.ground = ground};
    evaluation_reserve(&self->origin, ground->space.dimension, m > 0 ? ground->widths : (widths){0},
                       memory);
    self->weights = arena_doubles(memory, m);
    self->slopes = arena_doubles(memory, 1 + m);
    self->scratch = arena_doubles(memory, (size_t)ground->space.dimension);
}

void lagrangian_begin(lagrangian *self, bool restores)
{
    self->restores = restores;
    self->penalty = 0;
    self->rounds = self->fruitless = 0;
    self->least_residual = HUGE_VAL;
}

/* How far constraint i is from its limit, unless it is so far inside that its multiplier would
 * vanish. Near a solution all of these are 0. */
static double residual(const lagrangian *self, int i, double value)
{
    const constraints *constraints = &self->ground->constraints;
    double weight = self->weights[i];
    double distance = weight * (value + constraints_margin(constraints, i, CLOSENESS));
    double released = -constraints->multipliers[i] / weight / self->penalty;
    return i < constraints->inequalities ? larger(distance, released) : distance;
}

static double merit(const lagrangian *self, double value, const double *values)
{
    const constraints *constraints = &self->ground->constraints;
    if (self->restores && isfinite(value))
        return constraints_violation(constraints, values, NULL) / self->first_violation;
    for (int i = 0; i < constraints->count; i++) {
        double r = residual(self, i, values[i]);
        value += r * (constraints->multipliers[i] / self->weights[i] + self->penalty * r / 2);
    }
    return isfinite(value) ? value : HUGE_VAL;
}

static double residual_norm(const lagrangian *self, const evaluation *at)
{
    double squares = 0;
    for (int i = 0; i < self->ground->constraints.count; i++)
        squares += pow(residual(self, i, at->outputs[1 + i]), 2);
    return sqrt(squares);
}

/* Whether the multipliers are good enough for this round to be the last. */
static bool is_settled(lagrangian *self)
{
    ground *ground = self->ground;
    const evaluation *current = &self->ground->current;
    double outside = self->fruitless > 0 ? CLOSENESS : 0; /* there may be no inside to aim at */
    if (constraints_violation_past(&ground->constraints, current->outputs + 1, outside, CLOSENESS,
                                   NULL) > 0)
        return false;
    double distance = residual_norm(self, current);
    double gap = fabs(self->merit - current->outputs[0]);
    bool tight = true;
    for (int i = 0; i < ground->constraints.inequalities; i++)
        tight = tight && (ground->constraints.multipliers[i] == 0 ||
                          constraints_is_tight(&ground->constraints, i, current->outputs[1 + i]));
    double *change = self->scratch;
    for (int j = 0; j < ground->space.dimension; j++)
        change[j] = distance * ground->space.step[j];
    return tight || tolerance_met(&ground->tolerance, current->point, change, self->merit, gap);
}

static void set_interim_tolerance(lagrangian *self)
{
    double penalty = self->penalty * pow(residual_norm(self, &self->ground->current), 2) / 2;
    self->ground->tolerance.interim = 0;
    if (!self->restores && !is_settled(self))
        self->ground->tolerance.interim = larger(INTERIM_SHARE * penalty, DBL_MIN);
}

static void begin_round(lagrangian *self)
{
    ground *ground = self->ground;
    evaluation_copy(self->origin, ground->space.dimension, ground->widths, ground->current);
    self->merit = merit(self, ground->current.outputs[0], ground->current.outputs + 1);
    ground_lead_from_current(ground, self->merit);
    ground->finest_gap = HUGE_VAL;
    set_interim_tolerance(self);
}

void lagrangian_propose_slopes(const lagrangian *self, batch *batch)
{
    const space *space = &self->ground->space;
    const double *x = self->ground->current.point;
    for (int j = 0; j < space->dimension; j++) {
        double *point = batch_add(batch);
        double reach = PROBE_SHARE * smaller(constraints_size(space, x, j), space->step[j]);
        vector_copy(space->dimension, x, point);
        point[j] += x[j] + reach <= space->upper[j] ? reach : -reach;
    }
}

static void measure_slopes(lagrangian *self, const batch *batch)
{
    const space *space = &self->ground->space;
    constraints *constraints = &self->ground->constraints;
    const evaluation *current = &self->ground->current;
    evaluation *probe = &self->origin;
    vector_zero(1 + constraints->count, self->slopes);
    vector_zero(constraints->count, constraints->scales);
    for (int j = 0; j < batch->count; j++) {
        evaluation_read(*probe, batch, j);
        double move = fabs(probe->point[j] - current->point[j]);
        for (int i = 0; move > 0 && isfinite(probe->outputs[0]) && i <= constraints->count; i++) {
            double slope = fabs(probe->outputs[i] - current->outputs[i]) / move;
            self->slopes[i] = hypot(self->slopes[i], slope * space->step[j]);
            if (i > 0)
                constraints->scales[i - 1] += slope * constraints_size(space, current->point, j);
        }
    }
    constraints_settle_scales(constraints, space, current->point);
}

static void choose_weights(lagrangian *self)
{
    for (int i = 0; i < self->ground->constraints.count; i++) {
        double slope =
            larger(self->slopes[1 + i], fabs(self->ground->current.outputs[1 + i]) / FARTHEST);
        self->weights[i] = isnormal(slope) ? 1 / slope : 1;
    }
    self->first_violation =
        constraints_violation(&self->ground->constraints, self->ground->current.outputs + 1, NULL) +
        DBL_MIN;
    self->penalty = GROWTH * (isnormal(self->slopes[0]) ? self->slopes[0] : 1);
}

void lagrangian_absorb_slopes(lagrangian *self, const batch *batch)
{
    measure_slopes(self, batch);
    if (self->penalty == 0)
        choose_weights(self);
    begin_round(self);
}

/* f may fall faster than the penalty grows. */
static bool has_strayed(const lagrangian *self)
{
    return self->rounds < MAX_ROUNDS - 1 && !self->restores &&
           residual_norm(self, &self->ground->current) >
               2 * residual_norm(self, &self->origin) + STRAYED;
}

bool lagrangian_follow(lagrangian *self, batch *batch)
{
    ground *ground = self->ground;
    double before = self->merit;
    for (int k = 0; k < batch->count; k++) {
        double value = merit(self, batch->values[k], batch_constraints(batch, k));
        if (value < self->merit) {
            self->merit = value;
            evaluation_read(ground->current, batch, k);
        }
        batch->values[k] = value;
    }
    ground_lead(ground, batch);
    if (self->merit < before)
        set_interim_tolerance(self);
    if (!has_strayed(self))
        return true;
    evaluation_copy(ground->current, ground->space.dimension, ground->widths, self->origin);
    self->penalty *= GROWTH;
    self->rounds++;
    begin_round(self);
    return false;
}

static void correct_multipliers(lagrangian *self)
{
    constraints *constraints = &self->ground->constraints;
    for (int i = 0; i < constraints->count; i++) {
        double pull = self->penalty * self->weights[i] *
                      residual(self, i, self->ground->current.outputs[1 + i]);
        double *multiplier = &constraints->multipliers[i];
        bool released =
            i < constraints->inequalities && !(*multiplier + pull > CLOSENESS * *multiplier);
        *multiplier = released ? 0 : *multiplier + pull;
    }
}

qnes_status lagrangian_end_round(lagrangian *self, qnes_status ending)
{
    double residual = residual_norm(self, &self->ground->current);
    bool settled = self->ground->tolerance.interim == 0;
    self->ground->tolerance.interim = 0;
    if (settled)
        return ending;
    correct_multipliers(self);
    if (residual > AMPLE_PROGRESS * self->least_residual)
        self->penalty *= GROWTH;
    self->fruitless = residual < SOME_PROGRESS * self->least_residual ? 0 : self->fruitless + 1;
    self->least_residual = smaller(residual, self->least_residual);
    self->step_share = clamp(residual, LEAST_STEP_SHARE, 1);
    return ++self->rounds == MAX_ROUNDS || self->fruitless == MAX_FRUITLESS ? QNES_STAGNATED
                                                                            : QNES_OK;
}
