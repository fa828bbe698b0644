#include "step.h"

#include <float.h>

/* A step of this length, in radii, counts as one to the rim. */
static const double RIM = 0.99;

/* The way towards the constraints may take this share of the radius. */
static const double NORMAL_SHARE = 0.8;

/* This share of the Gram matrix's trace makes that way the shortest of all that are as good. */
static const double RIDGE = 1e-12;

enum {
    MAX_ROUNDS = 5,
    MAX_MENDINGS = 12,
    BISECTIONS = 30
};

/* Rounds and mendings end once one changes their result by less than this share. */
static const double SETTLED = 1e-4;

/* Rounds may diverge. An earlier one's step is taken if it promises this share more. */
static const double CLEARLY_MORE = 0.5;

/* An inequality without a tolerance is kept inside its limit by this share of its scale. Each
 * landing that misses widens that. */
static const double MARGIN = 2 * DBL_EPSILON;
static const double MARGIN_GROWTH = 4;

void step_reserve(step *self, surrogate *surrogate, arena *memory)
{
    size_t d = (size_t)surrogate->dimension;
    size_t m = (size_t)surrogate->outputs.constraints;
    self->space = &surrogate->ground->space;
    self->surrogate = surrogate;
    merit_reserve(&self->merit, surrogate, memory);
    active_set_reserve(&self->rows, (int)d, d > 0 ? self->space->limits + (int)m : 0, memory);
    self->u = arena_doubles(memory, d);
    self->target = arena_doubles(memory, d);
    self->heads = arena_doubles(memory, m * (d + 1));
    self->rounds = arena_doubles(memory, (1 + MAX_ROUNDS) * d);
    self->gradient = arena_doubles(memory, d);
    self->hessian = arena_doubles(memory, d * d);
    self->goal = arena_doubles(memory, d);
    self->heights = arena_doubles(memory, m);
    self->speeds = arena_doubles(memory, m);
}

static constraints *constraints_of(const step *self)
{
    return &self->surrogate->ground->constraints;
}

static bool is_equality(const step *self, int k)
{
    return self->merit.list[k] >= constraints_of(self)->inequalities;
}

static double *head_of(const step *self, int k)
{
    return matrix_column(self->heads, self->surrogate->dimension + 1, k);
}

static void linearise(step *self, const double *at)
{
    const outputs *outputs = &self->surrogate->outputs;
    int d = self->surrogate->dimension;
    if (self->merit.listed > 0)
        outputs_locate(outputs, at);
    for (int k = 0; k < self->merit.listed; k++) {
        const merit_term *term = &self->merit.terms[self->merit.list[k]];
        double *head = head_of(self, k);
        outputs_linearise(outputs, at, self->merit.list[k], 1, head);
        head[0] += term->level + term->margin - vector_dot(d, head + 1, at);
        vector_scale(d + 1, term->weight, head);
    }
}

static double height_at(const step *self, int k, const double *u)
{
    const double *head = head_of(self, k);
    return head[0] + vector_dot(self->surrogate->dimension, head + 1, u);
}

static double margin_of(const step *self, int limit, double share, const double *first_steps)
{
    if (limit < self->space->dimension)
        return first_steps ? share * first_steps[limit] : 0;
    return share + space_rounding(self->space, limit, self->surrogate->centre);
}

static void add_limits(step *self, double share, const double *first_steps)
{
    const space *space = self->space;
    active_set_clear(&self->rows, self->surrogate->radius);
    for (int i = 0; i < space->limits; i++) {
        if (isinf(space->lower[i]) && isinf(space->upper[i]))
            continue;
        double height = space_height(space, i, self->surrogate->centre);
        double margin = margin_of(self, i, share, first_steps);
        shape_normal(&self->surrogate->shape, space, i, self->goal);
        active_set_add(&self->rows, i, self->goal, smaller(space->lower[i] - height + margin, 0),
                       larger(space->upper[i] - height - margin, 0));
    }
}

/* Sets the gradient and the Hessian of half the sum of squares of the constraints that are broken
 * at u. Returns the sum. */
static double gather_squares(step *self)
{
    int d = self->surrogate->dimension;
    double squares = 0;
    double trace = 0;
    vector_zero(d * d, self->hessian);
    vector_zero(d, self->gradient);
    for (int k = 0; k < self->merit.listed; k++) {
        const double *head = head_of(self, k);
        double height = self->heights[k] = height_at(self, k, self->u);
        if (height < 0 && !is_equality(self, k))
            continue;
        squares += height * height;
        trace += vector_dot(d, head + 1, head + 1);
        vector_add(d, self->gradient, head[0], head + 1, self->gradient);
        cblas_dger(CblasColMajor, d, d, 1, head + 1, 1, head + 1, 1, self->hessian, d);
    }
    for (int j = 0; j < d; j++)
        self->hessian[j * d + j] += RIDGE * trace;
    vector_add(d, self->gradient, -RIDGE * trace, self->u, self->gradient);
    return squares;
}

static double slope_of_squares(const step *self, double share)
{
    double slope = 0;
    for (int k = 0; k < self->merit.listed; k++) {
        double height = self->heights[k] + share * self->speeds[k];
        if (height > 0 || is_equality(self, k))
            slope += height * self->speeds[k];
    }
    return slope;
}

/* The share of the way to the goal at which the sum of squares is least, rounded up, so that a
 * constraint that is met on the way counts as broken from then on. */
static double best_share(step *self)
{
    for (int k = 0; k < self->merit.listed; k++)
        self->speeds[k] = height_at(self, k, self->goal) - self->heights[k];
    double low = 0;
    double high = 1;
    for (int i = 0; i < BISECTIONS && slope_of_squares(self, high) > 0; i++) {
        double middle = (low + high) / 2;
        if (slope_of_squares(self, middle) > 0)
            high = middle;
        else
            low = middle;
    }
    return high;
}

/* Newton's method on the sum of squares, which is quadratic in pieces. */
static void approach(step *self)
{
    int d = self->surrogate->dimension;
    double first = gather_squares(self);
    double squares = first;
    for (int i = 0; i < MAX_MENDINGS && squares > RIDGE * RIDGE * first; i++) {
        vector_copy(d, self->u, self->goal);
        active_set_minimise(&self->rows, self->gradient, self->hessian,
                            NORMAL_SHARE * self->surrogate->radius, self->goal);
        double share = best_share(self);
        for (int j = 0; j < d; j++)
            self->u[j] += share * (self->goal[j] - self->u[j]);
        double before = squares;
        squares = gather_squares(self);
        if (share > 1 - SETTLED && before - squares < SETTLED * (first - squares))
            break;
    }
}

/* They balance f's slope alone. Were the Lagrangian's curvature to count, they would feed on it. */
static void find_multipliers(step *self)
{
    constraints *constraints = constraints_of(self);
    surrogate_expand(self->surrogate, self->u, self->gradient, NULL);
    active_set_balance(&self->rows, self->gradient, self->surrogate->radius, self->u);
    for (int k = 0; k < self->rows.count; k++) {
        const active_row *row = &self->rows.rows[k];
        int i = row->name - self->space->limits;
        if (i >= 0 && isfinite(row->force) && (i >= constraints->inequalities || row->force > 0))
            constraints->multipliers[i] = row->force * self->merit.terms[i].weight;
    }
}

/* Lowers the Lagrangian, expanded about `at`, and lets no constraint get worse. */
static void descend(step *self, const double *at)
{
    int d = self->surrogate->dimension;
    for (int k = 0; k < self->merit.listed; k++) {
        const double *head = head_of(self, k);
        double now = vector_dot(d, head + 1, self->u);
        active_set_add(&self->rows, self->space->limits + self->merit.list[k], head + 1,
                       is_equality(self, k) ? now : -HUGE_VAL,
                       is_equality(self, k) ? now : larger(now, -head[0]));
    }
    surrogate_expand(self->surrogate, at, self->gradient, self->hessian);
    matrix_add_product(d, d, -1, self->hessian, at, self->gradient);
    active_set_minimise(&self->rows, self->gradient, self->hessian, self->surrogate->radius,
                        self->u);
    vector_zero(constraints_of(self)->count, constraints_of(self)->multipliers);
    if (self->merit.listed > 0)
        find_multipliers(self);
}

static double *round_step(const step *self, int round)
{
    return matrix_column(self->rounds, self->surrogate->dimension, round);
}

/* Returns how many there were. */
static int take_rounds(step *self, double share, const double *first_steps, bool lands)
{
    int d = self->surrogate->dimension;
    bool is_quadratic = self->merit.listed == 0 && self->surrogate->memory.widths.residuals == 0;
    int round = 0;
    do {
        const double *last = round_step(self, round);
        linearise(self, last);
        add_limits(self, share, first_steps);
        vector_zero(d, self->u);
        if (self->merit.listed > 0)
            approach(self);
        if (!lands)
            descend(self, last);
        vector_add(d, last, -1, self->u, self->goal);
        vector_copy(d, self->u, round_step(self, ++round));
    } while (round < MAX_ROUNDS && !is_quadratic &&
             vector_norm(d, self->goal) > SETTLED * vector_norm(d, self->u));
    return round;
}

static void choose_round(step *self, int rounds)
{
    merit *merit = &self->merit;
    for (int round = rounds; round > 0; round--) {
        const double *u = round_step(self, round);
        double rise = surrogate_rise(self->surrogate, u);
        double after = merit_predict(merit, u);
        if (round == rounds)
            merit_set_penalty(merit, rise, after);
        double gain = merit->penalty * (merit->before - after) - rise;
        if (round == rounds || gain > self->gain + CLEARLY_MORE * fabs(self->gain)) {
            self->gain = gain;
            self->after = after;
            vector_copy(self->surrogate->dimension, u, self->u);
        }
    }
}

/* Puts the target exactly on the bounds that hold it, and adds up what the held rows cost. */
static void place(step *self, double share, const double *first_steps)
{
    const surrogate *surrogate = self->surrogate;
    const space *space = self->space;
    const constraints *constraints = constraints_of(self);
    self->length = vector_norm(surrogate->dimension, self->u) / surrogate->radius;
    shape_move(&surrogate->shape, surrogate->centre, 1, self->u, self->target);
    self->withheld = 0;
    self->rounding = surrogate->rounding;
    vector_zero(space->limits, constraints->forces);
    for (int k = 0; k < self->rows.held; k++) {
        int index = self->rows.order[k];
        const active_row *row = &self->rows.rows[index];
        int i = row->name;
        if (i >= space->limits) {
            double error = self->merit.terms[i - space->limits].weight * MARGIN *
                           constraints->scales[i - space->limits];
            self->rounding +=
                fabs(row->force) * error + self->merit.penalty * smaller(error, self->merit.before);
            continue;
        }
        double bound = row->side > 0 ? space->upper[i] : space->lower[i];
        double gap = smaller(fabs(bound - space_height(space, i, surrogate->centre)),
                             margin_of(self, i, share, first_steps));
        double miss =
            vector_dot(surrogate->dimension, active_set_normal(&self->rows, index), self->u) -
            (row->side > 0 ? row->high : row->low);
        if (i < space->dimension &&
            fabs(miss) < SETTLED * surrogate->radius * self->length + DBL_MIN)
            self->target[i] = bound - row->side * gap;
        constraints->forces[i] = row->force;
        self->withheld += share > 0 ? fabs(row->force) * gap : 0;
        self->rounding += fabs(row->force) * space_rounding(space, i, surrogate->centre);
    }
    space_clamp(space, self->target);
}

void step_plan(step *self, double share, const double *first_steps)
{
    merit_weigh(&self->merit, MARGIN, false);
    choose_round(self, take_rounds(self, share, first_steps, false));
    place(self, share, first_steps);
}

void step_plan_landing(step *self, int misses)
{
    merit_weigh(&self->merit, MARGIN * pow(MARGIN_GROWTH, misses), true);
    take_rounds(self, 0, NULL, true);
    place(self, 0, NULL);
}

bool step_is_on_rim(const step *self)
{
    return self->length >= RIM;
}

double step_room(const step *self)
{
    return self->length * self->surrogate->radius / (RIM * RIM);
}
