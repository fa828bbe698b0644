#include "planted.h"

#include <gsl/gsl_randist.h>
#include <math.h>
#include <stdlib.h>

#include "problem.h"

/* Of a constraint's curved part, and of the kinks, beside a slope of 1. */
static const double BEND = 0.1;
static const double KINK = 0.3;

/* From the minimum: near enough for most searches to run into it. */
static const double WALL = 1e-3;

static double *numbers(size_t count)
{
    double *block = calloc(count, sizeof *block);
    if (!block)
        abort();
    return block;
}

static unsigned distinct_inequalities(const planting *plan)
{
    return plan->holding + plan->touching + plan->slack;
}

static double *normal_of(const planted *self, unsigned k)
{
    return self->normals + (size_t)k * self->plan->n;
}

/* All inequalities rise along the first axis, so that they leave an interior. */
void planted_open(planted *self, const planting *plan, unsigned seed)
{
    const unsigned distinct = distinct_inequalities(plan) + plan->equalities;
    *self = (planted){.plan = plan,
                      .inequalities = distinct_inequalities(plan) * (1 + plan->copies),
                      .count = distinct * (1 + plan->copies),
                      .random = seeded_random(seed)};
    self->minimum = numbers(plan->n);
    self->start = numbers(plan->n);
    self->units = numbers(self->count);
    self->normals = numbers((size_t)distinct * plan->n);
    for (unsigned k = 0; k < distinct; k++) {
        gsl_ran_dir_nd(self->random, plan->n, normal_of(self, k));
        normal_of(self, k)[0] = fabs(normal_of(self, k)[0]);
    }
    for (unsigned j = 0; j < plan->n; j++) {
        self->minimum[j] = gsl_ran_flat(self->random, -2, 2);
        self->start[j] = self->minimum[j] + 2 * normal_of(self, 0)[j];
    }
    for (unsigned i = 0; i < self->count; i++) {
        const double place = 2.0 * ((i + seed) % self->count) / fmax(self->count - 1, 1) - 1;
        self->units[i] = pow(10, plan->unit_decades * place);
    }
}

void planted_close(planted *self)
{
    gsl_rng_free(self->random);
    free(self->minimum);
    free(self->start);
    free(self->units);
    free(self->normals);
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
    return along(self, k, x) + BEND * (hypot(1, 2 * (x[j] - self->minimum[j])) - 1);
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

/* A kink only raises an inequality, so the minimum stays. */
double planted_clean_value(const planted *self, const double *x, double *constraints)
{
    const planting *plan = self->plan;
    const unsigned inequalities = distinct_inequalities(plan);
    double value = bowl(self, x);
    for (unsigned k = 0; k < inequalities + plan->equalities; k++) {
        const unsigned j = (k + 1) % plan->n;
        double level = smooth_constraint(self, k, x);
        if (k < plan->holding || k >= inequalities)
            value -= level;
        else if (k >= plan->holding + plan->touching)
            level -= 0.1 + k % 7;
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
    if (flaws->noise > 0)
        value += gsl_ran_gaussian(self->random, flaws->noise);
    return flaws->quantum > 0 ? flaws->quantum * round(value / flaws->quantum) : value;
}

double planted_evaluate(planted *self, const double *x, double *constraints)
{
    const double value = planted_clean_value(self, x, constraints);
    for (unsigned i = 0; i < self->count; i++)
        constraints[i] = self->units[i] * spoil(self, &self->plan->constraints, x, constraints[i]);
    return spoil(self, &self->plan->objective, x, value);
}
