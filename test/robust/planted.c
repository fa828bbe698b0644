#include "planted.h"

#include <gsl/gsl_randist.h>
#include <math.h>
#include <stdlib.h>

/* Of a constraint's curved part, and of the kinks, beside a slope of 1. */
static const double BEND = 0.1;
static const double KINK = 0.3;

/* From the minimum: near enough for most searches to run into it. */
static const double WALL = 1e-3;

static unsigned distinct_inequalities(const planting *plan)
{
    return plan->holding + plan->touching + plan->slack;
}

static double *normal_of(const planted *self, unsigned k)
{
    return self->normals + (size_t)k * self->plan->n;
}

static bool is_declared(const planting *plan, unsigned k)
{
    return plan->declared_period > 0 && k % plan->declared_period == 0;
}

static double slack_of(const planting *plan, unsigned k)
{
    return k >= plan->holding + plan->touching && k < distinct_inequalities(plan) ? 0.1 + k % 7 : 0;
}

static void declare_rows(planted *self)
{
    const unsigned n = self->plan->n;
    self->rows = filled((size_t)self->count * (n + 1), 0);
    self->linear = calloc(self->count + 1, sizeof *self->linear);
    if (!self->linear)
        abort();
    for (unsigned i = 0; i < self->count; i++) {
        const unsigned k = i / (1 + self->plan->copies);
        double *row = self->rows + (size_t)i * (n + 1);
        row[n] = self->units[i] * slack_of(self->plan, k);
        for (unsigned j = 0; j < n; j++) {
            row[j] = self->units[i] * normal_of(self, k)[j];
            row[n] += row[j] * self->minimum[j];
        }
        self->linear[i] = is_declared(self->plan, k) ? row : NULL;
    }
}

/* All inequalities rise along the first axis, so that they leave an interior. */
void planted_open(planted *self, const planting *plan, unsigned seed)
{
    const unsigned distinct = distinct_inequalities(plan) + plan->equalities;
    *self = (planted){.plan = plan,
                      .seed = seed,
                      .inequalities = distinct_inequalities(plan) * (1 + plan->copies),
                      .count = distinct * (1 + plan->copies),
                      .random = seeded_random(seed)};
    self->minimum = filled(plan->n, 0);
    self->start = filled(plan->n, 0);
    self->units = filled(self->count, 0);
    self->normals = filled((size_t)distinct * plan->n, 0);
    for (unsigned k = 0; k < distinct; k++) {
        gsl_ran_dir_nd(self->random, plan->n, normal_of(self, k));
        normal_of(self, k)[0] = fabs(normal_of(self, k)[0]);
    }
    for (unsigned j = 0; j < plan->n; j++) {
        self->minimum[j] = gsl_ran_flat(self->random, -2, 2);
        self->start[j] = self->minimum[j] + 2 * normal_of(self, 0)[j];
        if (plan->declared_period > 0) /* or the nearest feasible point would be the minimum */
            self->start[j] += gsl_ran_flat(self->random, -1, 1);
    }
    for (unsigned i = 0; i < self->count; i++) {
        const double place = 2.0 * ((i + seed) % self->count) / fmax(self->count - 1, 1) - 1;
        self->units[i] = pow(10, plan->unit_decades * place);
    }
    self->step = filled(plan->n, 1);
    self->lower = filled(plan->n, -5);
    self->upper = filled(plan->n, 5);
    perturb(self->start, plan->n, self->lower, self->upper, seed);
    if (plan->declared_period > 0)
        declare_rows(self);
}

void planted_close(planted *self)
{
    gsl_rng_free(self->random);
    free(self->minimum);
    free(self->start);
    free(self->units);
    free(self->normals);
    free(self->step);
    free(self->lower);
    free(self->upper);
    free(self->rows);
    free(self->linear);
}

qnes_settings planted_settings(const planted *self, bool global)
{
    qnes_settings settings = QNES_SETTINGS_INIT;
    settings.n = self->plan->n;
    settings.start = self->start;
    settings.step = self->step;
    settings.lower = global ? self->lower : NULL;
    settings.upper = global ? self->upper : NULL;
    settings.xtol_rel = 1e-7;
    settings.maxeval = global ? 2000 : 100000;
    settings.seed = self->seed;
    settings.restarts = global;
    settings.inequalities = self->inequalities;
    settings.equalities = self->count - self->inequalities;
    settings.linear = self->linear;
    return settings;
}

static double along(const planted *self, unsigned k, const double *x)
{
    double sum = 0;
    for (unsigned j = 0; j < self->plan->n; j++)
        sum += normal_of(self, k)[j] * (x[j] - self->minimum[j]);
    return sum;
}

static double smooth_constraint(const planted *self, unsigned k, const double *x)
{
    const unsigned j = k % self->plan->n;
    const double bend = is_declared(self->plan, k) ? 0 : BEND;
    return along(self, k, x) + bend * (hypot(1, 2 * (x[j] - self->minimum[j])) - 1);
}

static double bowl(const planted *self, const double *x)
{
    double sum = 0;
    for (unsigned j = 0; j < self->plan->n; j++) {
        const double y = x[j] - self->minimum[j];
        sum += (1 + j % 3) * (y * y / 2 + exp(y / 2) - 1 - y / 2);
        sum += self->plan->objective.has_kinks && j % 2 ? KINK * fabs(y) : 0;
    }
    return sum;
}

double planted_curvature(unsigned index)
{
    return (1 + index % 3) * 1.25;
}

/* A kink only raises an inequality, so the minimum stays. */
static double clean_value(const planted *self, const double *x, double *constraints)
{
    const planting *plan = self->plan;
    const unsigned inequalities = distinct_inequalities(plan);
    double value = bowl(self, x);
    for (unsigned k = 0; k < inequalities + plan->equalities; k++) {
        const unsigned j = (k + 1) % plan->n;
        double level = smooth_constraint(self, k, x);
        if (k < plan->holding || k >= inequalities)
            value -= level;
        level -= slack_of(plan, k);
        if (k < inequalities && plan->constraints.has_kinks)
            level += KINK * fabs(x[j] - self->minimum[j]);
        for (unsigned copy = 0; copy <= plan->copies; copy++)
            *constraints++ = level;
    }
    return value;
}

static double spoil(planted *self, const flaws *flaws, const double *x, double value)
{
    if (flaws->has_wall && along(self, 0, x) < -WALL)
        return NAN;
    if (flaws->fails_outside && smooth_constraint(self, 0, x) > 0)
        return NAN;
    if (flaws->failure_chance > 0 && gsl_rng_uniform(self->random) < flaws->failure_chance)
        return NAN;
    if (flaws->is_clipped && value < 0)
        value = 0;
    if (flaws->noise > 0)
        value += gsl_ran_gaussian(self->random, flaws->noise);
    return flaws->quantum > 0 ? flaws->quantum * round(value / flaws->quantum) : value;
}

void planted_evaluate(const double *x, double *value, double *constraints, void *data)
{
    planted *self = data;
    *value = clean_value(self, x, constraints);
    for (unsigned i = 0; i < self->count; i++)
        constraints[i] = self->units[i] * spoil(self, &self->plan->constraints, x, constraints[i]);
    *value = spoil(self, &self->plan->objective, x, *value);
}

double planted_error(const planted *self, const double *x)
{
    double *constraints = filled(self->count, 0);
    double error = fabs(clean_value(self, x, constraints));
    for (unsigned i = 0; i < self->count; i++) {
        const double violation = i < self->inequalities ? constraints[i] : fabs(constraints[i]);
        error = violation > error ? violation : error; /* fmax here crashes GCC 12 for ARM */
    }
    free(constraints);
    return error;
}
