#include "evolution.h"

#include <gsl/gsl_statistics_double.h>
#include <lapacke.h>

/* σ shrinks by this when not one candidate or offspring has a value. */
static const double RETREAT = 0.5;

/* The spread of a coordinate is at most this share of its range. Wider offspring would be folded
 * back into the bounds so often that their ranks said nothing. */
static const double WIDEST_SHARE = 0.25;

/* A search has settled in one basin when σ has fallen to this share of its first value. */
static const double SETTLED_SHARE = 0.02;

/* After so many idle periods a wide search's σ shrinks by this, down to this share of its first. */
enum {
    COOLING_WAIT = 2
};
static const double COOLING = 0.25;
static const double COLDEST_SHARE = 1e-3;

/* A rise is a jump if it is this many times the changes among the better half of the offspring. */
static const double JUMP = 1e3;

/* The paper restarts when the offspring's values have a standard deviation below this. The default
 * does not, since that depends on the objective's unit. */
static const double STALLED_DEVIATION = 1e-9;

/* IPOP doubles the population at most this often, as is usual (Hansen 2009), and only while λn
 * stays below the second, which holds a global search to some tens of megabytes. */
enum {
    MAX_DOUBLINGS = 9,
    MAX_DIRECTION_NUMBERS = 1 << 20
};

/* λ for a population that the user asked for, or for 0. */
static int first_pairs(int variant, int dimension, size_t population)
{
    int d = dimension > 0 ? dimension : 1;
    int pairs = (int)((population + 1) / 2);
    if (variant == QNES_VARIANT_HEES && population == 0)
        pairs = (int)(2 + 1.5 * log(d));
    /* Selection needs two pairs, and a gradient needs whole batches. */
    pairs = pairs > 2 ? pairs : 2;
    return variant == QNES_VARIANT_HEES ? pairs : (pairs + d - 1) / d * d;
}

int evolution_reserve(evolution *self, const ground *ground, const qnes_settings *settings,
                      arena *memory)
{
    int dimension = ground->space.dimension;
    size_t d = (size_t)dimension;
    self->ground = ground;
    self->dimension = dimension;
    self->variant = settings->variant;
    self->first_pairs = first_pairs(settings->variant, dimension, settings->population);
    int max_pairs = self->first_pairs;
    for (int i = 0; ground->global && i < MAX_DOUBLINGS; i++)
        if (2.0 * max_pairs * ground->space.n <= MAX_DIRECTION_NUMBERS)
            max_pairs *= 2;
    self->max_pairs = max_pairs;
    self->mean = arena_doubles(memory, d);
    self->factor = arena_doubles(memory, d * d);
    self->gradient = arena_doubles(memory, d);
    self->recombined = arena_doubles(memory, d);
    self->newton_point = arena_doubles(memory, d);
    self->spread = arena_doubles(memory, d);
    offspring_reserve(&self->offspring, dimension, max_pairs, memory);
    curvature_reserve(&self->curvature, dimension, max_pairs, memory);
    recombination_reserve(&self->recombination, dimension, max_pairs, memory);
    wall_reserve(&self->wall, dimension, memory);
    step_control_reserve(&self->step_control, dimension, memory);
    return 2 * max_pairs;
}

void evolution_set_population(evolution *self, int doublings, bool wide)
{
    self->offspring.pairs = (int)smaller(ldexp(self->first_pairs, doublings), self->max_pairs);
    self->wide = wide;
}

/* The geometric mean of the sizes of d numbers that lie `stride` apart. */
static double geometric_mean(int d, const double *numbers, size_t stride)
{
    double sum = 0;
    for (int i = 0; i < d; i++)
        sum += log(fabs(numbers[(size_t)i * stride]));
    return exp(sum / d);
}

/* Sets σ and A so that σA is `matrix` times `scale`. False, with both spoilt, if it is singular. */
static bool set_distribution(evolution *self, const double *matrix, double scale)
{
    int d = self->dimension;
    offspring *scratch = &self->offspring;
    vector_copy(d * d, matrix, self->factor);
    LAPACKE_dgeqrf_work(LAPACK_COL_MAJOR, d, d, self->factor, d, scratch->reflectors, scratch->work,
                        d);
    double size = geometric_mean(d, self->factor, (size_t)d + 1);
    vector_copy(d * d, matrix, self->factor);
    vector_scale(d * d, 1 / size, self->factor);
    self->step_size = size * scale;
    return isnormal(size) && isnormal(self->step_size);
}

static void set_axes(evolution *self, const double *steps)
{
    int d = self->dimension;
    self->step_size = geometric_mean(d, steps, 1);
    matrix_set_diagonal(d, steps, self->factor);
    cblas_dscal(d, 1 / self->step_size, self->factor, d + 1);
}

/* Measures the spread, and narrows the coordinates in which it is too wide for the bounds. */
static void fit_spread(evolution *self, const space *space)
{
    int d = self->dimension;
    double log_volume = 0;
    for (int i = 0; i < d; i++) {
        double widest = WIDEST_SHARE * (space->upper[i] - space->lower[i]);
        self->spread[i] = self->step_size * matrix_row_norm(d, d, self->factor, i);
        if (self->spread[i] > widest) {
            cblas_dscal(d, widest / self->spread[i], self->factor + i, d);
            log_volume += log(widest / self->spread[i]);
            self->spread[i] = widest;
        }
    }
    if (log_volume < 0) {
        self->step_size *= exp(log_volume / d);
        vector_scale(d * d, exp(-log_volume / d), self->factor);
    }
}

/* The search sees the objective mirrored at the bounds, so that pairs stay symmetric. */
static void add_folded_point(batch *batch, const double *x, double length, const double *direction)
{
    const space *space = batch->space;
    double *point = batch_add(batch);
    vector_add(space->dimension, x, length, direction, point);
    for (int i = 0; space->bounded && i < space->dimension; i++)
        space_reflect(space, i, &point[i]);
}

/* A mean outside the bounds is replaced by its image inside, and A is mirrored with it. */
static void fold_mean(evolution *self, const space *space)
{
    int d = self->dimension;
    for (int i = 0; space->bounded && i < d; i++)
        if (space_reflect(space, i, &self->mean[i]))
            cblas_dscal(d, -1, self->factor + i, d);
}

static void propose_offspring(evolution *self, batch *batch)
{
    offspring *offspring = &self->offspring;
    offspring_draw(offspring, self->factor, &self->ground->rng);
    for (int pair = 0; pair < offspring->pairs; pair++) {
        const double *image = matrix_column(offspring->images, self->dimension, pair);
        double length = self->step_size * offspring->lengths[pair];
        add_folded_point(batch, self->mean, length, image);
        add_folded_point(batch, self->mean, -length, image);
    }
}

/* point = m + length A step. The paper prints Aᵀ for A in the quasi-Newton step. */
static void step_from_mean(const evolution *self, double length, const double *step, double *point)
{
    int d = self->dimension;
    vector_copy(d, self->mean, point);
    matrix_add_product(d, d, length, self->factor, step, point);
}

/* A large population of the default is there to follow a trend across many basins, and a
 * quasi-Newton step would drop it into the nearest. It takes none until it has settled in one. */
static bool wants_newton_step(const evolution *self)
{
    if (self->variant != QNES_VARIANT_DEFAULT)
        return self->variant == QNES_VARIANT_PAPER;
    return !self->wide || offspring_batches(&self->offspring) == 1 ||
           self->step_size < SETTLED_SHARE * self->first_step_size;
}

/* An offspring that has jumped onto a penalty counts as failed. */
static void discard_jumps(evolution *self)
{
    offspring *offspring = &self->offspring;
    const size_t *ranking = self->recombination.ranking;
    double spread = larger(fabs(offspring->values[ranking[0]] - self->value),
                           fabs(offspring->values[ranking[offspring->pairs - 1]] - self->value));
    for (int child = 0; spread > 0 && child < 2 * offspring->pairs; child++)
        if (offspring->values[child] - self->value > JUMP * spread)
            offspring->values[child] = HUGE_VAL;
}

static void absorb_offspring(evolution *self, const double *values)
{
    offspring *offspring = &self->offspring;
    vector_copy(2 * offspring->pairs, values, offspring->values);
    recombination_select(&self->recombination, offspring);
    if (self->variant == QNES_VARIANT_DEFAULT)
        discard_jumps(self);
    curvature_measure(&self->curvature, offspring, self->value, self->step_size);
    step_from_mean(self, self->step_size, self->recombination.step, self->recombined);

    double inverse_curvature = curvature_inverse(&self->curvature);
    bool newton_possible = wants_newton_step(self) && inverse_curvature > 0;
    if (newton_possible) {
        offspring_gradient(offspring, self->value, self->step_size, self->gradient);
        step_from_mean(self, -inverse_curvature, self->gradient, self->newton_point);
        newton_possible = isfinite(vector_norm(self->dimension, self->newton_point));
    }
    step_switch_draw(&self->step_switch, newton_possible, &self->ground->rng);
    self->has_candidates = true;
}

static void propose_candidates(const evolution *self, batch *batch)
{
    if (self->step_switch.try_recombination)
        add_folded_point(batch, self->recombined, 0, self->mean);
    if (self->step_switch.try_newton)
        add_folded_point(batch, self->newton_point, 0, self->mean);
}

/* For when the candidate has no value. */
static void move_to_best_offspring(evolution *self)
{
    const offspring *offspring = &self->offspring;
    size_t child = self->recombination.ranking[0];
    int pair = (int)(child / 2);
    double length = self->step_size * offspring->lengths[pair];
    if (!isfinite(offspring->values[child])) {
        self->step_size *= RETREAT;
        return;
    }
    vector_add(self->dimension, self->mean, child % 2 ? -length : length,
               matrix_column(offspring->images, self->dimension, pair), self->mean);
    self->value = offspring->values[child];
}

/* σ ≤ η‖δ‖ lets σ keep up with quasi-Newton steps. The paper always applies it. The default does so
 * only after such a step has paid, since at a kink δ can vanish far from the minimum. */
static double step_size_cap(const evolution *self, bool newton_paid)
{
    if (self->variant != QNES_VARIANT_PAPER && !newton_paid)
        return HUGE_VAL;
    double cap = curvature_inverse(&self->curvature) * vector_norm(self->dimension, self->gradient);
    return cap > 0 ? cap : HUGE_VAL;
}

/* The paper takes the candidate whatever its value. One that is worse than every offspring is
 * refused by the default, and by all variants where it won only because its rival had no value. */
static bool is_acceptable(const evolution *self, const batch *batch, double value, bool newton_won)
{
    const size_t *ranking = self->recombination.ranking;
    int worst = 2 * self->offspring.pairs - 1;
    while (worst > 0 && !isfinite(self->offspring.values[ranking[worst]]))
        worst--;
    bool wary = self->variant == QNES_VARIANT_DEFAULT || !isfinite(batch->values[0]);
    double limit = newton_won ? self->value : self->offspring.values[ranking[worst]];
    return isfinite(value) && (!wary || value <= larger(limit, self->value));
}

static void adapt_distribution(evolution *self, const space *space, double cap)
{
    curvature_adapt(&self->curvature, &self->offspring, self->factor);
    double growth = step_control_update(&self->step_control, self->recombination.step);
    double flattening = wall_flatten(&self->wall, &self->offspring, self->factor);
    /* Steps that bounce off a wall cancel, which is no reason to shorten those along it. */
    if (flattening < 1)
        self->step_size *= flattening * larger(growth, 1);
    else
        self->step_size = smaller(self->step_size * growth, cap);
    fold_mean(self, space);
    fit_spread(self, space);
}

static void absorb_candidates(evolution *self, const batch *batch)
{
    bool newton_won = step_switch_judge(&self->step_switch, batch->values);
    double value = batch->values[newton_won ? batch->count - 1 : 0];
    double cap = step_size_cap(self, newton_won && value < self->value);
    if (is_acceptable(self, batch, value, newton_won)) {
        vector_copy(self->dimension, newton_won ? self->newton_point : self->recombined,
                    self->mean);
        self->value = value;
    } else {
        move_to_best_offspring(self);
    }
    adapt_distribution(self, &self->ground->space, cap);
    self->has_candidates = false;
}

void evolution_propose(evolution *self, batch *batch)
{
    if (self->has_candidates)
        propose_candidates(self, batch);
    else
        propose_offspring(self, batch);
}

/* Once a wide search has followed the trend, the ripples make its ranks random, and σ wanders. */
static void cool_if_idle(evolution *self)
{
    if (self->wide && self->variant == QNES_VARIANT_DEFAULT &&
        self->progress.idle_periods >= COOLING_WAIT &&
        self->step_size > COLDEST_SHARE * self->first_step_size) {
        self->step_size *= COOLING;
        self->progress.idle_periods = 0;
    }
}

static bool paper_restarts(const evolution *self)
{
    const offspring *offspring = &self->offspring;
    if (!self->ground->global || self->variant == QNES_VARIANT_DEFAULT)
        return false;
    double deviation = gsl_stats_sd(offspring->values, 1, 2 * (size_t)offspring->pairs);
    return deviation * self->ground->space.value_unit < STALLED_DEVIATION;
}

event evolution_absorb(evolution *self, const batch *batch)
{
    if (!self->has_candidates) {
        absorb_offspring(self, batch->values);
        return GO_ON;
    }
    absorb_candidates(self, batch);
    cool_if_idle(self);
    generation latest = {self->mean, self->value, self->step_size, self->spread, &self->offspring};
    qnes_status ending = progress_judge(&self->progress, self->ground, &latest);
    if (ending == QNES_OK && paper_restarts(self))
        ending = QNES_STAGNATED;
    return (event){.kind = ending == QNES_OK ? EVENT_GO_ON : EVENT_CLAIMED,
                   .ending = ending,
                   .step = self->spread};
}

static void start_at(evolution *self, const double *point, double value)
{
    int pairs = self->offspring.pairs;
    vector_copy(self->dimension, point, self->mean);
    self->value = value;
    vector_zero(self->dimension, self->gradient);
    curvature_reset(&self->curvature);
    recombination_reset(&self->recombination, pairs);
    step_control_reset(&self->step_control, pairs, self->recombination.mass);
    step_switch_reset(&self->step_switch);
    wall_reset(&self->wall, self->dimension);
    progress_reset(&self->progress);
    fit_spread(self, &self->ground->space);
    self->first_step_size = self->step_size;
    self->has_candidates = false;
}

void evolution_begin(evolution *self, handover from)
{
    double scale = from.radius * sqrt(from.scale) / sqrt(self->dimension);
    if (!from.factor || !set_distribution(self, from.factor, scale))
        set_axes(self, from.steps);
    start_at(self, from.point, from.value);
}

void evolution_resume(evolution *self, double widening)
{
    self->step_size *= widening;
    start_at(self, self->ground->leader.point, self->ground->leader.value);
}

handover evolution_findings(const evolution *self)
{
    double scale = curvature_inverse(&self->curvature);
    return (handover){.point = self->mean,
                      .value = self->value,
                      .steps = self->spread,
                      .factor = isnormal(sqrt(scale)) ? self->factor : NULL,
                      .scale = scale,
                      .radius = self->step_size / sqrt(scale) * sqrt(self->dimension),
                      .free = self->dimension};
}
