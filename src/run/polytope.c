#include "polytope.h"

#include <float.h>
#include <stdio.h>

#include "status.h"

/* Of the sizes of a row's terms: the first share is met, and points stay inside by the second. */
static const double MET = 1e-10;
static const double CLEAR = 2 * DBL_EPSILON;

/* An interior point is sought at these clearances, in initial steps, each this share of the last.
 */
static const double WIDEST_CLEARANCE = 0.1;
enum {
    CLEARANCES = 8
};

void polytope_reserve(polytope *self, int n, int count, arena *memory)
{
    size_t k = (size_t)count;
    *self = (polytope){.n = n, .count = count};
    self->index = arena_take(memory, k, sizeof *self->index);
    self->rows = arena_doubles(memory, k * ((size_t)n + 1));
    self->is_equality = arena_take(memory, k, sizeof *self->is_equality);
    self->lower = arena_doubles(memory, (size_t)n);
    self->upper = arena_doubles(memory, (size_t)n);
    self->steps = arena_doubles(memory, (size_t)n);
    self->normal = arena_doubles(memory, (size_t)n);
    self->move = arena_doubles(memory, (size_t)n);
    active_set_reserve(&self->set, n, n + count, memory);
}

void polytope_init(polytope *self, const qnes_settings *settings)
{
    for (size_t j = 0; j < settings->n; j++) {
        self->lower[j] = settings_lower(settings, j);
        self->upper[j] = settings_upper(settings, j);
        self->steps[j] = self->lower[j] < self->upper[j] ? settings_step(settings, j) : 0;
    }
    for (size_t i = 0, k = 0; i < settings->inequalities + settings->equalities; i++) {
        if (!settings->linear[i])
            continue;
        self->index[k] = (int)i;
        self->is_equality[k] = i >= settings->inequalities;
        vector_copy(self->n + 1, settings->linear[i], polytope_row(self, (int)k++));
    }
}

double polytope_value(const polytope *self, int i, const double *x)
{
    return vector_dot(self->n, polytope_row(self, i), x) - polytope_row(self, i)[self->n];
}

/* Each variable counts as at least this share of its step. */
static double terms_of(const polytope *self, int i, const double *x, double least)
{
    const double *row = polytope_row(self, i);
    double sum = isfinite(row[self->n]) ? fabs(row[self->n]) : 0;
    for (int j = 0; j < self->n; j++)
        sum += fabs(row[j]) * larger(fabs(x[j]), least * self->steps[j]);
    return sum;
}

double polytope_rounding(const polytope *self, int i, const double *x)
{
    return MET * terms_of(self, i, x, WIDEST_CLEARANCE);
}

/* Writes constraint i's normal for moves in initial steps, and returns its length. */
static double set_normal(const polytope *self, int i)
{
    for (int j = 0; j < self->n; j++)
        self->normal[j] = polytope_row(self, i)[j] * self->steps[j];
    return vector_norm(self->n, self->normal);
}

/* Finds the shortest move from x that leaves this clearance. If x `is_level`, the equalities hold
 * already. A bound's row is named −1 less its variable. */
static bool project(polytope *self, const double *x, double clearance, bool is_level)
{
    double size = 1;
    active_set_clear(&self->set, HUGE_VAL);
    for (int j = 0; j < self->n; j++) {
        if (self->steps[j] == 0)
            continue;
        vector_zero(self->n, self->normal);
        self->normal[j] = 1;
        active_set_add(&self->set, -1 - j, self->normal,
                       (self->lower[j] - x[j]) / self->steps[j] + clearance,
                       (self->upper[j] - x[j]) / self->steps[j] - clearance);
        size = larger(fabs(x[j]) / self->steps[j], size);
    }
    for (int i = 0; i < self->count; i++) {
        double margin =
            clearance * set_normal(self, i) + (is_level ? 2 * CLEAR * terms_of(self, i, x, 0) : 0);
        double gap = is_level && self->is_equality[i] ? 0 : -polytope_value(self, i, x);
        active_set_add(&self->set, i, self->normal, self->is_equality[i] ? gap : -HUGE_VAL,
                       self->is_equality[i] ? gap : gap - margin);
    }
    return active_set_project(&self->set, is_level ? 0 : MET * size / self->n, self->move);
}

static void apply_move(const polytope *self, double times, double *x)
{
    for (int j = 0; j < self->n; j++)
        x[j] += times * self->move[j] * self->steps[j];
}

static qnes_status name_contradiction(const polytope *self, qnes_error *error)
{
    char list[sizeof error->message / 2] = "";
    size_t used = 0;
    bool has_bounds = false;
    for (int k = 0; k < self->set.count; k++) {
        const active_row *row = &self->set.rows[k];
        has_bounds = has_bounds || (row->force != 0 && row->name < 0);
        if (row->force != 0 && row->name >= 0 && used < sizeof list)
            used += (size_t)snprintf(list + used, sizeof list - used, "%s%d", used > 0 ? ", " : "",
                                     self->index[row->name]);
    }
    return status_fail(error, QNES_INFEASIBLE, "no point%s meets the linear constraints %s",
                       has_bounds ? " within the bounds" : "", list);
}

qnes_status polytope_enter(polytope *self, double *x, qnes_error *error)
{
    for (int i = 0; i < self->count; i++) {
        double value = polytope_value(self, i, x);
        double excess = self->is_equality[i] ? fabs(value) : value;
        if (excess > polytope_rounding(self, i, x) && (isinf(excess) || set_normal(self, i) == 0))
            return status_fail(error, QNES_INFEASIBLE, "no point meets the linear constraints %d",
                               self->index[i]);
    }
    if (!project(self, x, 0, false))
        return name_contradiction(self, error);
    apply_move(self, 1, x);
    for (int j = 0; j < self->n; j++)
        x[j] = clamp(x[j], self->lower[j], self->upper[j]);
    return QNES_OK;
}

/* The rows that have just contradicted each other can only hold as equalities. False if they
 * already do. */
static bool close_rows(polytope *self, const double *x)
{
    bool has_changed = false;
    for (int k = 0; k < self->set.count; k++) {
        int name = self->set.rows[k].name;
        int j = -1 - name;
        if (self->set.rows[k].force == 0 || (name >= 0 && self->is_equality[name]))
            continue;
        has_changed = true;
        if (name >= 0) {
            self->is_equality[name] = true;
        } else {
            self->lower[j] = self->upper[j] = x[j];
            self->steps[j] = 0;
        }
    }
    return has_changed;
}

void polytope_find_interior(polytope *self, const double *x, double *interior)
{
    vector_copy(self->n, x, interior);
    do {
        for (int k = 1; k <= CLEARANCES; k++) {
            if (project(self, x, pow(WIDEST_CLEARANCE, k), false)) {
                apply_move(self, 1, interior);
                return;
            }
        }
    } while (close_rows(self, x));
}

bool polytope_contains(const polytope *self, const double *x)
{
    for (int j = 0; j < self->n; j++)
        if (fabs(x[j] - clamp(x[j], self->lower[j], self->upper[j])) >
            CLEAR * (fabs(x[j]) + self->steps[j]))
            return false;
    for (int i = 0; i < self->count; i++)
        if (!self->is_equality[i] && polytope_value(self, i, x) > -CLEAR * terms_of(self, i, x, 0))
            return false;
    return true;
}

void polytope_approach(polytope *self, double *x, double times)
{
    project(self, x, 0, true);
    apply_move(self, times, x);
}
