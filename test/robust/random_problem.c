#include "random_problem.h"

#include <float.h>
#include <gsl/gsl_randist.h>
#include <math.h>

#include "shapes.h"

/* Long enough for most small problems to converge, short enough for 100,000 sanitized runs. */
enum {
    LARGEST_BUDGET = 2500,
    MOST_CONSTRAINED = 8 /* variables: past that the models of constraints take too long */
};

static bool one_in(gsl_rng *random, unsigned odds)
{
    return gsl_rng_uniform_int(random, odds) == 0;
}

static unsigned up_to(gsl_rng *random, unsigned most)
{
    return 1 + (unsigned)gsl_rng_uniform_int(random, most);
}

static double power_of_ten(gsl_rng *random, double lowest, double highest)
{
    return pow(10, gsl_ran_flat(random, lowest, highest));
}

#define PICK(random, array) (array)[gsl_rng_uniform_int(random, LENGTH(array))]

static void append(pattern *numbers, double value)
{
    numbers->values[numbers->count++] = value;
}

static void draw_shape(problem *task, temper kind, gsl_rng *random)
{
    static shape_function *const with_minimum[] = {
        sphere,   ellipsoid,   rosenbrock,  quartic, soft_cone, one_norm,   max_norm,
        constant, sharp_ridge, flat_bottom, saddle,  summit,    two_basins, log_barrier};
    static shape_function *const without[] = {ramp, downhill, dome};
    task->n = up_to(random, one_in(random, 20) ? MAX_VARIABLES : 6);
    task->endless = kind == ANY_PROBLEM && one_in(random, 10);
    task->shape = task->endless ? PICK(random, without) : PICK(random, with_minimum);
    task->rotated = one_in(random, 2);
    task->maximise = one_in(random, 4);
    task->offset = one_in(random, 3) ? gsl_ran_gaussian(random, power_of_ten(random, 0, 9)) : 0;
    task->gain = kind == ANY_PROBLEM && one_in(random, 8) ? power_of_ten(random, -310, 300) : 1;
    task->population = one_in(random, 6) ? up_to(random, 8 * task->n) : 0;
}

static void draw_faults(problem *task, temper kind, gsl_rng *random)
{
    static domain_function *const domains[] = {before_wall, before_wall, half_space, orthant,
                                               unit_ball,   corridor,    nowhere};
    static const double mild_penalties[] = {0, HUGE_VAL, -HUGE_VAL, 1e10};
    static const double harsh_penalties[] = {1e300, DBL_MAX};
    task->penalty = kind == ANY_PROBLEM && one_in(random, 4) ? PICK(random, harsh_penalties)
                                                             : PICK(random, mild_penalties);
    task->domain = one_in(random, 4) ? PICK(random, domains) : NULL;
    task->failure_period = one_in(random, 10) ? 1 + (int)up_to(random, 12) : 0;
    task->failure_chance = one_in(random, 6) ? power_of_ten(random, -2, 0) : 0;
    task->absolute_noise = one_in(random, 12) ? power_of_ten(random, -12, 0) : 0;
    task->relative_noise = one_in(random, 12) ? power_of_ten(random, -12, -1) : 0;
    task->quantum = one_in(random, 12) ? power_of_ten(random, -9, 1) : 0;
}

/* The distance from the start to one of its bounds. */
static double draw_clearance(double start, double unit, bool may_be_open, gsl_rng *random)
{
    if (may_be_open && one_in(random, 3))
        return HUGE_VAL;
    if (one_in(random, 5))
        return 0;
    if (one_in(random, 10))
        return fabs(start) * power_of_ten(random, -16, -10);
    return unit * power_of_ten(random, -2, one_in(random, 10) ? 8 : 1.5);
}

/* The first variable is never fixed, since NLopt keeps a problem with none to itself. */
static void draw_bounds(problem *task, temper kind, bool may_be_open, gsl_rng *random)
{
    for (unsigned i = 0; i < task->n; i++) {
        const double start = task->start.values[i];
        const double unit = task->unit.values[i];
        double lower = start - draw_clearance(start, unit, may_be_open, random);
        double upper = start + draw_clearance(start, unit, may_be_open, random);
        if (i == 0 && lower == upper)
            upper = start + fabs(start) + unit;
        if (kind == ANY_PROBLEM && one_in(random, 40)) {
            lower = -DBL_MAX;
            upper = DBL_MAX;
        }
        append(&task->lower, lower);
        append(&task->upper, upper);
    }
}

static void draw_variables(problem *task, temper kind, gsl_rng *random)
{
    const bool extreme = kind == ANY_PROBLEM && one_in(random, 10);
    const double unit_decades = extreme ? 140 : 9 * one_in(random, 2);
    const double step_decades = extreme ? 150 : 1 + 12 * one_in(random, 4);
    const double start_decades = extreme ? 150 : 10 * one_in(random, 6);
    const bool has_step = kind == SCALABLE_PROBLEM || one_in(random, 2);
    const bool has_weights = kind == SCALABLE_PROBLEM || one_in(random, 5);
    for (unsigned i = 0; i < task->n; i++) {
        const double unit = power_of_ten(random, -unit_decades, unit_decades);
        const double reach = unit * power_of_ten(random, -start_decades, start_decades);
        const double step = unit * power_of_ten(random, -step_decades, step_decades);
        append(&task->unit, unit);
        append(&task->centre, gsl_ran_gaussian(random, unit));
        append(&task->start, one_in(random, 10) ? 0 : gsl_ran_gaussian(random, 2 * reach));
        if (has_step)
            append(&task->step, one_in(random, 5) ? -step : step);
        if (has_weights)
            append(&task->weights, power_of_ten(random, -1, 1) / unit);
    }
}

static double draw_tolerance(gsl_rng *random)
{
    return one_in(random, 2) ? power_of_ten(random, -17, -1) : 0;
}

static void draw_rules(random_problem *self, temper kind, gsl_rng *random)
{
    const problem *task = &self->problem;
    stopping_rules *rules = &self->rules;
    rules->xtol_rel = draw_tolerance(random);
    rules->ftol_rel = draw_tolerance(random);
    rules->maxeval = (int)up_to(random, one_in(random, 5) ? 4 * task->n + 4 : LARGEST_BUDGET);
    if (kind == SCALABLE_PROBLEM)
        return;
    rules->xtol_abs = draw_tolerance(random);
    rules->ftol_abs = draw_tolerance(random);
    if (one_in(random, 5))
        rules->stopval = task->gain * (task->offset + power_of_ten(random, -12, 2));
    if (self->how.solver->algorithm == NLOPT_LN_QNES && task->n <= 3 && one_in(random, 10))
        rules->maxeval = 0;
}

/* They may contradict each other, or the bounds. */
static void draw_constraints(problem *task, temper kind, gsl_rng *random)
{
    const unsigned count = up_to(random, one_in(random, 5) ? MAX_CONSTRAINTS : 3);
    const bool has_tolerances = one_in(random, 2);
    const double decades = kind == ANY_PROBLEM && one_in(random, 10) ? 200 : 6;
    task->equalities = one_in(random, 3) ? up_to(random, count) : 0;
    task->inequalities = count - task->equalities;
    for (unsigned k = 0; k < count; k++) {
        constraint *rule = &task->constraints[k];
        rule->form = up_to(random, one_in(random, 2) ? CONSTRAINT_FORMS : 1) - 1;
        rule->axis = up_to(random, task->n) - 1;
        rule->limit = one_in(random, 8) ? 0 : gsl_ran_flat(random, -1, 2);
        rule->gain = power_of_ten(random, -decades, decades);
        rule->tolerance = has_tolerances ? power_of_ten(random, -14, -1) : 0;
        rule->noise = one_in(random, 12) ? power_of_ten(random, -12, -1) : 0;
        rule->domain = one_in(random, 12) ? before_wall : NULL;
    }
}

void draw_problem(random_problem *self, temper kind, const solver *contender, unsigned seed)
{
    gsl_rng *random = seeded_random(~seed); /* another stream than the instance's */
    const unsigned choices = kind == ANY_PROBLEM ? QNES_SOLVERS : LOCAL_SOLVERS;
    const solver *drawn = one_in(random, 2) ? solvers : &solvers[up_to(random, choices) - 1];
    *self = (random_problem){.problem.rules = &self->rules,
                             .how = {.solver = contender ? contender : drawn, .seed = seed}};
    const bool is_local = self->how.solver->algorithm != NLOPT_GN_QNES;
    draw_shape(&self->problem, kind, random);
    draw_faults(&self->problem, kind, random);
    draw_variables(&self->problem, kind, random);
    if (one_in(random, 2) || !is_local)
        draw_bounds(&self->problem, kind, is_local, random);
    draw_rules(self, kind, random);
    if (self->problem.n <= MOST_CONSTRAINED && one_in(random, 6))
        draw_constraints(&self->problem, kind, random);
    gsl_rng_free(random);
}
