#include "space.h"

#include <float.h>

#include "vector.h"

/* Units stay within 2^±200, so that a freak first value or step leaves range for the rest. */
enum {
    MAX_UNIT_EXPONENT = 200
};

/* The horizon, in units of the start and the initial step. Squares of coordinates stay finite. */
static const double HORIZON = 1e100;

/* First samples go this share of the way to 0, as NLopt's default step does towards a bound. */
static const double SHARE_TOWARDS_ZERO = 0.75;

/* A declared row is kept clear by this share of its terms. */
static const double ROW_ROUNDING = 16 * DBL_EPSILON;

static double power_of_two_near(double size)
{
    return ldexp(1, (int)clamp(logb(size), -MAX_UNIT_EXPONENT, MAX_UNIT_EXPONENT));
}

double settings_step(const qnes_settings *settings, size_t i)
{
    double width = settings_upper(settings, i) - settings_lower(settings, i);
    double size = fabs(settings->start[i]);
    double step =
        settings->step ? fabs(settings->step[i]) : smaller(size > 0 ? size : 1, width / 4);
    /* A step must at least change the start. */
    return larger(smaller(step, width / 2), larger(DBL_EPSILON * size, DBL_TRUE_MIN));
}

void space_reserve(space *self, const qnes_settings *settings, int rows, arena *memory)
{
    size_t dimension = 0;
    for (size_t i = 0; i < settings->n; i++)
        dimension += settings_lower(settings, i) < settings_upper(settings, i);
    self->n = (int)settings->n;
    self->dimension = (int)dimension;
    self->variable = arena_take(memory, dimension, sizeof(int));
    self->unit = arena_doubles(memory, dimension);
    self->start = arena_doubles(memory, dimension);
    self->step = arena_doubles(memory, dimension);
    self->limits = (int)dimension + rows;
    self->lower = arena_doubles(memory, (size_t)self->limits);
    self->upper = arena_doubles(memory, (size_t)self->limits);
    self->normals = arena_doubles(memory, dimension * (size_t)rows);
    self->interior = arena_doubles(memory, dimension);
    self->user_lower = arena_doubles(memory, settings->n);
    self->user_upper = arena_doubles(memory, settings->n);
}

void space_init(space *self, const qnes_settings *settings)
{
    int next = 0;
    self->horizon = HORIZON;
    self->keeps_signs = !settings->step || settings->step_is_default;
    for (size_t i = 0; i < settings->n; i++) {
        double lower = settings_lower(settings, i);
        double upper = settings_upper(settings, i);
        self->user_lower[i] = larger(lower, -DBL_MAX);
        self->user_upper[i] = smaller(upper, DBL_MAX);
        if (lower == upper)
            continue;
        double step = settings_step(settings, i);
        double unit = power_of_two_near(step);
        self->variable[next] = (int)i;
        self->unit[next] = unit;
        self->start[next] = settings->start[i] / unit;
        self->step[next] = step / unit;
        self->lower[next] = lower / unit;
        self->upper[next] = upper / unit;
        self->horizon =
            larger(HORIZON * (fabs(self->start[next]) + self->step[next]), self->horizon);
        self->bounded = self->bounded || isfinite(lower) || isfinite(upper);
        next++;
    }
}

void space_from_user(const space *self, const double *point, double *coordinates)
{
    for (int i = 0; i < self->dimension; i++)
        coordinates[i] = point[self->variable[i]] / self->unit[i];
}

void space_to_user(const space *self, double *point)
{
    for (int i = self->dimension - 1; i >= 0; i--)
        point[self->variable[i]] = point[i] * self->unit[i];
    /* This also gives each fixed variable its value. */
    for (int i = 0; i < self->n; i++)
        point[i] = clamp(point[i], self->user_lower[i], self->user_upper[i]);
}

double space_value_from_user(space *self, double value)
{
    if (!isfinite(value))
        return HUGE_VAL;
    if (value == 0)
        return 0;
    if (self->value_unit == 0)
        self->value_unit = power_of_two_near(value);
    return larger(value / self->value_unit, -DBL_MAX);
}

double space_height(const space *self, int limit, const double *x)
{
    int d = self->dimension;
    return limit < d ? x[limit] : vector_dot(d, space_normal(self, limit), x);
}

double space_rounding(const space *self, int limit, const double *x)
{
    double terms = 0;
    for (int j = 0; limit >= self->dimension && j < self->dimension; j++)
        terms += fabs(space_normal(self, limit)[j] * x[j]);
    return ROW_ROUNDING * terms;
}

/* How long a limit allows x to move at this speed. */
static double time_to(const space *self, int limit, const double *x, double speed)
{
    double gap = (speed > 0 ? self->upper : self->lower)[limit] - space_height(self, limit, x);
    return speed != 0 ? larger(gap / speed, 0) : HUGE_VAL;
}

double space_room(const space *self, const double *x, const double *direction, double sign,
                  int *blocker)
{
    double room = HUGE_VAL;
    for (int i = 0; self->bounded && i < self->dimension; i++) {
        double time = time_to(self, i, x, sign * direction[i]);
        if (time < room) {
            room = time;
            if (blocker)
                *blocker = i;
        }
    }
    return room;
}

double space_row_room(const space *self, const double *x, const double *direction, double sign)
{
    double room = HUGE_VAL;
    for (int k = self->dimension; k < self->limits; k++)
        room = smaller(time_to(self, k, x, sign * space_height(self, k, direction)), room);
    return room;
}

double space_axis_room(const space *self, const double *x, int i, double sign)
{
    double room = time_to(self, i, x, sign);
    for (int k = self->dimension; k < self->limits; k++)
        room = smaller(time_to(self, k, x, sign * space_normal(self, k)[i]), room);
    return room;
}

double space_first_room(const space *self, int i, double x, double sign)
{
    bool limited = self->keeps_signs && x == self->start[i] && sign * x < 0;
    return limited ? SHARE_TOWARDS_ZERO * fabs(x) : HUGE_VAL;
}

double space_span(const space *self, const double *x, const double *factor, int columns)
{
    double span = HUGE_VAL;
    for (int i = 0; i < self->dimension; i++) {
        double size = larger(fabs(x[i]), self->step[i]);
        span = smaller(size / matrix_row_norm(self->dimension, columns, factor, i), span);
    }
    return span;
}

void space_clamp(const space *self, double *x)
{
    for (int i = 0; self->bounded && i < self->dimension; i++)
        x[i] = clamp(x[i], self->lower[i], self->upper[i]);
}

bool space_reflect(const space *self, int i, double *coordinate)
{
    double lower = self->lower[i];
    double upper = self->upper[i];
    if (*coordinate >= lower && *coordinate <= upper)
        return false;
    double bound = *coordinate < lower ? lower : upper;
    double width = upper - lower;
    double depth = fmod(fabs(*coordinate - bound), 2 * width);
    bool reversed = depth <= width;
    if (!reversed)
        depth = 2 * width - depth;
    *coordinate = clamp(bound == lower ? lower + depth : upper - depth, lower, upper);
    return reversed;
}
