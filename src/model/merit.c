#include "merit.h"

#include <float.h>

/* Noise widens a margin by this many times its size. */
static const double NOISE_ROOM = 2;

/* A berth is this many times the latest surprise, and at most the second share of the range. The
 * first surprise is taken for the third. */
static const double BERTH = 2;
static const double WIDEST_BERTH = 0.3;
static const double FIRST_SURPRISE = 0.05;

/* The penalty is this many times the least that would do. */
static const double PENALTY_LEAD = 2;

/* A step that mends less than this share of the infeasibility says nothing of the penalty. If that
 * is more than the second, the search is then stuck. */
static const double LEAST_MENDING = 1e-3;
static const double STUCK = 0.5;

/* After so many steps that drift from the constraints, a step must mend to count. An infeasibility
 * below this is no drift. */
enum {
    MAX_DRIFT = 3
};
static const double NEGLIGIBLE = 1e-7;

/* A value is not used if it rises by this many times what the model spans. Beyond an inequality the
 * second multiple is enough to show a penalty, as it is for an error in a constraint. */
static const double CEILING = 1e5;
static const double WILD = 100;

/* An exact 0 shows a clipped constraint if the model expected this share of its range instead. */
static const double CLIPPED_SHARE = 1e-6;

void merit_reserve(merit *self, surrogate *surrogate, arena *memory)
{
    size_t m = (size_t)surrogate->outputs.constraints;
    *self = (merit){.surrogate = surrogate};
    self->terms = arena_take(memory, m, sizeof *self->terms);
    self->list = arena_take(memory, m, sizeof *self->list);
    self->values = arena_doubles(memory, m);
}

void merit_forget(merit *self)
{
    const outputs *outputs = &self->surrogate->outputs;
    for (int i = 0; i < outputs->constraints; i++) {
        self->terms[i] = (merit_term){0};
        outputs->is_clipped[i] = false;
    }
    self->has_listed = false;
}

void merit_begin(merit *self)
{
    for (int i = 0; i < self->surrogate->outputs.constraints; i++)
        self->terms[i].surprise = HUGE_VAL;
    self->drift = 0;
}

static void weigh(merit *self, int i, double margin_share, bool lands)
{
    const surrogate *surrogate = self->surrogate;
    const outputs *outputs = &surrogate->outputs;
    const constraints *constraints = &surrogate->ground->constraints;
    merit_term *term = &self->terms[i];
    double range = outputs_range(outputs, i, surrogate->radius);
    double noise = surrogate->noises[1 + i];
    bool is_inequality = i < constraints->inequalities;
    term->level = outputs->levels[i] + (noise > 0 ? outputs_head(outputs, i)[0] : 0);
    if (range == 0 && term->level == 0 && constraints->least[i] == 0)
        outputs->is_clipped[i] = true;
    term->weight = isnormal(range) ? 1 / range : isnormal(term->level) ? 1 / fabs(term->level) : 1;
    term->is_feared = self->keeps_inside ? is_inequality : term->is_feared && term->level <= 0;
    term->side = outputs->is_clipped[i] ? term->level > 0 && !lands : -term->is_feared;
    double surprise = isfinite(term->surprise) ? term->surprise : FIRST_SURPRISE * range;
    term->berth = -term->side * smaller(BERTH * surprise, WIDEST_BERTH * range);
    if (term->side > 0)
        term->berth = smaller(term->berth, -2 * margin_share * constraints->scales[i]);
    term->margin = term->berth + constraints_margin(constraints, i, margin_share);
    if (is_inequality)
        term->margin += larger(NOISE_ROOM * noise - constraints->tolerances[i], 0);
    if (outputs_is_hidden(outputs, i))
        term->weight = 0;
    else if (!is_inequality || term->level + term->margin + range > 0)
        self->list[self->listed++] = i;
    self->values[i] = term->level;
}

void merit_weigh(merit *self, double margin_share, bool lands)
{
    self->listed = 0;
    for (int i = 0; i < self->surrogate->outputs.constraints; i++)
        weigh(self, i, margin_share, lands);
    self->before = merit_infeasibility(self, self->values);
}

static double weighted_excess(const merit *self, int i, double value)
{
    const merit_term *term = &self->terms[i];
    return term->weight *
           constraints_excess(&self->surrogate->ground->constraints, i, value + term->margin);
}

double merit_infeasibility(const merit *self, const double *constraints)
{
    double squares = 0;
    for (int i = 0; i < self->surrogate->outputs.constraints; i++)
        squares += square(weighted_excess(self, i, constraints[i]));
    return sqrt(squares);
}

double merit_predict(const merit *self, const double *u)
{
    double squares = 0;
    for (int k = 0; k < self->listed; k++) {
        int i = self->list[k];
        double rise = 0;
        outputs_rises(&self->surrogate->outputs, u, i, 1, &rise);
        squares += square(weighted_excess(self, i, self->terms[i].level + rise));
    }
    return sqrt(squares);
}

/* Whatever the multipliers, leaving the constraints by a radius must cost what f gains in one. */
void merit_set_penalty(merit *self, double rise, double after)
{
    const surrogate *surrogate = self->surrogate;
    double squares = 0;
    for (int k = 0; k < self->listed; k++) {
        int i = self->list[k];
        squares += square(surrogate->ground->constraints.multipliers[i] / self->terms[i].weight);
    }
    double needed = larger(sqrt(squares), surrogate_slope(surrogate) + surrogate_bend(surrogate));
    bool mends = self->before - after > LEAST_MENDING * smaller(self->before, 1);
    if (mends)
        needed = larger(rise / (self->before - after), needed);
    self->is_stuck = !mends && self->before > STUCK;
    self->penalty = PENALTY_LEAD * (isnormal(needed) ? needed : surrogate->radius);
    self->has_listed = self->has_listed || self->before > 0 || squares > 0 || after > 0;
}

double merit_check_drift(merit *self, double ratio, double promised, double after)
{
    if (ratio > 0 && after > larger(self->before, NEGLIGIBLE))
        self->drift++;
    else if (ratio > 0 && after <= larger(self->before / 2, NEGLIGIBLE))
        self->drift = 0;
    if (self->drift < MAX_DRIFT || self->before <= NEGLIGIBLE || promised >= self->before)
        return ratio;
    return smaller((self->before - after) / (self->before - promised), ratio);
}

/* Constraint i has this value where the model has `predicted`. */
static merit_verdict observe(merit *self, int i, double value, double predicted, double excess)
{
    const constraints *constraints = &self->surrogate->ground->constraints;
    const outputs *outputs = &self->surrogate->outputs;
    merit_term *term = &self->terms[i];
    double range = outputs_range(outputs, i, self->surrogate->radius);
    double error = fabs(value - predicted);
    double usual = fabs(term->level) + range + term->surprise;
    bool is_inequality = i < constraints->inequalities;
    outputs->is_clipped[i] =
        constraints->least[i] == 0 &&
        (outputs->is_clipped[i] || (value == 0 && error > CLIPPED_SHARE * range));
    if (outputs_is_hidden(outputs, i))
        return MERIT_USABLE;
    if (!isfinite(value)) {
        term->is_feared = term->is_feared || (is_inequality && predicted + range > 0);
        term->surprise = larger(BERTH * BERTH * term->surprise, FIRST_SURPRISE * range);
        return MERIT_UNUSABLE;
    }
    if (outputs->is_clipped[i] && value == 0 && predicted > -WIDEST_BERTH * range) {
        term->surprise = larger(BERTH * term->surprise, error);
        return MERIT_WRONG_SIDE;
    }
    term->surprise = error;
    if (is_inequality && value > 0 && term->level <= 0 &&
        (self->keeps_inside || !(excess < WILD))) {
        term->is_feared = true;
        term->surprise = larger(error, value + term->berth);
        return MERIT_WRONG_SIDE;
    }
    term->is_feared = term->is_feared && value <= 0;
    return error > WILD * usual || (range == 0 && value > 0 && error > 0) ? MERIT_UNUSABLE
                                                                          : MERIT_USABLE;
}

merit_verdict merit_observe(merit *self, const batch *batch, int k, const double *u, double excess)
{
    const outputs *outputs = &self->surrogate->outputs;
    merit_verdict worst = MERIT_USABLE;
    if (outputs->constraints > 0) {
        outputs_locate(outputs, u);
        outputs_rises(outputs, u, 0, outputs->constraints, self->values);
    }
    for (int i = 0; i < outputs->constraints; i++) {
        merit_verdict verdict = observe(self, i, batch_constraints(batch, k)[i],
                                        self->terms[i].level + self->values[i], excess);
        worst = verdict > worst ? verdict : worst;
    }
    return worst == MERIT_USABLE && !(excess < CEILING) ? MERIT_UNUSABLE : worst;
}

bool merit_is_across(const merit *self, const double *constraints)
{
    const outputs *outputs = &self->surrogate->outputs;
    for (int i = 0; i < outputs->constraints; i++)
        if (constraints[i] > 0 ? outputs_is_hidden(outputs, i)
                               : self->keeps_inside && self->terms[i].side < 0 &&
                                     self->terms[i].level > 0 && self->terms[i].returns++ == 0)
            return true;
    return false;
}
