#include "geometry.h"

#include <float.h>

#include <lapacke.h>

/* A curvature below this share of the highest is raised to it, where the model is inverted. */
static const double LEAST_CURVATURE = 1e-3;

/* A force, or a constraint's slope, is sure if it is this many times the doubt about it.  */
static const double SURE = 3;

/* Past this relative doubt no point of the fit has seen a direction, and its slope is hearsay. */
static const double UNSEEN = 1e3;

/* A lift goes this share of the way to where the curvature would match the slope, and off a bound
 * by at least so many units in the last place. */
static const double LIFT_SHARE = 1e-3;
static const double LIFT_GRAINS = 1e3;

/* A point within this share of the trust region of a limit lies on it. */
static const double CONTACT = 1e-9;

/* A sample that the limits leave less than this share of its length is tried the other way too. */
static const double AMPLE_SHARE = 0.99;

/* One that must stay on a side of a constraint allows for this share of that constraint's bend. */
static const double BEND_SHARE = 0.5;

void geometry_reserve(geometry *self, step *step, arena *memory)
{
    const surrogate *surrogate = step->surrogate;
    size_t d = (size_t)surrogate->dimension;
    *self = (geometry){.step = step, .surrogate = surrogate};
    active_set_reserve(&self->room, (int)d,
                       d > 0 ? step->space->limits + surrogate->outputs.constraints : 0, memory);
    self->curvatures = arena_doubles(memory, d);
    self->axes = arena_doubles(memory, d * d);
    self->vector = arena_doubles(memory, 3 * d + 1);
    self->sample = arena_doubles(memory, 3 * d);
    self->matrix = arena_doubles(memory, d * d);
    self->product = arena_doubles(memory, d * d);
}

/* Of a gradient's product with this direction, in deviations of the Taylor terms. Leaves Sᵀ times
 * the direction in `vector`. */
static double relative_doubt(geometry *self, const double *direction)
{
    int d = self->surrogate->dimension;
    vector_copy(d, direction, self->vector);
    fit_apply_doubt(&self->surrogate->fit, true, self->vector);
    return vector_norm(d, self->vector);
}

/* The standard deviation of the Lagrangian's change across a radius in this direction. */
static double doubt_along(geometry *self, const double *direction)
{
    const surrogate *surrogate = self->surrogate;
    return sqrt(surrogate->variance) * surrogate->radius * relative_doubt(self, direction);
}

/* Steps stay on their face, so the slopes across it can drift far off unseen. */
static double sureness(geometry *self, int k)
{
    const step *step = self->step;
    const surrogate *surrogate = self->surrogate;
    const active_row *row = &step->rows.rows[step->rows.order[k]];
    int d = surrogate->dimension;
    int constraint = row->name - step->space->limits;
    double *edge = self->sample;
    if (row->name < d && fabs(row->side > 0 ? row->high : row->low) > CONTACT * surrogate->radius)
        return 0;
    active_set_edge(&step->rows, k, edge);
    if (constraint >= 0) {
        double deviation =
            surrogate->outputs.errors[constraint] * step->merit.terms[constraint].weight;
        if (SURE * deviation *
                relative_doubt(self, active_set_normal(&step->rows, step->rows.order[k])) >
            row->length)
            return 0;
    }
    if (row->low == row->high)
        return HUGE_VAL;
    double length = vector_norm(d, edge);
    double doubt = doubt_along(self, edge) + surrogate_error(surrogate) * step->length * length;
    if (relative_doubt(self, edge) > UNSEEN * length)
        return 0;
    return row->side * row->force * row->length * surrogate->radius / doubt;
}

void geometry_find_face(geometry *self)
{
    active_set *rows = &self->step->rows;
    self->has_released = false;
    for (int k = 0; k < rows->held; k++) {
        if (!(sureness(self, k) > SURE)) {
            rows->rows[rows->order[k]].side = 0;
            self->has_released = true;
        }
    }
    if (self->has_released)
        active_set_rebuild(rows);
}

bool geometry_analyse(geometry *self)
{
    const surrogate *surrogate = self->surrogate;
    int d = surrogate->dimension;
    int free = geometry_free(self);
    if (free == 0)
        return true;
    active_set_reduce(&self->step->rows, surrogate->local.hessian, self->matrix);
    if (LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'V', 'U', free, self->matrix, free, self->curvatures,
                           self->vector, 3 * d) != 0)
        return false;
    vector_scale(free, square(surrogate->radius), self->curvatures);
    matrix_multiply(d, free, free, active_set_face(&self->step->rows), self->matrix, self->axes);
    return true;
}

static double safe_curvature(const geometry *self, int j)
{
    double highest = larger(-self->curvatures[0], self->curvatures[geometry_free(self) - 1]);
    double least = larger(LEAST_CURVATURE * highest, self->step->rounding + sqrt(DBL_MIN));
    return larger(fabs(self->curvatures[j]), least);
}

/* How far the least curvature may be off: by its own doubt, and by that of its axis. */
static double curvature_blur(geometry *self)
{
    const fit *fit = &self->surrogate->fit;
    int d = fit->dimension;
    int free = geometry_free(self);
    vector_zero(d, self->vector);
    for (int j = 0; j < free; j++)
        vector_add(d, self->vector, 1 / sqrt(free), matrix_column(self->axes, d, j), self->vector);
    return 2 * surrogate_error(self->surrogate) *
           (sqrt(fit_bend_doubt(fit, self->axes)) + sqrt(free * fit_bend_doubt(fit, self->vector)));
}

double geometry_prospect(geometry *self, double *distances)
{
    const surrogate *surrogate = self->surrogate;
    const step *step = self->step;
    int d = surrogate->dimension;
    int free = geometry_free(self);
    double *spread = self->matrix; /* times its transpose, the covariance of the Newton step */
    double gain = larger(fabs(step->gain) - (step->rounding - surrogate->rounding), 0);
    bool is_open = free > 0 && self->curvatures[0] <= curvature_blur(self);
    vector_zero(d * d, spread);
    for (int j = 0; j < free; j++) {
        const double *axis = matrix_column(self->axes, d, j);
        gain += square(doubt_along(self, axis)) / safe_curvature(self, j) / 2;
        cblas_dger(CblasColMajor, d, d, 1 / self->curvatures[j], axis, 1, self->vector, 1, spread,
                   d);
    }
    double berths = 0; /* in radii */
    for (int k = 0; k < step->merit.listed; k++) {
        int i = step->merit.list[k];
        double berth = fabs(step->merit.terms[i].berth);
        gain += surrogate->ground->constraints.multipliers[i] * berth;
        berths += surrogate->ground->constraints.multipliers[i] > 0
                      ? berth * step->merit.terms[i].weight
                      : 0;
    }
    matrix_multiply(d, d, d, surrogate->shape.factor, spread, self->product);
    for (int i = 0; i < d; i++)
        distances[i] =
            is_open ? HUGE_VAL
                    : fabs(step->target[i] - surrogate->centre[i]) +
                          surrogate_error(surrogate) * matrix_row_norm(d, d, self->product, i) +
                          berths * surrogate->radius * shape_speed(&surrogate->shape, i);
    return gain;
}

double geometry_least_known(geometry *self, int sharpenings, double *direction)
{
    const surrogate *surrogate = self->surrogate;
    const active_set *rows = &self->step->rows;
    int d = surrogate->dimension;
    int free = geometry_free(self);
    double doubt = 0;
    random_normal(&surrogate->ground->rng, d, self->vector);
    for (int k = 0; k <= sharpenings; k++) {
        vector_copy(d, self->vector, direction);
        fit_apply_doubt(&surrogate->fit, false, direction);
        if (0 < free && free < d) {
            matrix_project(d, free, active_set_face(rows), direction, self->vector);
            matrix_apply(d, free, active_set_face(rows), self->vector, direction);
        }
        vector_scale(d, 1 / vector_norm(d, direction), direction);
        doubt = doubt_along(self, direction);
    }
    if (vector_dot(d, direction, surrogate->local.gradient) > 0)
        vector_scale(d, -1, direction);
    return doubt;
}

double geometry_slope(geometry *self)
{
    const surrogate *surrogate = self->surrogate;
    int free = geometry_free(self);
    if (free == 0)
        return 0;
    matrix_project(surrogate->dimension, free, active_set_face(&self->step->rows),
                   surrogate->local.gradient, self->vector);
    return surrogate->radius * vector_norm(free, self->vector);
}

/* Adds the rows that a move from the point must keep to, if it is to be of use as a sample. */
static void add_rows(geometry *self, const double *point, bool is_feasible)
{
    const surrogate *surrogate = self->surrogate;
    const space *space = self->step->space;
    const merit *merit = &self->step->merit;
    int d = surrogate->dimension;
    double *head = self->vector;
    double *u = head + d + 1;
    for (int i = 0; i < space->limits; i++) {
        if (isinf(space->lower[i]) && isinf(space->upper[i]))
            continue;
        double height = space_height(space, i, point);
        double margin = space_rounding(space, i, point);
        shape_normal(&surrogate->shape, space, i, head);
        active_set_add(&self->room, i, head, space->lower[i] - height + margin,
                       space->upper[i] - height - margin);
    }
    if (merit->listed == 0)
        return;
    shape_between(&surrogate->shape, surrogate->centre, point, u);
    outputs_locate(&surrogate->outputs, u);
    for (int k = 0; k < merit->listed; k++) {
        int i = merit->list[k];
        const merit_term *term = &merit->terms[i];
        bool is_free = i < surrogate->ground->constraints.inequalities &&
                       surrogate->ground->constraints.multipliers[i] == 0;
        if (term->side == 0 && !(is_feasible && is_free))
            continue;
        outputs_linearise(&surrogate->outputs, u, i, 1, head);
        double gap = -(term->level + head[0] + term->margin);
        if (term->side != 0)
            gap += term->side * BEND_SHARE * surrogate->outputs.errors[i] * vector_dot(d, u, u);
        active_set_add(&self->room, space->limits + i, head + 1, term->side > 0 ? gap : -HUGE_VAL,
                       term->side > 0 ? HUGE_VAL : gap);
    }
}

/* The rows of the face, but for `lifted`, stay as the move has left them. */
static void keep_face(geometry *self, int lifted)
{
    const active_set *rows = &self->step->rows;
    for (int k = 0; k < rows->held; k++) {
        int name = rows->rows[rows->order[k]].name;
        for (int i = 0; name != lifted && name < self->step->space->limits && i < self->room.count;
             i++)
            if (self->room.rows[i].name == name)
                self->room.rows[i].low = self->room.rows[i].high = 0;
    }
}

/* Writes the allowed point nearest to that at `length` along the direction, and returns the share
 * of the length that it keeps. To clamp the point instead would throw it far off in a skewed shape.
 */
static double place(geometry *self, const double *origin, const double *direction, double length,
                    bool is_feasible, int lifted, double *point)
{
    const surrogate *surrogate = self->surrogate;
    int d = surrogate->dimension;
    double *correction = self->sample;
    length *= surrogate->radius;
    shape_move(&surrogate->shape, origin, length, direction, point);
    active_set_clear(&self->room, 2 * fabs(length));
    add_rows(self, point, is_feasible);
    keep_face(self, lifted);
    vector_zero(d, correction);
    if (self->room.count > 0 &&
        !active_set_project(&self->room, CONTACT * fabs(length), correction))
        vector_zero(d, correction);
    shape_move(&surrogate->shape, point, 1, correction, point);
    space_clamp(self->step->space, point);
    return 1 + vector_dot(d, correction, direction) / length;
}

void geometry_sample(geometry *self, const double *origin, const double *direction, double length,
                     bool is_feasible, double *point)
{
    int d = self->surrogate->dimension;
    double *other = self->sample + d;
    double kept = place(self, origin, direction, length, is_feasible, -1, point);
    if (kept < AMPLE_SHARE &&
        place(self, origin, direction, -length, is_feasible, -1, other) > kept)
        vector_copy(d, other, point);
}

void geometry_lift(geometry *self, int k, double *point)
{
    const surrogate *surrogate = self->surrogate;
    const active_set *rows = &self->step->rows;
    const active_row *row = &rows->rows[k];
    int d = surrogate->dimension;
    int free = geometry_free(self);
    double *direction = self->sample + d;
    vector_copy(d, active_set_normal(rows, k), direction);
    if (row->side == 0 && free > 0) {
        matrix_project(d, free, active_set_face(rows), direction, self->vector);
        if (vector_norm(free, self->vector) > CONTACT)
            matrix_apply(d, free, active_set_face(rows), self->vector, direction);
    }
    for (int j = 0; j < rows->held; j++)
        if (rows->order[j] == k)
            active_set_edge(rows, j, direction);
    double size = vector_norm(d, direction);
    double length = 1;
    vector_scale(d, 1 / size, direction);
    if (row->side != 0) {
        double curvature = 2 * quadratic_bowl(&surrogate->local, d, direction) * surrogate->radius;
        length = LIFT_SHARE * smaller(fabs(row->force * row->length / size / curvature), 1);
        double grain = row->name < d ? DBL_EPSILON * fabs(surrogate->centre[row->name]) : 0;
        length = clamp(LIFT_GRAINS * grain * size / (row->length * surrogate->radius), length, 1);
    }
    place(self, surrogate->centre, direction, row->high < -row->low ? -length : length, false,
          row->name, point);
}

void geometry_factor(const geometry *self, double *factor)
{
    const surrogate *surrogate = self->surrogate;
    const active_set *rows = &self->step->rows;
    int d = surrogate->dimension;
    int free = geometry_free(self);
    for (int j = 0; j < free; j++)
        vector_times(d, surrogate->radius / sqrt(safe_curvature(self, j)),
                     matrix_column(self->axes, d, j), matrix_column(self->matrix, d, j));
    for (int k = 0; k < rows->held; k++) {
        const active_row *row = &rows->rows[rows->order[k]];
        double *edge = matrix_column(self->matrix, d, free + k);
        double span =
            surrogate_bend(surrogate) + fabs(row->force) * row->length * surrogate->radius;
        active_set_edge(rows, k, edge);
        vector_scale(d, surrogate->radius / sqrt(span), edge);
    }
    matrix_multiply(d, d, d, surrogate->shape.factor, self->matrix, factor);
    for (int k = 0; k < rows->held; k++) {
        int name = rows->rows[rows->order[k]].name;
        for (int j = 0; name < d && j < d; j++)
            matrix_column(factor, d, j)[name] *= j == free + k;
    }
}
