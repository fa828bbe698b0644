#include "step.h"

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

/* A coordinate that ends within this share of its move from a bound belongs on it. */
static const double ON_BOUND = 1e-12;

void step_reserve(step *self, const models *models, arena *memory)
{
    size_t d = (size_t)models->dimension;
    size_t m = (size_t)models->count - 1;
    self->models = models;
    merit_reserve(&self->merit, models, memory);
    self->u = arena_doubles(memory, d);
    self->multipliers = arena_doubles(memory, 1 + m);
    self->predicted = arena_doubles(memory, 1 + m);
    region_reserve(&self->region, (int)d, (int)(m + d), memory);
    self->list = arena_take(memory, m, sizeof *self->list);
    self->levels = arena_doubles(memory, m);
    self->normals = arena_doubles(memory, m * d);
    self->rounds = arena_doubles(memory, (1 + MAX_ROUNDS) * d);
    self->hessian = arena_doubles(memory, d * d);
    self->gradient = arena_doubles(memory, d);
    self->goal = arena_doubles(memory, d);
    self->heights = arena_doubles(memory, m);
    self->speeds = arena_doubles(memory, m);
}

void step_begin(step *self)
{
    self->merit.drift = 0;
    self->merit.is_stuck = false;
    vector_zero(self->models->count, self->multipliers);
    self->multipliers[0] = 1;
}

static bool is_equality(const step *self, int i)
{
    return i >= self->models->ground->constraints.inequalities;
}

static double *normal_of(const step *self, int k)
{
    return matrix_column(self->normals, self->models->dimension, k);
}

static void list_constraints(step *self)
{
    const models *models = self->models;
    self->listed = 0;
    for (int i = 0; i < models->count - 1; i++) {
        double level = models->each[1 + i].quadratic.value + self->merit.margins[i];
        if (is_equality(self, i) || level + models_range(models, 1 + i) > 0)
            self->list[self->listed++] = i;
    }
}

static void linearise(step *self, const double *at)
{
    int d = self->models->dimension;
    for (int k = 0; k < self->listed; k++) {
        int i = self->list[k];
        const quadratic *model = &self->models->each[1 + i].quadratic;
        double *normal = normal_of(self, k);
        matrix_apply(d, d, model->hessian, at, normal);
        double level = model->value + self->merit.margins[i] - vector_dot(d, normal, at) / 2;
        vector_add(d, normal, 1, model->gradient, normal);
        vector_scale(d, self->merit.weights[i], normal);
        self->levels[k] = self->merit.weights[i] * level;
    }
}

static double height_at(const step *self, int k, const double *u)
{
    return self->levels[k] + vector_dot(self->models->dimension, normal_of(self, k), u);
}

static void add_bounds(step *self)
{
    const models *models = self->models;
    const space *space = &models->ground->space;
    const double *x = models->centre->point;
    for (int j = 0; j < space->dimension; j++)
        region_add(&self->region, -1, models->chart.factor + j, space->dimension,
                   space->lower[j] - x[j], space->upper[j] - x[j]);
}

/* Sets the gradient and the Hessian of half the sum of squares of the constraints that are broken
 * at u. Returns the sum. */
static double gather_squares(step *self)
{
    int d = self->models->dimension;
    double squares = 0;
    double trace = 0;
    vector_zero(d * d, self->hessian);
    vector_zero(d, self->gradient);
    for (int k = 0; k < self->listed; k++) {
        const double *normal = normal_of(self, k);
        double height = self->heights[k] = height_at(self, k, self->u);
        if (height < 0 && !is_equality(self, self->list[k]))
            continue;
        squares += height * height;
        trace += vector_dot(d, normal, normal);
        vector_add(d, self->gradient, self->levels[k], normal, self->gradient);
        cblas_dger(CblasColMajor, d, d, 1, normal, 1, normal, 1, self->hessian, d);
    }
    for (int j = 0; j < d; j++)
        self->hessian[j * d + j] += RIDGE * trace;
    vector_add(d, self->gradient, -RIDGE * trace, self->u, self->gradient);
    return squares;
}

static double slope_of_squares(const step *self, double share)
{
    double slope = 0;
    for (int k = 0; k < self->listed; k++) {
        double height = self->heights[k] + share * self->speeds[k];
        if (height > 0 || is_equality(self, self->list[k]))
            slope += height * self->speeds[k];
    }
    return slope;
}

/* The share of the way to the goal at which the sum of squares is least, rounded up, so that a
 * constraint that is met on the way counts as broken from then on. */
static double best_share(step *self)
{
    for (int k = 0; k < self->listed; k++)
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
    int d = self->models->dimension;
    vector_zero(d, self->u);
    double first = gather_squares(self);
    double squares = first;
    for (int i = 0; i < MAX_MENDINGS && squares > RIDGE * RIDGE * first; i++) {
        vector_copy(d, self->u, self->goal);
        region_solve(&self->region, self->gradient, self->hessian, NORMAL_SHARE, self->goal);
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
    const quadratic *objective = &self->models->each[0].quadratic;
    region_balance(&self->region, objective->gradient, objective->hessian, 1, self->u);
    vector_zero(self->models->count - 1, self->multipliers + 1);
    for (int k = 0; k < self->region.count; k++) {
        const region_row *row = &self->region.rows[k];
        if (row->name >= 0 && isfinite(row->force) &&
            (is_equality(self, row->name) || row->force > 0))
            self->multipliers[1 + row->name] = row->force * self->merit.weights[row->name];
    }
}

/* Lowers the Lagrangian, expanded about `at`, and lets no constraint get worse. */
static void descend(step *self, const double *at)
{
    const quadratic *objective = &self->models->each[0].quadratic;
    int d = self->models->dimension;
    for (int k = 0; k < self->listed; k++) {
        int i = self->list[k];
        double now = vector_dot(d, normal_of(self, k), self->u);
        double high = is_equality(self, i) ? now : larger(now, -self->levels[k]);
        region_add(&self->region, i, normal_of(self, k), 1, is_equality(self, i) ? now : -HUGE_VAL,
                   high);
    }
    models_mix_hessians(self->models, self->multipliers, self->hessian);
    vector_copy(d, objective->gradient, self->gradient);
    matrix_add_product(d, d, 1, objective->hessian, at, self->gradient);
    matrix_add_product(d, d, -1, self->hessian, at, self->gradient);
    region_solve(&self->region, self->gradient, self->hessian, 1, self->u);
    find_multipliers(self);
}

static double *round_step(const step *self, int round)
{
    return matrix_column(self->rounds, self->models->dimension, round);
}

/* Returns how many there were. */
static int take_rounds(step *self, bool mends_only)
{
    int d = self->models->dimension;
    int round = 0;
    do {
        const double *last = round_step(self, round);
        linearise(self, last);
        region_clear(&self->region);
        add_bounds(self);
        approach(self);
        if (!mends_only)
            descend(self, last);
        vector_add(d, last, -1, self->u, self->goal);
        vector_copy(d, self->u, round_step(self, ++round));
    } while (round < MAX_ROUNDS && vector_norm(d, self->goal) > SETTLED * vector_norm(d, self->u));
    return round;
}

static const double *predict(step *self, const double *u)
{
    self->predicted[0] = models_value(self->models, 0, u);
    for (int k = 0; k < self->listed; k++)
        self->predicted[1 + self->list[k]] = models_value(self->models, 1 + self->list[k], u);
    return self->predicted;
}

void step_plan(step *self, double margin_share, bool mends_only)
{
    merit_weigh(&self->merit, margin_share, self->predicted);
    list_constraints(self);
    int round = take_rounds(self, mends_only);
    merit_set_penalty(&self->merit, self->multipliers, predict(self, self->u));
    self->expected = merit_gain(&self->merit, self->predicted);
    while (--round > 0) {
        double gain = merit_gain(&self->merit, predict(self, round_step(self, round)));
        if (gain > self->expected + CLEARLY_MORE * fabs(self->expected)) {
            self->expected = gain;
            vector_copy(self->models->dimension, round_step(self, round), self->u);
        }
    }
    predict(self, self->u);
}

void step_place(const step *self, double *point)
{
    const models *models = self->models;
    const space *space = &models->ground->space;
    double length = vector_norm(models->dimension, self->u);
    models_place(models, self->u, point);
    for (int j = 0; j < models->dimension; j++) {
        double blur = ON_BOUND * length * chart_speed(&models->chart, j);
        if (point[j] - space->lower[j] < blur)
            point[j] = space->lower[j];
        if (space->upper[j] - point[j] < blur)
            point[j] = space->upper[j];
    }
}
