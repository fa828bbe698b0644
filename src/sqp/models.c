#include "models.h"

#include <float.h>

/* A fit takes d + 2 more points than a quadratic has terms, up to a number that keeps its own time
 * in bounds, but never fewer than three frames. The memory holds several such sets. */
enum {
    MAX_POINTS = 200,
    LEAST_FRAMES = 3,
    REMEMBERED_SETS = 3
};

/* The length ℓ starts here, in radii, and follows the likelihood by this factor at a time. */
static const double FIRST_LENGTH = 3;
static const double LENGTH_FACTOR = 2;
static const double SHORTEST_LENGTH = 0.3;
static const double LONGEST_LENGTH = 1e6;

/* The variance of rounding errors, over that of the Taylor terms, is held within the first two of
 * these, and that of noise below the third. */
static const double LEAST_NUGGET = 1e-30;
static const double ROUNDING_NUGGET = 1e-4;
static const double NOISE_NUGGET = 1e2;

/* An inequality is not fitted anew while it is this many times its range from its limit. */
static const double FAR_INSIDE = 4;

/* Each step evens out the squared curvatures at this rate over d + 2, unless they are less than
 * this share of the slopes. No step is longer than so many times a coordinate's scale. */
static const double SHAPE_RATE = 0.35;
static const double STRAIGHT = 1e-9;
static const double LONGEST_STEP = 1e3;

void models_reserve(models *self, ground *ground, evaluation *centre, arena *memory)
{
    int d = ground->space.dimension;
    int terms = (d + 1) * (d + 2) / 2;
    int points = (int)larger(smaller(terms + d + 2, MAX_POINTS), LEAST_FRAMES * d);
    *self = (models){.ground = ground, .dimension = d, .centre = centre};
    self->count = 1 + ground->constraints.count;
    self->each = arena_take(memory, (size_t)self->count, sizeof *self->each);
    for (int i = 0; i < self->count; i++)
        quadratic_reserve(self->each ? &self->each[i].quadratic : &self->prior, d, memory);
    chart_reserve(&self->chart, d, REMEMBERED_SETS * points, memory);
    memory_reserve(&self->memory, d, self->count, REMEMBERED_SETS * points, memory);
    self->doubt = arena_doubles(memory, (size_t)d * (size_t)d);
    fit_reserve(&self->fits[0], d, points, memory);
    fit_reserve(&self->fits[1], d, points, memory);
    fit_series_reserve(&self->series, d, points, memory);
    quadratic_reserve(&self->prior, d, memory);
    self->rises = arena_doubles(memory, (size_t)points);
    self->scratch = arena_doubles(memory, (size_t)d);
}

void models_begin(models *self, const double *steps)
{
    int d = self->dimension;
    chart_begin(&self->chart, self->centre->point, steps);
    for (int i = 0; i < self->count; i++) {
        surrogate *model = &self->each[i];
        model->slope = model->bend = model->deviation = model->rounding = 0;
        model->surprise = HUGE_VAL;
        vector_zero(d, model->quadratic.gradient);
        vector_zero(d * d, model->quadratic.hessian);
    }
    self->length = FIRST_LENGTH;
    self->turn = 0;
}

void models_locate(const models *self, const double *point, double *u)
{
    chart_between(&self->chart, self->centre->point, point, u);
}

void models_place(const models *self, const double *u, double *point)
{
    chart_move(&self->chart, self->centre->point, 1, u, point);
    space_clamp(&self->ground->space, point);
}

double models_value(const models *self, int i, const double *u)
{
    const quadratic *model = &self->each[i].quadratic;
    return model->value - quadratic_gain(model, self->dimension, u);
}

double models_range(const models *self, int i)
{
    return self->each[i].slope + self->each[i].bend;
}

mixture models_mix(const models *self, const double *weights)
{
    mixture sum = {0};
    for (int i = 0; i < self->count; i++) {
        const surrogate *model = &self->each[i];
        double weight = fabs(weights[i]);
        if (weight == 0)
            continue;
        sum.deviation = hypot(sum.deviation, weight * model->deviation);
        sum.noise = hypot(sum.noise, weight * model->noise);
        sum.rounding += weight * model->rounding;
        sum.slope += weight * model->slope;
        sum.bend += weight * model->bend;
    }
    return sum;
}

void models_mix_hessians(const models *self, const double *weights, double *hessian)
{
    int size = self->dimension * self->dimension;
    vector_zero(size, hessian);
    for (int i = 0; i < self->count; i++)
        if (weights[i] != 0)
            vector_add(size, hessian, weights[i], self->each[i].quadratic.hessian, hessian);
}

static bool matters(const models *self, int i)
{
    const surrogate *model = &self->each[i];
    bool is_inequality = i > 0 && i <= self->ground->constraints.inequalities;
    return !is_inequality ||
           !(model->quadratic.value < -FAR_INSIDE * (models_range(self, i) + model->surprise));
}

/* Rounding must not be taken for structure, nor the roughest model's structure for rounding. */
static double rounding_nugget(const models *self)
{
    double nugget = self->turn == 0 ? 0 : ROUNDING_NUGGET;
    for (int i = 0; i < self->count; i++)
        if (self->each[i].noise == 0 && matters(self, i))
            nugget = smaller(pow(self->each[i].rounding / self->each[i].deviation, 2), nugget);
    return larger(nugget, LEAST_NUGGET);
}

/* 0 if there is no noise. */
static double noise_nugget(const models *self)
{
    double nugget = HUGE_VAL;
    for (int i = 0; i < self->count; i++)
        if (self->each[i].noise > 0 && matters(self, i))
            nugget = smaller(nugget, smaller(pow(self->each[i].noise / self->each[i].deviation, 2),
                                             NOISE_NUGGET));
    return isfinite(nugget) ? larger(nugget, LEAST_NUGGET) : 0;
}

static void add_points(models *self, fit *fit, int count, double length, double nugget)
{
    const chart *chart = &self->chart;
    fit_begin(fit, clamp(length, SHORTEST_LENGTH, LONGEST_LENGTH));
    for (int k = 0; k < count; k++)
        fit_add(fit, matrix_column(chart->gathered, self->dimension, (int)chart->nearest[k]),
                nugget);
}

/* Of function i, from the centre to the k-th nearest point. */
static double rise(const models *self, int k, int i)
{
    return memory_values(&self->memory, (int)self->chart.nearest[k])[i] - self->centre->values[i];
}

/* The series is a weighted sum of the functions, and its prior that of their models. */
static void clear_series(models *self, int count)
{
    vector_zero(self->dimension, self->prior.gradient);
    vector_zero(self->dimension * self->dimension, self->prior.hessian);
    vector_zero(count, self->rises);
}

static void add_to_series(models *self, int count, int i, double weight)
{
    int d = self->dimension;
    const quadratic *model = &self->each[i].quadratic;
    vector_add(d, self->prior.gradient, weight, model->gradient, self->prior.gradient);
    vector_add(d * d, self->prior.hessian, weight, model->hessian, self->prior.hessian);
    for (int k = 0; k < count; k++)
        self->rises[k] += weight * rise(self, k, i);
}

static const fit_series *series_on(models *self, const fit *fit)
{
    fit_series_begin(&self->series, fit, &self->prior);
    fit_series_extend(&self->series, fit, self->rises);
    return &self->series;
}

/* Of the current length and a neighbouring one, takes the one that makes the mixture more likely.
 * Returns the index of that fit. */
static int choose_length(models *self, int count, double nugget, const double *weights)
{
    double factors[2] = {1, self->turn % 2 ? LENGTH_FACTOR : 1 / LENGTH_FACTOR};
    double misfits[2];
    clear_series(self, count);
    for (int i = 0; i < self->count; i++)
        if (weights[i] != 0)
            add_to_series(self, count, i, weights[i]);
    for (int k = 0; k < 2; k++) {
        add_points(self, &self->fits[k], count, factors[k] * self->length, nugget);
        misfits[k] = fit_misfit(&self->fits[k], series_on(self, &self->fits[k]));
    }
    int chosen = misfits[1] < misfits[0];
    self->length = self->fits[chosen].length;
    return chosen;
}

static void measure(surrogate *model, int d)
{
    model->slope = vector_norm(d, model->quadratic.gradient);
    model->bend = vector_norm(d * d, model->quadratic.hessian) / 2;
}

static void find_scale(models *self, int i)
{
    int d = self->dimension;
    surrogate *model = &self->each[i];
    const space *space = &self->ground->space;
    double scale = 0;
    matrix_project(d, d, self->chart.inverse, model->quadratic.gradient, self->scratch);
    for (int j = 0; j < d; j++)
        scale += fabs(self->scratch[j]) * constraints_size(space, self->centre->point, j);
    model->rounding = DBL_EPSILON * (fabs(model->quadratic.value) + scale);
    if (i > 0)
        self->ground->constraints.scales[i - 1] = isfinite(scale) ? scale : 0;
}

static void fit_one(models *self, fit *fit, int i)
{
    int d = self->dimension;
    surrogate *model = &self->each[i];
    double unit = 0; /* keeps squares within the range of numbers */
    for (int k = 0; k < fit->count; k++)
        unit = larger(fabs(rise(self, k, i)), unit);
    bool is_level = unit == 0;
    unit = isnormal(unit) ? ldexp(1, ilogb(unit)) : 1;
    clear_series(self, fit->count);
    add_to_series(self, fit->count, i, 1 / unit);
    vector_zero(d, self->scratch);
    fit_expand(fit, series_on(self, fit), self->scratch, &model->quadratic);
    vector_scale(d, unit, model->quadratic.gradient);
    vector_scale(d * d, unit, model->quadratic.hessian);
    double offset = model->noise > 0 ? unit * model->quadratic.value : 0;
    model->quadratic.value = self->centre->values[i] + offset;

    /* Under noise the deviation feeds back through the nugget, so it is changed gently. */
    double found = is_level ? 0 : unit * sqrt(fit_variance(fit, &self->series));
    double before = larger(model->deviation, model->noise / sqrt(NOISE_NUGGET));
    model->deviation = model->noise > 0 ? before * sqrt(found / before) : found;
    measure(model, d);
    find_scale(self, i);
}

bool models_fit(models *self, const double *weights)
{
    int count = (int)smaller(chart_gather(&self->chart, &self->memory), self->fits[0].capacity);
    if (count <= self->dimension)
        return false;
    double exact = rounding_nugget(self);
    double noisy = noise_nugget(self);
    int chosen = choose_length(self, count, noisy > 0 ? noisy : exact, weights);
    fit_doubt(&self->fits[chosen], self->doubt);
    if (noisy > 0)
        add_points(self, &self->fits[!chosen], count, self->length, exact);
    for (int i = 0; i < self->count; i++)
        if (matters(self, i))
            fit_one(self, &self->fits[noisy > 0 && self->each[i].noise == 0 ? !chosen : chosen], i);
    constraints_settle_scales(&self->ground->constraints, &self->ground->space,
                              self->centre->point);
    self->turn++;
    return true;
}

void models_move(models *self, const evaluation *to, const double *u)
{
    int d = self->dimension;
    evaluation_copy(self->centre, d, self->count - 1, to);
    for (int i = 0; i < self->count; i++) {
        quadratic *model = &self->each[i].quadratic;
        model->value = to->values[i];
        matrix_add_product(d, d, 1, model->hessian, u, model->gradient);
        self->each[i].slope = vector_norm(d, model->gradient);
    }
}

/* Curvatures that cancel in the Lagrangian still limit each model, so their squares are added. */
static void add_squared_hessians(const models *self, const double *weights, double *sum)
{
    int d = self->dimension;
    mixture mix = models_mix(self, weights);
    if (!(mix.bend > STRAIGHT * mix.slope)) {
        matrix_set_identity(d, sum);
        return;
    }
    vector_zero(d * d, sum);
    for (int i = 0; i < self->count; i++) {
        if (weights[i] == 0)
            continue;
        double *part = self->doubt;
        vector_copy(d * d, self->each[i].quadratic.hessian, part);
        vector_scale(d * d, weights[i] / mix.bend, part);
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, d, d, d, 1, part, d, part, d, 1, sum,
                    d);
    }
}

bool models_reshape(models *self, double scale, const double *weights)
{
    int d = self->dimension;
    const double *x = self->centre->point;
    double *limits = self->scratch;
    const double *steps = self->ground->space.step;
    for (int j = 0; j < d; j++)
        limits[j] = smaller(LONGEST_STEP * (steps[j] + fabs(x[j])), self->widest * steps[j]);
    add_squared_hessians(self, weights, self->prior.hessian);
    if (!chart_reshape(&self->chart, x, self->prior.hessian, scale, SHAPE_RATE / (d + 2), limits))
        return false;
    for (int i = 0; i < self->count; i++) {
        chart_carry(&self->chart, &self->each[i].quadratic, &self->each[i].quadratic);
        measure(&self->each[i], d);
        self->each[i].deviation *= scale * scale;
    }
    self->length /= scale;
    return true;
}
