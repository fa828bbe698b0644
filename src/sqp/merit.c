#include "merit.h"

/* Noise widens a margin by this many times its size, and that in f excuses a step for as much. */
static const double NOISE_ROOM = 2;

/* The penalty is this many times the least that would do. */
static const double PENALTY_LEAD = 2;

/* A step that mends less than this share of the wrongness says nothing of the penalty. If
 * the wrongness is more than the second share of the radius, the search is then stuck. */
static const double LEAST_MENDING = 1e-3;
static const double STUCK_WRONGNESS = 0.5;

/* After so many steps that drift from the constraints, a step must mend to count. A wrongness below
 * this share of the radius is no drift. */
enum {
    MAX_DRIFT = 3
};
static const double NEGLIGIBLE = 1e-7;

void merit_reserve(merit *self, const models *models, arena *memory)
{
    self->models = models;
    self->weights = arena_doubles(memory, (size_t)models->count - 1);
    self->margins = arena_doubles(memory, (size_t)models->count - 1);
    self->berths = arena_doubles(memory, (size_t)models->count - 1);
}

/* Whether a point beyond inequality i has been usable. */
static bool was_crossed(const memory *memory, int i)
{
    for (int row = 0; row < memory->count; row++)
        if (memory_values(memory, row)[1 + i] > 0)
            return true;
    return false;
}

void merit_weigh(merit *self, double margin_share, double *scratch)
{
    const models *models = self->models;
    const constraints *constraints = &models->ground->constraints;
    int d = models->dimension;
    self->radius = vector_norm(d * d, models->chart.factor) / sqrt(d);
    double first_radius = vector_norm(d, models->ground->space.step) / sqrt(d);
    double berth = MERIT_BERTH * smaller(first_radius / self->radius, 1);
    for (int i = 0; i < constraints->count; i++) {
        const surrogate *model = &models->each[1 + i];
        double value = scratch[1 + i] = model->quadratic.value;
        double weight = self->radius / models_range(models, 1 + i);
        if (!isnormal(weight))
            weight = isnormal(value) ? self->radius / fabs(value) : 1;
        self->weights[i] = weight;
        bool is_feared =
            self->is_wary && i < constraints->inequalities && !was_crossed(&models->memory, i);
        self->berths[i] = is_feared ? berth * models_range(models, 1 + i) : 0;
        self->margins[i] = self->berths[i] + constraints_margin(constraints, i, margin_share);
        if (i < constraints->inequalities)
            self->margins[i] += larger(NOISE_ROOM * model->noise - constraints->tolerances[i], 0);
    }
    self->before = merit_wrongness(self, scratch);
}

double merit_wrongness(const merit *self, const double *values)
{
    const constraints *constraints = &self->models->ground->constraints;
    double squares = 0;
    for (int i = 0; i < constraints->count; i++) {
        double excess = constraints_excess(constraints, i, values[1 + i] + self->margins[i]);
        squares += pow(self->weights[i] * excess, 2);
    }
    return sqrt(squares);
}

double merit_level(const merit *self)
{
    return self->models->each[0].quadratic.value + self->penalty * self->before;
}

static double fall(const merit *self, const double *values)
{
    return self->models->each[0].quadratic.value - values[0];
}

double merit_gain(const merit *self, const double *values)
{
    return fall(self, values) + self->penalty * (self->before - merit_wrongness(self, values));
}

/* Whatever the multipliers, leaving the constraints by a radius must cost what f gains in one. */
void merit_set_penalty(merit *self, const double *multipliers, const double *values)
{
    double squares = 0;
    for (int i = 1; i < self->models->count; i++)
        squares += pow(multipliers[i] / self->weights[i - 1], 2);
    double needed = larger(sqrt(squares), models_range(self->models, 0) / self->radius);
    double mended = self->before - merit_wrongness(self, values);
    bool mends = mended > LEAST_MENDING * smaller(self->before, self->radius);
    self->is_stuck = !mends && self->before > STUCK_WRONGNESS * self->radius;
    if (mends)
        needed = larger(-fall(self, values) / mended, needed);
    self->penalty = PENALTY_LEAD * (isnormal(needed) ? needed : 1);
}

double merit_judge(merit *self, const double *predicted, const double *values)
{
    double slack = NOISE_ROOM * self->models->each[0].noise;
    double ratio = (merit_gain(self, values) + slack) / (fabs(merit_gain(self, predicted)) + slack);
    double negligible = NEGLIGIBLE * self->radius;
    double after = merit_wrongness(self, values);
    if (ratio > 0 && after > larger(self->before, negligible))
        self->drift++;
    else if (ratio > 0 && after <= larger(self->before / 2, negligible))
        self->drift = 0;
    double promised = self->before - merit_wrongness(self, predicted);
    if (self->drift >= MAX_DRIFT && self->before > negligible && promised > 0)
        return smaller((self->before - after) / promised, ratio);
    return ratio;
}
