#include "best.h"

#include <float.h>

void best_reserve(best *self, const ground *ground, const presolve *presolve,
                  const qnes_settings *settings, arena *memory)
{
    size_t m = settings->inequalities + settings->equalities;
    *self = (best){.ground = ground,
                   .presolve = presolve,
                   .count = (int)m,
                   .inequalities = (int)settings->inequalities};
    self->point = arena_doubles(memory, settings->n);
    self->constraints = arena_doubles(memory, m);
    self->inner = arena_doubles(memory, m);
    self->residuals = arena_doubles(memory, settings->residuals);
    self->multipliers = arena_doubles(memory, m);
    self->scratch = arena_doubles(memory, 2 * m);
}

/* The first constraint whose value cannot be used, or their number. */
static int first_unusable(const best *self, const double *constraints)
{
    int i = 0;
    while (i < self->count &&
           (isfinite(constraints[i]) || (constraints[i] == -HUGE_VAL && i < self->inequalities)))
        i++;
    return i;
}

/* Minus infinity becomes the lowest value seen, so that a model can follow it. */
bool best_read(const best *self, told evaluation, double *inner)
{
    const constraints *constraints = &self->ground->constraints;
    if (self->count > 0 && !evaluation.constraints)
        return false;
    for (int i = 0; i < constraints->count; i++) {
        double value = evaluation.constraints[presolve_user_index(self->presolve, i)];
        bool is_bottomless = value == -HUGE_VAL && i < constraints->inequalities;
        inner[i] = !is_bottomless ? value : constraints->least[i] < 0 ? constraints->least[i] : -1;
    }
    return isfinite(evaluation.value) &&
           first_unusable(self, evaluation.constraints) == self->count;
}

double best_declared_violation(const best *self, told evaluation, size_t *worst)
{
    const polytope *polytope = &self->presolve->polytope;
    double violation = 0;
    for (int k = 0; k < polytope->count; k++) {
        int i = polytope->index[k];
        double excess =
            i < self->inequalities ? evaluation.constraints[i] : fabs(evaluation.constraints[i]);
        if (excess > violation && excess > polytope_rounding(polytope, k, evaluation.point)) {
            violation = excess;
            if (worst)
                *worst = (size_t)i;
        }
    }
    return violation;
}

static double violation_of(const best *self, told evaluation, const double *inner, size_t *worst)
{
    size_t index = 0;
    double declared = best_declared_violation(self, evaluation, worst);
    double other = constraints_violation_at(&self->ground->constraints, &self->ground->space,
                                            evaluation.point, inner, &index);
    if (other > declared && worst)
        *worst = (size_t)presolve_user_index(self->presolve, (int)index);
    return larger(other, declared);
}

static void judge(best *self)
{
    told own = {self->point, self->value, self->constraints, self->residuals};
    if (self->is_recent && !isnan(self->value))
        self->violation = violation_of(self, own, self->inner, &self->worst);
}

static void keep_numbers(int count, const double *from, double *to)
{
    for (int i = 0; i < count; i++)
        to[i] = from ? from[i] : NAN;
}

void best_reset(best *self, told evaluation)
{
    bool is_usable = best_read(self, evaluation, self->inner);
    keep_numbers(self->ground->space.n, evaluation.point, self->point);
    keep_numbers(self->count, is_usable ? evaluation.constraints : NULL, self->constraints);
    keep_numbers(self->ground->widths.residuals, is_usable ? evaluation.residuals : NULL,
                 self->residuals);
    keep_numbers(self->count, NULL, self->multipliers);
    self->value = is_usable ? evaluation.value : NAN;
    self->violation = 0;
    self->is_recent = true;
    judge(self);
}

void best_offer(best *self, told evaluation, bool wins_ties)
{
    judge(self);
    if (!best_read(self, evaluation, self->scratch)) {
        if (isnan(self->value) && isfinite(evaluation.value)) {
            self->violation = HUGE_VAL;
            self->worst = (size_t)first_unusable(self, evaluation.constraints);
        }
        return;
    }
    double violation = violation_of(self, evaluation, self->scratch, NULL);
    bool lower = evaluation.value < self->value || (wins_ties && evaluation.value == self->value);
    if (isnan(self->value) || violation < self->violation ||
        (violation == self->violation && lower))
        best_reset(self, evaluation);
}

/* Whether the best point is lower than the current one only for what it takes of the tolerances. */
static bool spends_tolerance(const best *self, double value)
{
    const constraints *constraints = &self->ground->constraints;
    const double *current = self->ground->current.outputs + 1;
    bool spends = false;
    for (int i = 0; i < constraints->count; i++)
        spends = spends || (constraints->tolerances[i] > 0 &&
                            fabs(constraints_excess(constraints, i, self->inner[i])) >
                                fabs(constraints_excess(constraints, i, current[i])));
    return spends && constraints_violation(constraints, current, NULL) == 0 &&
           value - self->value <= self->ground->space.value_unit *
                                      constraints_price(constraints, current, self->inner);
}

void best_close_search(best *self, const double *point, bool converged)
{
    const ground *ground = self->ground;
    const polytope *polytope = &self->presolve->polytope;
    const double *outputs = ground->current.outputs;
    double unit = ground->space.value_unit;
    double *constraints = self->scratch + self->count;
    for (int k = 0; k < polytope->count; k++)
        constraints[polytope->index[k]] = polytope_value(polytope, k, point);
    for (int i = 0; i < ground->constraints.count; i++)
        constraints[presolve_user_index(self->presolve, i)] = outputs[1 + i];
    told ending = {point, outputs[0] * unit, constraints,
                   evaluation_residuals(ground->current, ground->widths)};
    bool has_lost_digits = larger(fabs(ending.value), fabs(self->value)) < DBL_MIN * unit;
    if (ground->constraints.count > 0 && (!has_lost_digits || self->violation > 0))
        best_offer(self, ending, false);
    converged = converged && self->is_recent && self->violation == 0;
    if (converged && !has_lost_digits && spends_tolerance(self, ending.value))
        best_reset(self, ending);
    for (int i = 0; converged && i < ground->constraints.count; i++)
        self->multipliers[presolve_user_index(self->presolve, i)] =
            ground->constraints.multipliers[i] * unit;
    self->is_recent = false;
}
