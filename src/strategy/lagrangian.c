#include "lagrangian.h"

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

void lagrangian_reserve(lagrangian *self, strategy *strategy, evaluation *here, arena *memory)
{
    ground *ground = strategy->ground;
    int m = ground->constraints.count;
    int d = m > 0 ? ground->space.dimension : 0;
    *self = (lagrangian){.ground = ground, .strategy = strategy, .here = here};
    evaluation_reserve(&self->origin, d, m, memory);
    self->weights = arena_doubles(memory, (size_t)m);
    self->steps = arena_doubles(memory, (size_t)d);
    self->slopes = arena_doubles(memory, 1 + (size_t)m);
}

void lagrangian_begin(lagrangian *self, outset outset, double step_share)
{
    self->outset = outset;
    self->measuring = true;
    self->penalty = 0;
    self->rounds = self->fruitless = 0;
    self->least_residual = HUGE_VAL;
    for (int j = 0; j < self->ground->space.dimension; j++)
        self->steps[j] = step_share * outset.steps[j];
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
        squares += pow(residual(self, i, at->values[1 + i]), 2);
    return sqrt(squares);
}

/* Whether the multipliers are good enough for this round to be the last. */
static bool is_settled(lagrangian *self)
{
    ground *ground = self->ground;
    const evaluation *here = self->here;
    double outside = self->fruitless > 0 ? CLOSENESS : 0; /* there may be no inside to aim at */
    if (constraints_violation_past(&ground->constraints, here->values + 1, outside, CLOSENESS,
                                   NULL) > 0)
        return false;
    double distance = residual_norm(self, here);
    double gap = fabs(self->merit - here->values[0]);
    bool tight = true;
    for (int i = 0; i < ground->constraints.inequalities; i++)
        tight = tight && (ground->constraints.multipliers[i] == 0 ||
                          constraints_is_tight(&ground->constraints, i, here->values[1 + i]));
    double *change = self->strategy->scratch;
    for (int j = 0; j < ground->space.dimension; j++)
        change[j] = distance * ground->space.step[j];
    return tight || tolerance_met(&ground->tolerance, here->point, change, self->merit, gap);
}

static void set_interim_tolerance(lagrangian *self)
{
    double penalty = self->penalty * pow(residual_norm(self, self->here), 2) / 2;
    self->ground->tolerance.interim = 0;
    if (!is_settled(self))
        self->ground->tolerance.interim = larger(INTERIM_SHARE * penalty, DBL_MIN);
}

static void begin_round(lagrangian *self)
{
    ground *ground = self->ground;
    evaluation *here = self->here;
    evaluation_copy(&self->origin, ground->space.dimension, ground->constraints.count, here);
    self->merit = merit(self, here->values[0], here->values + 1);
    outset outset = self->outset;
    outset.point = here->point;
    outset.value = self->merit;
    outset.steps = self->steps;
    ground->finest_gap = HUGE_VAL;
    strategy_begin(self->strategy, outset);
    set_interim_tolerance(self);
}

void lagrangian_propose(lagrangian *self, batch *batch)
{
    const space *space = &self->ground->space;
    const double *x = self->here->point;
    if (!self->measuring) {
        strategy_propose(self->strategy, batch);
        return;
    }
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
    const evaluation *here = self->here;
    evaluation *probe = &self->origin;
    vector_zero(1 + constraints->count, self->slopes);
    vector_zero(constraints->count, constraints->scales);
    for (int j = 0; j < batch->count; j++) {
        evaluation_read(probe, batch, j);
        double move = fabs(probe->point[j] - here->point[j]);
        for (int i = 0; move > 0 && isfinite(probe->values[0]) && i <= constraints->count; i++) {
            double slope = fabs(probe->values[i] - here->values[i]) / move;
            self->slopes[i] = hypot(self->slopes[i], slope * space->step[j]);
            if (i > 0)
                constraints->scales[i - 1] += slope * constraints_size(space, here->point, j);
        }
    }
    constraints_settle_scales(constraints, space, here->point);
}

static void choose_weights(lagrangian *self)
{
    for (int i = 0; i < self->ground->constraints.count; i++) {
        double slope = larger(self->slopes[1 + i], fabs(self->here->values[1 + i]) / FARTHEST);
        self->weights[i] = isnormal(slope) ? 1 / slope : 1;
    }
    self->penalty = GROWTH * (isnormal(self->slopes[0]) ? self->slopes[0] : 1);
}

static void follow(lagrangian *self, batch *batch)
{
    double before = self->merit;
    for (int i = 0; i < batch->count; i++) {
        double value = merit(self, batch->values[i], batch_extras(batch, i));
        if (value < self->merit) {
            self->merit = value;
            evaluation_read(self->here, batch, i);
        }
        batch->values[i] = value;
        ground_note_gap(self->ground, value);
    }
    ground_follow(self->ground, batch);
    if (self->merit < before)
        set_interim_tolerance(self);
}

static void correct_multipliers(lagrangian *self)
{
    constraints *constraints = &self->ground->constraints;
    for (int i = 0; i < constraints->count; i++) {
        double pull =
            self->penalty * self->weights[i] * residual(self, i, self->here->values[1 + i]);
        double *multiplier = &constraints->multipliers[i];
        bool released =
            i < constraints->inequalities && !(*multiplier + pull > CLOSENESS * *multiplier);
        *multiplier = released ? 0 : *multiplier + pull;
    }
}

/* Returns the ending, or QNES_OK if another round follows. */
static qnes_status end_round(lagrangian *self, qnes_status ending)
{
    double residual = residual_norm(self, self->here);
    bool settled = self->ground->tolerance.interim == 0;
    self->ground->tolerance.interim = 0;
    if (settled && ending != QNES_OK)
        return ending;
    correct_multipliers(self);
    if (residual > AMPLE_PROGRESS * self->least_residual)
        self->penalty *= GROWTH;
    self->fruitless = residual < SOME_PROGRESS * self->least_residual ? 0 : self->fruitless + 1;
    self->least_residual = smaller(residual, self->least_residual);
    for (int j = 0; j < self->ground->space.dimension; j++)
        self->steps[j] = clamp(residual, LEAST_STEP_SHARE, 1) * self->outset.steps[j];
    self->outset.wide = false;
    self->outset.doublings = 0;
    self->measuring = true;
    return ++self->rounds == MAX_ROUNDS || self->fruitless == MAX_FRUITLESS ? QNES_STAGNATED
                                                                            : QNES_OK;
}

/* f may fall faster than the penalty grows. */
static bool has_strayed(const lagrangian *self)
{
    return self->rounds < MAX_ROUNDS - 1 &&
           residual_norm(self, self->here) > 2 * residual_norm(self, &self->origin) + STRAYED;
}

event lagrangian_absorb(lagrangian *self, batch *batch)
{
    ground *ground = self->ground;
    if (self->measuring) {
        measure_slopes(self, batch);
        if (self->penalty == 0)
            choose_weights(self);
        self->measuring = false;
        begin_round(self);
        return GO_ON;
    }
    follow(self, batch);
    if (has_strayed(self)) {
        evaluation_copy(self->here, ground->space.dimension, ground->constraints.count,
                        &self->origin);
        self->penalty *= GROWTH;
        self->rounds++;
        begin_round(self);
        return GO_ON;
    }
    event event = strategy_absorb(self->strategy, batch);
    bool claimed = event.kind == EVENT_CLAIMED && ground->tolerance.interim > 0;
    if (claimed || event.ending != QNES_OK)
        event.ending = end_round(self, event.ending);
    return event;
}
