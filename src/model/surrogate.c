#include "surrogate.h"

#include <float.h>

#include <gsl/gsl_sort_double.h>

/* A fit takes as many points as a quadratic has coefficients, and this many more for each
 * dimension. Past the first dimension below, that stops paying, and it takes the second multiple of
 * d + 1. Residuals get the third. Chosen on the benchmark's tuning sets. */
static const double SPARE_POINTS = 2;
static const double FULL_DIMENSION = 16;
static const double SPARSE_POINTS = 3;
static const double RESIDUAL_POINTS = 2.5;

/* Under noise it takes so many times as many, and the memory holds this multiple. */
static const double NOISY_SIZES = 2;
static const double MEMORY_SIZES = 2;

/* The shape moves after this share of d evaluations, or once the centre is so many radii away. */
static const double STALE_SHARE = 0.3;
static const double FARTHEST = 3;

/* Each evaluation evens the curvatures out at this rate over d + 2, up to the second. Residuals get
 * the third: their region must keep the steps short where the Jacobian is nearly singular. */
static const double SHAPE_RATE = 0.6;

static const double MAX_SHAPE_RATE = 0.4;
static const double RESIDUAL_SHAPE_RATE = 0.1;

/* Each evaluation draws the prior towards a round bowl by this share over d. One fit changes its
 * size by at most the second. */
static const double FORGETTING = 0.25;
static const double MAX_RESCALING = 0.5;

/* Residuals keep this share of their prior at each refit, as their weights in it change. */
static const double RESIDUAL_PRIOR = 0.5;

/* The length ℓ starts here, in radii, and follows the likelihood by this factor, which is tried at
 * one refit in so many. */
static const double FIRST_LENGTH = 3;
static const double LENGTH_FACTOR = 2;
enum {
    LENGTH_PERIOD = 2
};
static const double SHORTEST_LENGTH = 0.3;
static const double LONGEST_LENGTH = 1e5;

/* Noise is weighed against Taylor terms of at least the first share of the prior's curvature, and
 * at most the second of what the model spans. */
static const double LEAST_ERROR = 0.01;
static const double MOST_ERROR = 0.5;

/* The variance of rounding, and that of noise, counts for at most this many Taylor terms'. */
static const double ROUNDING_NUGGET = 1e10;
static const double NOISE_NUGGET = 1e4;

/* Even the centre's value has this variance, relative to its nearest neighbour's. */
static const double CENTRE_JITTER = 1e-12;
static const double LEAST_NUGGET = 1e-60;

/* Past this ‖u‖², the kernel's tenth powers near the end of the range of doubles. */
static const double FARTHEST_SQUARE = 1e24;

/* The trust region reaches no further than so many first steps, or this share of a coordinate.
 * Where constraints or residuals guide the steps, it may go the last factor further. */
static const double MOST_STEPS = 10;
static const double MOST_SHARE = 0.1;
static const double BOLDNESS = 100;

/* A change of this many units in the last place is none. */
static const double ROUNDINGS = 8;

/* Remembered values shape the region in so many refits, each of which shrinks it to no less. */
enum {
    RECALLING_REFITS = 12
};
static const double RECALLING_SHRINK = 0.1;

static bool has_residuals(const surrogate *self)
{
    return self->memory.widths.residuals > 0;
}

static int refit_period(const surrogate *self)
{
    return (int)ceil(STALE_SHARE * self->dimension);
}

void surrogate_reserve(surrogate *self, ground *ground, int dimension, int most_points,
                       arena *block)
{
    size_t d = (size_t)dimension;
    widths widths = d > 0 ? ground->widths : (struct widths){0};
    double frames =
        dimension <= FULL_DIMENSION ? (dimension + 2) / 2.0 + SPARE_POINTS : SPARSE_POINTS;
    self->ground = ground;
    self->dimension = dimension;
    self->size = (int)((widths.residuals > 0 ? RESIDUAL_POINTS : frames) * (dimension + 1));
    int capacity = (int)(NOISY_SIZES * self->size) + refit_period(self);
    int rows = (int)larger(MEMORY_SIZES * self->size + refit_period(self) + 1, most_points + 1);
    memory_reserve(&self->memory, dimension, widths, rows, block);
    shape_reserve(&self->shape, dimension, block);
    fit_reserve(&self->fit, dimension, capacity, block);
    self->outputs = (outputs){
        .ground = ground, .memory = &self->memory, .shape = &self->shape, .fit = &self->fit};
    outputs_reserve(&self->outputs, block);
    quadratic_reserve(&self->scalar, dimension, block);
    quadratic_reserve(&self->local, dimension, block);
    quadratic_reserve(&self->prior, dimension, block);
    size_t n = (size_t)capacity;
    self->rows = arena_take(block, n, sizeof *self->rows);
    self->limits = arena_doubles(block, d);
    self->at = arena_doubles(block, d);
    self->noises = arena_doubles(block, 1 + (size_t)widths.constraints);
    self->bowl = arena_doubles(block, n);
    self->columns = arena_doubles(block, 3 * n);
    self->heads = arena_doubles(block, 2 * (d + 1));
    self->weights = arena_doubles(block, n + 1);
    self->there = arena_doubles(block, widths.residuals > 0 ? (n + 1) * (d + 1) : 0);
    self->scratch = arena_doubles(block, d * (size_t)(2 * rows));
    self->squares = arena_doubles(block, (size_t)rows);
    self->nearest = arena_take(block, (size_t)rows, sizeof *self->nearest);
}

void surrogate_move(surrogate *self, int row, const double *steps)
{
    evaluation centre = memory_row(&self->memory, row);
    self->memory.centre = row;
    self->centre = centre.point;
    self->value = centre.outputs[0];
    for (int i = 0; i < self->dimension; i++)
        self->limits[i] = (self->is_bold ? BOLDNESS : 1) *
                          larger(MOST_STEPS * steps[i], MOST_SHARE * fabs(centre.point[i]));
}

/* f is this times the sum of squares. */
static double residual_weight(const surrogate *self)
{
    double unit = self->ground->space.value_unit;
    return unit > 0 ? 1 / unit : 1;
}

/* Under noise a level is the fitted one. */
static double residual_level(const surrogate *self, int i)
{
    const outputs *outputs = &self->outputs;
    return outputs->levels[i] + (self->noise > 0 ? outputs_head(outputs, i)[0] : 0);
}

/* Adds the curvatures of the constraints by their multipliers, and of residuals by `weights`. */
static void add_curvatures(const surrogate *self, double *hessian)
{
    const outputs *outputs = &self->outputs;
    int m = outputs->constraints;
    double *bends = self->columns;
    if (outputs->count == 0)
        return;
    vector_zero(self->fit.count + 1, bends);
    outputs_mix(outputs, 0, m, self->ground->constraints.multipliers, bends);
    outputs_mix(outputs, m, outputs->count - m, self->weights, bends);
    fit_add_hessian(&self->fit, bends, hessian);
}

double surrogate_rise(const surrogate *self, const double *u)
{
    const outputs *outputs = &self->outputs;
    int m = outputs->constraints;
    double rise = quadratic_rise(&self->scalar, self->dimension, u);
    outputs_locate(outputs, u);
    if (has_residuals(self))
        outputs_rises(outputs, u, m, outputs->count - m, self->there);
    for (int i = m; i < outputs->count; i++)
        rise += residual_weight(self) * self->there[i - m] *
                (2 * residual_level(self, i) + self->there[i - m]);
    return rise;
}

void surrogate_expand(const surrogate *self, const double *u, double *gradient, double *hessian)
{
    const outputs *outputs = &self->outputs;
    int d = self->dimension;
    int m = outputs->constraints;
    int r = outputs->count - m;
    double weight = 2 * residual_weight(self);
    vector_copy(d, self->scalar.gradient, gradient);
    matrix_add_product(d, d, 1, self->scalar.hessian, u, gradient);
    outputs_locate(outputs, u);
    if (r > 0)
        outputs_linearise(outputs, u, m, r, self->there);
    for (int i = 0; i < r; i++) {
        const double *head = matrix_column(self->there, d + 1, i);
        self->weights[i] = weight * (residual_level(self, m + i) + head[0]);
        vector_add(d, gradient, self->weights[i], head + 1, gradient);
    }
    if (!hessian)
        return;
    vector_copy(d * d, self->scalar.hessian, hessian);
    add_curvatures(self, hessian);
    if (r > 0)
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, d, d, r, weight, self->there + 1,
                    d + 1, self->there + 1, d + 1, 1, hessian, d);
}

static void weigh_residuals(const surrogate *self)
{
    const outputs *outputs = &self->outputs;
    for (int i = outputs->constraints; i < outputs->count; i++)
        self->weights[i - outputs->constraints] = 2 * residual_weight(self) * outputs->levels[i];
}

/* What the Lagrangian's values say of the prior, and of the fit. */
typedef struct estimate {
    double rescaling; /* the share by which the prior's Hessian had best be larger */
    double variance;
    double misfit; /* −2 log likelihood, but for a constant and the fit's volume */
} estimate;

/* Reduces all outputs. f gets two columns: its rises less the prior's, and the prior's bowl. */
static estimate reduce(surrogate *self)
{
    const fit *fit = &self->fit;
    const outputs *outputs = &self->outputs;
    int d = self->dimension;
    int n = fit->count;
    double *rest = self->columns;
    double *bowl = rest + fit->capacity;
    double *mix = bowl + fit->capacity;
    double level = memory_centre(&self->memory).outputs[0];
    matrix_project(d, n, fit->points, self->prior.gradient, rest);
    for (int k = 0; k < n; k++) {
        double rise = memory_row(&self->memory, self->rows[k]).outputs[0] - level;
        rest[k] = (has_residuals(self) ? 0 : rise) - rest[k] - self->bowl[k];
    }
    vector_copy(n, self->bowl, bowl);
    fit_reduce(fit, 2, self->columns, self->heads);
    outputs_reduce(&self->outputs, self->rows);

    int m = outputs->constraints;
    vector_copy(n, rest, mix);
    weigh_residuals(self);
    outputs_mix(outputs, 0, m, self->ground->constraints.multipliers, mix);
    outputs_mix(outputs, m, outputs->count - m, self->weights, mix);
    double bowls = vector_dot(n, bowl, bowl);
    double overlap = vector_dot(n, bowl, mix);
    double squares = vector_dot(n, mix, mix);
    double freedom = larger(n - d - 2, 1);
    estimate found = {.rescaling = n > d + 2 && bowls > 0 ? overlap / bowls : 0};
    found.variance =
        larger(squares - found.rescaling * overlap, DBL_EPSILON * squares) / freedom + DBL_MIN;
    found.misfit = freedom * log(found.variance) + (found.rescaling != 0 ? log(bowls) : 0);
    return found;
}

static void expand_scalar(surrogate *self, const double *at, double rescaling)
{
    const fit *fit = &self->fit;
    quadratic *scalar = &self->scalar;
    int d = self->dimension;
    vector_add(fit->count, self->columns, -rescaling, self->columns + fit->capacity, self->columns);
    vector_add(d + 1, self->heads, -rescaling, self->heads + d + 1, self->heads);
    fit_expand(fit, at, 1, self->columns, self->heads);
    vector_times(d * d, 1 + rescaling, self->prior.hessian, scalar->hessian);
    scalar->value =
        self->heads[0] + vector_dot(d, self->prior.gradient, at) + quadratic_bowl(scalar, d, at);
    vector_add(d, self->prior.gradient, 1, self->heads + 1, scalar->gradient);
    matrix_add_product(d, d, 1, scalar->hessian, at, scalar->gradient);
    fit_add_hessian(fit, self->columns, scalar->hessian);
}

/* Residuals are differences, whose errors are a share of the terms that cancel. */
static double rounding_of(const surrogate *self)
{
    const outputs *outputs = &self->outputs;
    int d = self->dimension;
    double squares = 0;
    for (int i = outputs->constraints; i < outputs->count; i++) {
        matrix_project(d, d, self->shape.inverse, outputs_head(outputs, i) + 1, self->scratch);
        for (int j = 0; j < d; j++)
            squares += pow(DBL_EPSILON * self->scratch[j] * self->centre[j], 2);
    }
    squares *= residual_weight(self);
    double error = DBL_EPSILON * fabs(self->value);
    if (has_residuals(self))
        error += squares + sqrt(squares * self->value / self->memory.widths.residuals);
    return ROUNDINGS * error;
}

/* A constraint within reach counts by its multiplier, or by the one that it would get. */
void surrogate_add_up_noise(surrogate *self)
{
    const outputs *outputs = &self->outputs;
    const constraints *constraints = &self->ground->constraints;
    self->noise = self->noises[0];
    for (int i = 0; i < outputs->constraints; i++) {
        double noise = self->noises[1 + i];
        double range = noise > 0 ? outputs_range(outputs, i, self->radius) : 0;
        if (range > 0 &&
            (outputs->levels[i] + range + noise > 0 || constraints->multipliers[i] != 0))
            self->noise = hypot(self->noise, noise * larger(fabs(constraints->multipliers[i]),
                                                            surrogate_slope(self) / range / 2));
    }
}

static double least_variance(const surrogate *self)
{
    return pow(LEAST_ERROR * quadratic_curvature(&self->prior, self->dimension), 2) + DBL_MIN;
}

/* Under noise the variance feeds back through the nugget, so it is changed gently. */
static void adopt_variance(surrogate *self, double found)
{
    if (self->noise > 0) {
        double slope = self->held_rounding > 0 ? 0 : surrogate_slope(self); /* unless it is held */
        double most = MOST_ERROR * (surrogate_bend(self) + slope) / square(self->radius);
        found = smaller(sqrt(found) * sqrt(self->variance), most * most);
    }
    /* The first frame is fitted exactly, whatever f is. */
    bool is_sure = self->noise == 0 && self->fit.count > 2 * self->dimension + 2;
    self->variance = is_sure ? found : larger(found, least_variance(self));
}

/* After `reduce`. The centre lies at `at`. */
static bool expand(surrogate *self, const double *at, estimate found)
{
    const outputs *outputs = &self->outputs;
    expand_scalar(self, at, clamp(found.rescaling, -MAX_RESCALING, MAX_RESCALING));
    outputs_expand(&self->outputs, at);
    vector_zero(self->dimension, self->scratch);
    surrogate_expand(self, self->scratch, self->local.gradient, self->local.hessian);
    self->local.value = self->scalar.value;
    for (int i = outputs->constraints; i < outputs->count; i++)
        self->local.value += self->weights[i - outputs->constraints] * outputs_head(outputs, i)[0];
    self->rounding = rounding_of(self);
    adopt_variance(self, found.variance);
    return isfinite(self->local.value + self->variance + surrogate_bend(self) +
                    surrogate_slope(self));
}

static void forget(surrogate *self, int evaluations)
{
    int d = self->dimension;
    double *hessian = self->prior.hessian;
    double kept = pow(1 - FORGETTING / d, evaluations);
    double mean = 0;
    for (int i = 0; i < d; i++)
        mean += hessian[i * d + i] / d;
    vector_scale(d * d, kept, hessian);
    for (int i = 0; i < d; i++)
        hessian[i * d + i] += (1 - kept) * mean;
    if (has_residuals(self))
        vector_scale(d * d, RESIDUAL_PRIOR, hessian);
}

/* The present model becomes the prior, without the squares of the residuals' slopes. */
static void set_prior(surrogate *self)
{
    int d = self->dimension;
    vector_times(d, !has_residuals(self), self->scalar.gradient, self->prior.gradient);
    vector_copy(d * d, self->scalar.hessian, self->prior.hessian);
    weigh_residuals(self);
    add_curvatures(self, self->prior.hessian);
}

static bool move_shape(surrogate *self, int evaluations)
{
    /* The share of a quadratic's coefficients that the fit's points can settle. */
    double known = smaller(2.0 * self->size / (self->dimension + 1) / (self->dimension + 2), 1);
    double rate = has_residuals(self) ? RESIDUAL_SHAPE_RATE : SHAPE_RATE * known;
    rate = smaller(rate * evaluations / (self->dimension + 2), MAX_SHAPE_RATE);
    double before = self->shape.log_size;
    set_prior(self);
    if (!shape_adapt(&self->shape, self->centre, self->local.hessian, self->radius, rate,
                     self->limits))
        return false;
    double growth = exp(self->shape.log_size - before);
    shape_carry(&self->shape, &self->prior);
    forget(self, evaluations);
    self->length = clamp(self->length / growth, SHORTEST_LENGTH, LONGEST_LENGTH);
    self->variance *= pow(growth, 4);
    self->radius = 1;
    self->stale = 0;
    self->moves++;
    return true;
}

/* Sorts the memory's rows by their distance, and gives the fit up to so many of the nearest that
 * will last until the next refit. Returns their number. */
static int gather(surrogate *self, int most)
{
    const memory *memory = &self->memory;
    int d = self->dimension;
    double *offsets = matrix_column(self->scratch, d, memory->count);
    for (int row = 0; row < memory->count; row++)
        vector_add(d, memory_row(memory, row).point, -1, self->centre,
                   matrix_column(offsets, d, row));
    matrix_multiply(d, d, memory->count, self->shape.inverse, offsets, self->scratch);
    for (int row = 0; row < memory->count; row++) {
        const double *u = matrix_column(self->scratch, d, row);
        self->squares[row] = memory_keeps(memory, row, refit_period(self))
                                 ? smaller(vector_dot(d, u, u), FARTHEST_SQUARE)
                                 : FARTHEST_SQUARE;
    }
    self->squares[memory->centre] = -1;
    gsl_sort_index(self->nearest, self->squares, 1, (size_t)memory->count);
    int count = 0;
    for (; count < smaller(most, memory->count); count++) {
        int row = self->rows[count] = (int)self->nearest[count];
        if (self->squares[row] == FARTHEST_SQUARE)
            break;
        vector_copy(d, matrix_column(self->scratch, d, row),
                    matrix_column(self->fit.points, d, count));
    }
    return count;
}

static void measure_bowl(surrogate *self, int count)
{
    int d = self->dimension;
    matrix_multiply(d, d, count, self->prior.hessian, self->fit.points, self->scratch);
    for (int k = 0; k < count; k++)
        self->bowl[k] = vector_dot(d, matrix_column(self->scratch, d, k),
                                   matrix_column(self->fit.points, d, k)) /
                        2;
}

/* Rounding must not be taken for structure, nor the roughest output's structure for rounding. */
static double rounding_nugget(const surrogate *self, double variance)
{
    const outputs *outputs = &self->outputs;
    const constraints *constraints = &self->ground->constraints;
    double nugget = smaller(square((self->rounding + self->held_rounding) / ROUNDINGS) / variance,
                            ROUNDING_NUGGET);
    for (int i = 0; outputs->count > 0 && i < outputs->constraints; i++)
        if (outputs->levels[i] + outputs_range(outputs, i, 1) > 0 || i >= constraints->inequalities)
            nugget =
                smaller(square(DBL_EPSILON * constraints->scales[i] / outputs->errors[i]), nugget);
    return self->fit.count > self->dimension + 1 && self->moves > 1 ? nugget : 0;
}

static double choose_nugget(const surrogate *self)
{
    double variance = larger(self->variance, least_variance(self));
    double nugget = self->noise > 0 ? smaller(square(self->noise) / variance, NOISE_NUGGET)
                                    : rounding_nugget(self, variance);
    return nugget + LEAST_NUGGET + CENTRE_JITTER * square(smaller(self->squares[self->rows[1]], 1));
}

bool surrogate_refit(surrogate *self, int evaluations)
{
    fit *fit = &self->fit;
    surrogate_add_up_noise(self);
    if (!move_shape(self, evaluations))
        return false;
    int count = self->built =
        gather(self, self->noise > 0 ? (int)(NOISY_SIZES * self->size) : self->size);
    if (count <= self->dimension)
        return false;
    measure_bowl(self, count);
    double nugget = choose_nugget(self);

    double other =
        self->length * (self->moves / LENGTH_PERIOD % 2 ? LENGTH_FACTOR : 1 / LENGTH_FACTOR);
    other = clamp(other, SHORTEST_LENGTH, LONGEST_LENGTH);
    bool compares = self->moves % LENGTH_PERIOD == 0 && count > self->dimension + 2 &&
                    fit_build(fit, count, other, nugget);
    double other_misfit = compares ? reduce(self).misfit + fit_log_volume(fit) : HUGE_VAL;
    if (!fit_build(fit, count, self->length, nugget))
        return false;
    estimate found = reduce(self);
    if (compares && other_misfit < found.misfit + fit_log_volume(fit))
        self->length = other;
    return expand(self, fit->points, found);
}

bool surrogate_begin(surrogate *self, const double *slopes, const double *curvatures)
{
    int d = self->dimension;
    vector_copy(d, slopes, self->scalar.gradient);
    matrix_set_diagonal(d, curvatures, self->scalar.hessian);
    matrix_set_diagonal(d, curvatures, self->local.hessian);
    outputs_begin(&self->outputs);
    vector_zero(1 + self->outputs.constraints, self->noises);
    vector_zero(self->outputs.constraints, self->ground->constraints.multipliers);
    self->radius = self->variance = 1;
    self->length = FIRST_LENGTH;
    self->rounding = ROUNDINGS * DBL_EPSILON * fabs(self->value);
    self->held_rounding = 0;
    self->moves = 0;

    return shape_begin(&self->shape, self->centre) && surrogate_refit(self, 0);
}

/* The region is drawn in until it holds few of the remembered points, as it did in their time. */
bool surrogate_recall(surrogate *self, const double *steps)
{
    int d = self->dimension;
    if (self->memory.count <= 2 * d + 1)
        return false;
    matrix_set_diagonal(d, steps, self->shape.factor);
    vector_zero(d, self->weights);
    bool has_fit = surrogate_begin(self, self->weights, self->weights);
    for (int k = 0; has_fit && k < RECALLING_REFITS; k++) {
        self->radius =
            clamp(sqrt(self->squares[self->nearest[(size_t)2 * d]]), RECALLING_SHRINK, 1);
        has_fit = surrogate_refit(self, d);
    }
    return has_fit;
}

int surrogate_add(surrogate *self, const batch *batch, int index)
{
    int row = memory_add(&self->memory);
    evaluation_read(memory_row(&self->memory, row), batch, index);
    if (++self->stale < refit_period(self))
        self->rows[self->built + self->stale - 1] = row;
    return row;
}

bool surrogate_update(surrogate *self)
{
    int d = self->dimension;
    fit *fit = &self->fit;
    double *at = self->at;
    shape_between(&self->shape, self->shape.base, self->centre, at);
    if (self->stale >= refit_period(self) || vector_norm(d, at) > FARTHEST * self->radius)
        return surrogate_refit(self, self->stale);
    while (fit->count < self->built + self->stale) {
        const double *point = memory_row(&self->memory, self->rows[fit->count]).point;
        shape_between(&self->shape, self->shape.base, point, self->scratch);
        self->bowl[fit->count] = quadratic_bowl(&self->prior, d, self->scratch);
        fit_add(fit, self->scratch);
    }
    return expand(self, at, reduce(self));
}

double surrogate_bend(const surrogate *self)
{
    return quadratic_curvature(&self->local, self->dimension) * self->radius * self->radius / 2;
}

double surrogate_slope(const surrogate *self)
{
    return vector_norm(self->dimension, self->local.gradient) * self->radius;
}

double surrogate_error(const surrogate *self)
{
    return sqrt(self->variance) * self->radius * self->radius;
}

double surrogate_level(const surrogate *self)
{
    double evaluated = memory_centre(&self->memory).outputs[0];
    return self->noise > 0 ? evaluated + self->local.value : self->value;
}
