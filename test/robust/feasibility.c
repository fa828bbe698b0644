#include "feasibility.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A constraint without a tolerance may be off by 1e-9 of its slope times the size of x, where a
 * variable is at least a thousandth of its step. The slope is an estimate, so this leaves room. */
static const double ROUNDING_SHARE = 1e-7;
static const double LEAST_SIZE = 1e-3;

static bool is_at(const visit *place, const double *x, unsigned n)
{
    for (unsigned i = 0; i < n; i++)
        if (place->x[i] != x[i])
            return false;
    return true;
}

static void give(feasibility *self, unsigned first, unsigned m, double *result, const double *x)
{
    const visit *latest = &self->visits[self->count - 1];
    if (!is_at(latest, x, self->instance->problem->n))
        blame(self->outcome, "splits an evaluation", "after call %zu", self->count);
    memcpy(result, latest->constraints + first, m * sizeof *result);
}

static void inequalities(unsigned m, double *result, unsigned n, const double *x, double *gradient,
                         void *data)
{
    (void)n, (void)gradient;
    give(data, 0, m, result, x);
}

static void equalities(unsigned m, double *result, unsigned n, const double *x, double *gradient,
                       void *data)
{
    (void)n, (void)gradient;
    feasibility *self = data;
    give(self, self->instance->problem->inequalities, m, result, x);
}

void feasibility_open(feasibility *self, instance *instance, nlopt_opt opt, verdict *outcome)
{
    const problem *task = instance->problem;
    *self = (feasibility){.instance = instance, .outcome = outcome};
    double tolerances[MAX_CONSTRAINTS];
    for (unsigned k = 0; k < MAX_CONSTRAINTS; k++)
        tolerances[k] = task->constraints[k].gain * task->constraints[k].tolerance;
    if (nlopt_add_inequality_mconstraint(opt, task->inequalities, inequalities, self, tolerances) <
            0 ||
        nlopt_add_equality_mconstraint(opt, task->equalities, equalities, self,
                                       tolerances + task->inequalities) < 0)
        abort();
}

void feasibility_close(feasibility *self)
{
    free(self->visits);
}

/* The greatest excess past a tolerance, where `slack` stands in for those that are 0. HUGE_VAL if
 * the point cannot be used. */
static double violation(const problem *task, const visit *place, double slack)
{
    double worst = isfinite(place->value) ? 0 : HUGE_VAL;
    for (unsigned k = 0; k < task->inequalities + task->equalities; k++) {
        const constraint *rule = &task->constraints[k];
        const double value = place->constraints[k];
        const double excess = k < task->inequalities ? value : fabs(value);
        if (!isfinite(value))
            return HUGE_VAL;
        if (excess > rule->gain * (rule->tolerance > 0 ? rule->tolerance : slack))
            worst = fmax(worst, excess);
    }
    return worst;
}

bool feasibility_note(feasibility *self, const double *x, double value)
{
    const problem *task = self->instance->problem;
    if (task->inequalities + task->equalities == 0)
        return true;
    if (self->count == self->capacity) {
        self->capacity = 2 * self->capacity + 1;
        self->visits = realloc(self->visits, self->capacity * sizeof *self->visits);
        if (!self->visits)
            abort();
    }
    visit *place = &self->visits[self->count++];
    memcpy(place->x, x, task->n * sizeof *x);
    place->value = value;
    instance_constrain(self->instance, x, place->constraints);
    return violation(task, place, 0) == 0;
}

static double rounding_at(const instance *box, const ending *end)
{
    const problem *task = box->problem;
    double size = 0;
    for (unsigned i = 0; i < task->n; i++) {
        const double step = fmax(fabs(pattern_at(&task->step, i, 1)), end->reach[i]);
        size += fmax(fabs(end->x[i]), LEAST_SIZE * step) / pattern_at(&task->unit, i, 1);
    }
    return ROUNDING_SHARE * size;
}

/* Whether some constraint is broken by more at the first place, though within its tolerance. */
static bool spends_more(const problem *task, const visit *place, const visit *other)
{
    for (unsigned k = 0; k < task->inequalities + task->equalities; k++) {
        const double floor = k < task->inequalities ? 0 : HUGE_VAL;
        const double its = fmax(place->constraints[k], fmin(-place->constraints[k], floor));
        const double others = fmax(other->constraints[k], fmin(-other->constraints[k], floor));
        if (task->constraints[k].tolerance > 0 && its > fmax(others, 0))
            return true;
    }
    return false;
}

/* A run that converges returns that point, and not one that is lower for what it takes of a
 * tolerance. */
static bool is_excused(const feasibility *self, const ending *end, double best)
{
    const problem *task = self->instance->problem;
    const visit *returned = NULL, *lowest = NULL;
    for (const visit *place = self->visits; place < self->visits + self->count; place++) {
        if (place->value == end->value && is_at(place, end->x, task->n))
            returned = place;
        if (!lowest && place->value == best && violation(task, place, 0) == 0)
            lowest = place;
    }
    return end->result > 0 && returned && lowest && spends_more(task, lowest, returned);
}

void feasibility_check(const feasibility *self, const ending *end, double best)
{
    const problem *task = self->instance->problem;
    const double slack = rounding_at(self->instance, end);
    double least = HUGE_VAL, returned = HUGE_VAL;
    for (const visit *place = self->visits; place < self->visits + self->count; place++) {
        least = fmin(violation(task, place, 0), least);
        if (place->value == end->value && is_at(place, end->x, task->n))
            returned = fmin(violation(task, place, slack), returned);
    }
    const char *fault = NULL;
    if (end->result > 0 && returned > 0)
        fault = "success at an infeasible point";
    else if (isfinite(best) && !(end->value <= best) && !is_excused(self, end, best))
        fault = "loses the best feasible point";
    else if (returned > least)
        fault = "loses the least infeasible point";
    else if (returned > 0 && isfinite(returned) && !strstr(end->message, "is violated by"))
        fault = "names no constraint";
    if (fault)
        blame_ending(self->outcome, fault, "with constraints", end, task->n);
}
