#include "problem.h"

#include <float.h>
#include <gsl/gsl_randist.h>
#include <math.h>
#include <string.h>

static const stopping_rules usual_rules = {.xtol_rel = 1e-8, .maxeval = 20000};

double pattern_at(const pattern *numbers, unsigned index, double if_empty)
{
    return numbers->count > 0 ? numbers->values[index % numbers->count] : if_empty;
}

const stopping_rules *rules_of(const problem *task)
{
    return task->rules ? task->rules : &usual_rules;
}

bool depends_on_seed(const problem *task)
{
    return task->rotated || task->failure_chance > 0 || task->absolute_noise > 0 ||
           task->relative_noise > 0;
}

/* GSL reads seed 0 as 1. Of its generators, this one mixes neighbouring seeds well. */
gsl_rng *seeded_random(unsigned seed)
{
    gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
    gsl_rng_set(random, seed + 1UL);
    return random;
}

void perturb(double *x, size_t n, const double *lower, const double *upper, unsigned seed)
{
    gsl_rng *random = seeded_random(seed);
    for (size_t i = 0; seed > 0 && i < n; i++) {
        const double shift = x[i] * DBL_EPSILON * gsl_ran_flat(random, -4, 4);
        if ((!lower || x[i] - fabs(shift) > lower[i]) && (!upper || x[i] + fabs(shift) < upper[i]))
            x[i] += shift;
    }
    gsl_rng_free(random);
}

static void reflect(const double *mirror, unsigned n, double *vector)
{
    double along = 0;
    for (unsigned i = 0; i < n; i++)
        along += mirror[i] * vector[i];
    for (unsigned i = 0; i < n; i++)
        vector[i] -= 2 * along * mirror[i];
}

static void to_shape_coordinates(const instance *self, const double *x, double *y)
{
    const problem *task = self->problem;
    for (unsigned i = 0; i < task->n; i++)
        y[i] = (x[i] - pattern_at(&task->centre, i, 0)) / pattern_at(&task->unit, i, 1);
    for (unsigned i = 0; task->rotated && i < task->n; i++)
        reflect(self->mirrors[i], task->n, y);
}

static void place_start(instance *self)
{
    const problem *task = self->problem;
    double y[MAX_VARIABLES] = {0};
    for (unsigned i = 0; i < task->n; i++)
        y[i] = pattern_at(&task->start_y, i, 0);
    for (unsigned i = task->n; task->rotated && i > 0; i--)
        reflect(self->mirrors[i - 1], task->n, y);
    for (unsigned i = 0; i < task->n; i++) {
        double from_y = pattern_at(&task->centre, i, 0) + pattern_at(&task->unit, i, 1) * y[i];
        self->start[i] = task->start_y.count > 0 ? from_y : pattern_at(&task->start, i, 0);
    }
}

void instance_open(instance *self, const problem *task, unsigned seed)
{
    *self = (instance){.problem = task, .random = seeded_random(seed)};
    for (unsigned i = 0; i < task->n; i++) {
        gsl_ran_dir_nd(self->random, task->n, self->mirrors[i]);
        self->lower[i] = pattern_at(&task->lower, i, -HUGE_VAL);
        self->upper[i] = pattern_at(&task->upper, i, HUGE_VAL);
    }
    place_start(self);
}

void instance_perturb_start(instance *self, unsigned seed)
{
    double moved[MAX_VARIABLES];
    memcpy(moved, self->start, sizeof moved);
    perturb(moved, self->problem->n, self->lower, self->upper, seed);
    for (unsigned i = 0; i < self->problem->n; i++)
        if (self->start[i] != pattern_at(&self->problem->centre, i, 0))
            self->start[i] = moved[i];
}

void instance_close(instance *self)
{
    gsl_rng_free(self->random);
}

static double clean_value(const problem *task, const double *x, const double *y)
{
    double value = task->shape(y, task->n);
    for (unsigned i = 0; task->slope.count > 0 && i < task->n; i++)
        value += pattern_at(&task->slope, i, 0) * (x[i] - pattern_at(&task->centre, i, 0)) /
                 pattern_at(&task->unit, i, 1);
    return value;
}

double instance_clean_value(const instance *self, const double *x)
{
    double y[MAX_VARIABLES];
    to_shape_coordinates(self, x, y);
    return clean_value(self->problem, x, y);
}

static bool call_fails(instance *self, const double *y)
{
    const problem *task = self->problem;
    return (task->domain && !task->domain(y, task->n)) ||
           (task->failure_period > 0 && self->calls % task->failure_period == 0) ||
           (task->failure_chance > 0 && gsl_rng_uniform(self->random) < task->failure_chance);
}

static double blur(instance *self, double value)
{
    const problem *task = self->problem;
    if (task->relative_noise > 0)
        value *= 1 + gsl_ran_gaussian(self->random, task->relative_noise);
    if (task->absolute_noise > 0)
        value += gsl_ran_gaussian(self->random, task->absolute_noise);
    return task->quantum > 0 ? task->quantum * round(value / task->quantum) : value;
}

double instance_evaluate(instance *self, const double *x)
{
    const problem *task = self->problem;
    const double gain = task->gain != 0 ? task->gain : 1;
    double y[MAX_VARIABLES];
    to_shape_coordinates(self, x, y);
    self->calls++;
    if (call_fails(self, y))
        return task->penalty != 0 ? gain * task->penalty : NAN;
    return gain * blur(self, task->offset + clean_value(task, x, y));
}

static double form_at(const constraint *rule, const double *y, unsigned n)
{
    double length = 0, greatest = 0;
    for (unsigned i = 0; i < n; i++) {
        length = hypot(length, y[i]);
        greatest = fmax(greatest, fabs(y[i]));
    }
    const double forms[CONSTRAINT_FORMS] = {[PLANE] = y[rule->axis],
                                            [BALL] = length,
                                            [HOLLOW] = -length,
                                            [WAVE] = (y[rule->axis] + sin(y[0])) / 2,
                                            [CUBE] = greatest};
    return forms[rule->form];
}

void instance_constrain(instance *self, const double *x, double *values)
{
    const problem *task = self->problem;
    double y[MAX_VARIABLES] = {0};
    to_shape_coordinates(self, x, y);
    for (unsigned k = 0; k < task->inequalities + task->equalities; k++) {
        const constraint *rule = &task->constraints[k];
        const double noise = rule->noise > 0 ? gsl_ran_gaussian(self->random, rule->noise) : 0;
        const bool fails = rule->domain && !rule->domain(y, task->n);
        values[k] = fails ? NAN : rule->gain * (form_at(rule, y, task->n) - rule->limit + noise);
    }
}
