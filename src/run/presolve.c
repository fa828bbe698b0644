#include "presolve.h"

#include <blas_scratch.h>

#include "status.h"

/* An entry of the tableau that falls to this share of itself has cancelled. */
static const double CANCELLED = 1e-11;

/* A variable on its bound is as good a pivot as one whose step is this share of its own. */
static const double PINNED_SHARE = 0.1;

/* A point that no projection brings inside is drawn towards the interior by shares that grow from
 * the first by the factor. */
static const double FIRST_PULL = 1e-15;
static const double PULL_GROWTH = 10;

static void reserve(presolve *self, size_t n, size_t m, size_t declared, arena *memory)
{
    polytope_reserve(&self->polytope, (int)n, (int)declared, memory);
    self->kept = arena_take(memory, m - declared, sizeof *self->kept);
    self->tableau = arena_doubles(memory, declared * (n + 1));
    self->dependent = arena_take(memory, declared, sizeof *self->dependent);
    self->is_dependent = arena_take(memory, n, sizeof *self->is_dependent);
    self->start = arena_doubles(memory, n);
    self->interior = arena_doubles(memory, n);
    self->lower = arena_doubles(memory, n);
    self->upper = arena_doubles(memory, n);
    self->tolerances = arena_doubles(memory, m - declared);
    self->scratch = arena_doubles(memory, n);
}

static bool is_free(const presolve *self, int j)
{
    return self->polytope.steps[j] > 0 && !self->is_dependent[j];
}

/* The variable that can best follow row i, or −1 if the earlier rows imply it. */
static int choose_pivot(const presolve *self, int i)
{
    const polytope *polytope = &self->polytope;
    int pivot = -1;
    double most = 0;
    for (int j = 0; j < polytope->n; j++) {
        double gap =
            smaller(self->start[j] - polytope->lower[j], polytope->upper[j] - self->start[j]);
        double room = clamp(gap, PINNED_SHARE * polytope->steps[j], polytope->steps[j]);
        if (is_free(self, j) && fabs(presolve_row(self, i)[j]) * room > most) {
            most = fabs(presolve_row(self, i)[j]) * room;
            pivot = j;
        }
    }
    return pivot;
}

static void exchange(presolve *self, int e, int p)
{
    int n = self->polytope.n;
    double *row = presolve_row(self, e);
    double pivot = row[p];
    for (int j = 0; j <= n; j++)
        row[j] = j == p ? 1 / pivot : -row[j] / pivot;
    for (int i = 0; i < self->polytope.count; i++) {
        double *other = presolve_row(self, i);
        double factor = other[p];
        for (int j = 0; i != e && factor != 0 && j <= n; j++) {
            double entry = (j == p ? 0 : other[j]) + factor * row[j];
            other[j] = j < n && j != p && fabs(entry) < CANCELLED * fabs(other[j]) ? 0 : entry;
        }
    }
    self->dependent[e] = p;
    self->is_dependent[p] = true;
}

/* The declared equalities come last, and go first. */
static void eliminate(presolve *self)
{
    const polytope *polytope = &self->polytope;
    vector_copy(polytope->count * (polytope->n + 1), polytope->rows, self->tableau);
    for (int i = 0; i < polytope->count; i++) {
        presolve_row(self, i)[polytope->n] *= -1;
        self->dependent[i] = -1;
    }
    for (int i = polytope->count - 1; i >= 0; i--) {
        int pivot = polytope->is_equality[i] ? choose_pivot(self, i) : -1;
        if (pivot >= 0)
            exchange(self, i, pivot);
    }
}

/* Writes the limits of what row i gives. False if they leave the free variables alone. */
static bool limits_space(const presolve *self, int i, double *low, double *high)
{
    const polytope *polytope = &self->polytope;
    const double *row = presolve_row(self, i);
    int p = self->dependent[i];
    double constant = row[polytope->n];
    bool moves = false;
    for (int j = 0; j < polytope->n; j++) {
        moves = moves || (is_free(self, j) && row[j] != 0);
        constant += polytope->steps[j] == 0 ? row[j] * self->start[j] : 0;
    }
    *low = p >= 0 ? polytope->lower[p] - constant : -HUGE_VAL;
    *high = (p >= 0 ? polytope->upper[p] : 0) - constant;
    return moves && (p >= 0 || !polytope->is_equality[i]) && (isfinite(*low) || isfinite(*high));
}

static void set_inner(presolve *self, const qnes_settings *settings)
{
    const polytope *polytope = &self->polytope;
    qnes_settings *inner = &self->inner;
    for (int j = 0; j < polytope->n; j++) {
        self->lower[j] = is_free(self, j) ? polytope->lower[j] : self->start[j];
        self->upper[j] = is_free(self, j) ? polytope->upper[j] : self->start[j];
    }
    inner->start = self->start;
    inner->lower = self->lower;
    inner->upper = self->upper;
    inner->constraint_tol = self->tolerances;
    inner->inequalities = inner->equalities = 0;
    for (size_t i = 0, k = 0; i < settings->inequalities + settings->equalities; i++) {
        if (settings->linear[i])
            continue;
        self->tolerances[k] = settings->constraint_tol ? settings->constraint_tol[i] : 0;
        self->kept[k++] = (int)i;
        *(i < settings->inequalities ? &inner->inequalities : &inner->equalities) += 1;
    }
    double low = 0;
    double high = 0;
    for (int i = 0; i < polytope->count; i++)
        self->rows += limits_space(self, i, &low, &high);
}

qnes_status presolve_open(presolve *self, const qnes_settings *settings, qnes_error *error)
{
    size_t m = settings->inequalities + settings->equalities;
    size_t declared = 0;
    *self = (presolve){.inner = *settings};
    for (size_t i = 0; settings->linear && i < m; i++)
        declared += settings->linear[i] != NULL;
    if (declared == 0)
        return QNES_OK;
    arena memory = {NULL, 0};
    reserve(self, settings->n, m, declared, &memory);
    self->bytes = memory.used;
    self->memory = blas_scratch_reserve(self->bytes) ? arena_allocate(&memory) : NULL;
    if (!self->memory)
        return status_fail(error, QNES_OUT_OF_MEMORY, "out of memory for the linear constraints");
    reserve(self, settings->n, m, declared, &memory);
    polytope_init(&self->polytope, settings);
    for (size_t j = 0; j < settings->n; j++)
        self->start[j] = settings_start(settings, j);
    qnes_status status = polytope_enter(&self->polytope, self->start, error);
    if (status != QNES_OK) {
        presolve_close(self);
        return status;
    }
    polytope_find_interior(&self->polytope, self->start, self->interior);
    eliminate(self);
    set_inner(self, settings);
    return QNES_OK;
}

void presolve_close(presolve *self)
{
    free(self->memory);
}

/* By how much row i changes in an initial step. */
static double speed_of(const presolve *self, const space *space, int i)
{
    double squares = 0;
    for (int j = 0; j < space->dimension; j++)
        squares +=
            square(presolve_row(self, i)[space->variable[j]] * space->unit[j] * space->step[j]);
    return sqrt(squares);
}

void presolve_limit(const presolve *self, space *space)
{
    double low = 0;
    double high = 0;
    for (int i = 0, k = space->dimension; i < self->polytope.count; i++) {
        if (!limits_space(self, i, &low, &high))
            continue;
        double speed = speed_of(self, space, i);
        for (int j = 0; j < space->dimension; j++)
            space_normal(space, k)[j] =
                presolve_row(self, i)[space->variable[j]] * space->unit[j] / speed;
        space->lower[k] = low / speed;
        space->upper[k++] = high / speed;
    }
    if (self->memory)
        space_from_user(space, self->interior, space->interior);
}

void presolve_forces(const presolve *self, const space *space, const double *limit_forces,
                     double *forces)
{
    double low = 0;
    double high = 0;
    for (int i = 0, k = space->dimension; i < self->polytope.count; i++)
        forces[i] = limits_space(self, i, &low, &high)
                        ? limit_forces[k++] * space->value_unit / speed_of(self, space, i)
                        : 0;
}

void presolve_substitute(const presolve *self, double *vector, bool is_point)
{
    int n = self->polytope.n;
    for (int j = 0; j < n; j++)
        self->scratch[j] = self->is_dependent[j] ? 0 : vector[j];
    for (int i = 0; i < self->polytope.count; i++)
        if (self->dependent[i] >= 0)
            vector[self->dependent[i]] = vector_dot(n, presolve_row(self, i), self->scratch) +
                                         (is_point ? presolve_row(self, i)[n] : 0);
}

void presolve_complete(presolve *self, double *point)
{
    polytope *polytope = &self->polytope;
    int n = polytope->n;
    presolve_substitute(self, point, true);
    for (int times = 2; times > 0 && !polytope_contains(polytope, point); times--) {
        polytope_approach(polytope, point, times);
        presolve_substitute(self, point, true);
    }
    for (double pull = FIRST_PULL; pull < PULL_GROWTH && !polytope_contains(polytope, point);
         pull *= PULL_GROWTH) {
        for (int j = 0; j < n; j++)
            point[j] =
                pull < 1 ? point[j] + pull * (self->interior[j] - point[j]) : self->interior[j];
        presolve_substitute(self, point, true);
    }
    for (int j = 0; j < n; j++)
        point[j] = clamp(point[j], polytope->lower[j], polytope->upper[j]);
}
