#include "plan.h"

#include <lapacke.h>

/* A curvature below this share of the highest is raised to it, where the model is inverted. */
static const double LEAST_CURVATURE = 1e-3;

/* A step of this length, in radii, counts as one to the rim. */
static const double RIM = 0.99;

/* A bound holds if its force is this many times the doubt about it. */
static const double SURE = 3;

/* A lift goes this share of the way to where the curvature would match the slope. */
static const double LIFT_SHARE = 1e-3;

/* Slight, but enough to make the farthest point along a direction unique. */
static const double SLIDING_CURVATURE = 0.01;

/* A coordinate within this share of the trust region of its limit lies on it. */
static const double CONTACT = 1e-9;

void plan_reserve(plan *self, const space *space, const surface *surface, arena *memory)
{
    size_t d = (size_t)surface->dimension;
    self->space = space;
    self->surface = surface;
    quadratic_reserve(&self->model, surface->dimension, memory);
    region_reserve(&self->region, surface->dimension, surface->dimension, memory);
    region_reserve(&self->room, surface->dimension, surface->dimension, memory);
    self->step = arena_doubles(memory, d);
    self->target = arena_doubles(memory, d);
    self->curvatures = arena_doubles(memory, d);
    self->axes = arena_doubles(memory, d * d);
    self->vector = arena_doubles(memory, 3 * d);
    self->matrix = arena_doubles(memory, d * d);
    self->product = arena_doubles(memory, d * d);
}

static const double *face(const plan *self)
{
    return matrix_column(self->region.basis, self->region.dimension, self->region.held);
}

/* The standard deviation of the gradient's product with this direction. */
static double doubt_along(plan *self, const double *direction)
{
    const surface *surface = self->surface;
    int d = surface->dimension;
    matrix_project(d, d, surface->doubt, direction, self->vector);
    return sqrt(surface->variance) * surface->radius * vector_norm(d, self->vector);
}

/* Puts the target exactly on the limits that hold it. A bound stays in the face if the centre lies
 * on it too, and its force is beyond doubt. */
static void settle_on_limits(plan *self, double share, const double *margins)
{
    const surface *surface = self->surface;
    region *region = &self->region;
    int d = surface->dimension;
    int held = region->held;
    self->withheld = 0;
    for (int k = 0; k < held; k++) {
        region_row *row = &region->rows[region->order[k]];
        int i = row->name;
        double bound = row->side > 0 ? self->space->upper[i] : self->space->lower[i];
        double gap = smaller(fabs(bound - surface->centre[i]), share * margins[i]);
        double force = row->side * row->force / surface->radius;
        const double *direction = matrix_column(surface->chart.inverse, d, i);
        double doubt = doubt_along(self, direction) +
                       surface_error(surface) * self->length * vector_norm(d, direction);
        self->target[i] = bound - row->side * gap;
        self->withheld += fabs(force) * gap;
        if (fabs(row->side > 0 ? row->high : row->low) > CONTACT ||
            force * surface->radius <= SURE * doubt)
            row->side = 0;
    }
    if (held > 0)
        region_rebuild(region);
}

void plan_step(plan *self, double share, const double *margins)
{
    const surface *surface = self->surface;
    const space *space = self->space;
    int d = surface->dimension;
    double radius = surface->radius;
    vector_copy(d, surface->local.gradient, self->model.gradient);
    vector_scale(d, radius, self->model.gradient);
    vector_copy(d * d, surface->local.hessian, self->model.hessian);
    vector_scale(d * d, radius * radius, self->model.hessian);

    region_clear(&self->region);
    for (int i = 0; space->bounded && i < d; i++) {
        double x = surface->centre[i];
        region_add(&self->region, i, surface->chart.factor + i, d,
                   smaller(space->lower[i] - x + share * margins[i], 0) / radius,
                   larger(space->upper[i] - x - share * margins[i], 0) / radius);
    }
    vector_zero(d, self->step);
    region_solve(&self->region, self->model.gradient, self->model.hessian, 1, self->step);
    self->length = vector_norm(d, self->step);
    self->gain = quadratic_gain(&self->model, d, self->step);
    chart_move(&surface->chart, surface->centre, radius, self->step, self->target);
    settle_on_limits(self, share, margins);
    space_clamp(space, self->target);
}

bool plan_is_on_rim(const plan *self)
{
    return self->length >= RIM;
}

double plan_room(const plan *self)
{
    return self->length * self->surface->radius / (RIM * RIM);
}

bool plan_holds(const plan *self, int i)
{
    bool holds = false;
    for (int k = 0; k < self->region.held; k++)
        holds = holds || self->region.rows[self->region.order[k]].name == i;
    return holds;
}

bool plan_analyse(plan *self)
{
    int d = self->surface->dimension;
    int free = plan_free(self);
    if (free == 0)
        return true;
    region_reduce(&self->region, self->model.hessian, self->matrix);
    if (LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'V', 'U', free, self->matrix, free, self->curvatures,
                           self->vector, 3 * d) != 0)
        return false;
    matrix_multiply(d, free, free, face(self), self->matrix, self->axes);
    return self->curvatures[0] != 0 || self->curvatures[free - 1] != 0;
}

static double safe_curvature(const plan *self, int j)
{
    double highest = larger(-self->curvatures[0], self->curvatures[plan_free(self) - 1]);
    return larger(fabs(self->curvatures[j]), LEAST_CURVATURE * highest);
}

/* How far the least curvature may be off: by its own doubt, and by that of its axis. */
static double curvature_blur(plan *self)
{
    int d = self->surface->dimension;
    int free = plan_free(self);
    if (free == 0)
        return 0;
    vector_zero(d, self->vector);
    for (int j = 0; j < free; j++)
        vector_add(d, self->vector, 1 / sqrt(free), matrix_column(self->axes, d, j), self->vector);
    return surface_curvature_doubt(self->surface, self->axes) +
           sqrt(free) * surface_curvature_doubt(self->surface, self->vector);
}

double plan_outlook(plan *self, double *distances)
{
    const surface *surface = self->surface;
    int d = surface->dimension;
    double *spread = self->matrix; /* times its transpose, the covariance of the Newton step */
    double gain = fabs(self->gain);
    double blur = curvature_blur(self);
    vector_zero(d * d, spread);
    for (int j = 0; j < plan_free(self); j++) {
        const double *axis = matrix_column(self->axes, d, j);
        double curvature = safe_curvature(self, j);
        gain += pow(doubt_along(self, axis), 2) / curvature / 2;
        cblas_dger(CblasColMajor, d, d, 1 / self->curvatures[j], axis, 1, self->vector, 1, spread,
                   d);
    }
    matrix_multiply(d, d, d, surface->chart.factor, spread, self->product);
    for (int i = 0; i < d; i++)
        distances[i] = fabs(self->target[i] - surface->centre[i]) +
                       surface_error(surface) * matrix_row_norm(d, d, self->product, i);
    for (int i = 0; plan_free(self) > 0 && self->curvatures[0] <= blur && i < d; i++)
        distances[i] = HUGE_VAL;
    return gain;
}

double plan_least_known(plan *self, gsl_rng *rng, int sharpenings, double *direction)
{
    int d = self->surface->dimension;
    int free = plan_free(self);
    double *parts = self->vector + d;
    double doubt = 0;
    random_normal(rng, d, self->vector);
    for (int k = 0; k <= sharpenings; k++) {
        matrix_apply(d, d, self->surface->doubt, self->vector, direction);
        if (0 < free && free < d) {
            matrix_project(d, free, face(self), direction, parts);
            matrix_apply(d, free, face(self), parts, direction);
        }
        vector_scale(d, 1 / vector_norm(d, direction), direction);
        doubt = doubt_along(self, direction);
    }
    if (vector_dot(d, direction, self->model.gradient) > 0)
        vector_scale(d, -1, direction);
    return doubt;
}

double plan_slope(plan *self)
{
    int free = plan_free(self);
    if (free == 0)
        return 0;
    matrix_project(self->surface->dimension, free, face(self), self->model.gradient, self->vector);
    return vector_norm(free, self->vector);
}

/* False if that leaves the bounds. */
static bool move_straight(const plan *self, const double *origin, const double *direction,
                          double length, double *point)
{
    const chart *chart = &self->surface->chart;
    bool fits = true;
    chart_move(chart, origin, length, direction, point);
    for (int i = 0; i < chart->dimension; i++) {
        double within = clamp(point[i], self->space->lower[i], self->space->upper[i]);
        fits = fits && fabs(within - point[i]) <= CONTACT * fabs(length) * chart_speed(chart, i);
        point[i] = within;
    }
    return fits;
}

/* Goes as far along the direction as the length and the bounds allow, and returns that share. It
 * stays in the face, but for the coordinate `lifted`. To clamp the point instead would throw it far
 * off in a skewed chart. */
static double slide(plan *self, const double *origin, const double *direction, double length,
                    int lifted, double *point)
{
    const chart *chart = &self->surface->chart;
    int d = chart->dimension;
    double *slope = self->vector;
    double *u = self->vector + d;
    region_clear(&self->room);
    for (int i = 0; i < d; i++) {
        double scale = i != lifted && plan_holds(self, i) ? 0 : 1 / fabs(length);
        region_add(&self->room, i, chart->factor + i, d,
                   scale > 0 ? (self->space->lower[i] - origin[i]) * scale : 0,
                   scale > 0 ? (self->space->upper[i] - origin[i]) * scale : 0);
    }
    vector_zero(2 * d, self->vector);
    vector_add(d, slope, -copysign(1, length), direction, slope);
    matrix_set_identity(d, self->matrix);
    vector_scale(d * d, SLIDING_CURVATURE, self->matrix);
    region_solve(&self->room, slope, self->matrix, 1, u);
    chart_move(chart, origin, fabs(length), u, point);
    space_clamp(self->space, point);
    return -vector_dot(d, slope, u);
}

void plan_sample(plan *self, const double *origin, const double *direction, double length,
                 double *point)
{
    length *= self->surface->radius;
    if (move_straight(self, origin, direction, length, point) ||
        move_straight(self, origin, direction, -length, point))
        return;
    double behind = slide(self, origin, direction, -length, -1, point);
    if (slide(self, origin, direction, length, -1, point) < behind)
        slide(self, origin, direction, -length, -1, point);
}

double plan_gain_at(plan *self, const double *point)
{
    const surface *surface = self->surface;
    chart_between(&surface->chart, surface->centre, point, self->vector);
    return quadratic_gain(&surface->local, surface->dimension, self->vector);
}

/* How far coordinate i alone can move within the radius. */
static double reach_of(const surface *surface, int i)
{
    int d = surface->dimension;
    return surface->radius / vector_norm(d, matrix_column(surface->chart.inverse, d, i));
}

void plan_move_alone(const plan *self, int i, double *point)
{
    double reach = reach_of(self->surface, i);
    vector_copy(self->surface->dimension, self->surface->centre, point);
    point[i] += point[i] + reach < self->space->upper[i] ? reach : -reach;
}

void plan_lift(plan *self, int k, double *point)
{
    const surface *surface = self->surface;
    const region_row *row = &self->region.rows[k];
    int d = surface->dimension;
    const double *normal = matrix_column(self->region.normals, d, k);
    double length = 1;
    if (row->side != 0) {
        matrix_apply(d, d, self->model.hessian, normal, self->vector);
        double curvature = vector_dot(d, normal, self->vector);
        length = LIFT_SHARE * smaller(fabs(row->force * row->length / curvature), 1);
    }
    length *= row->high < -row->low ? -surface->radius : surface->radius;
    slide(self, surface->centre, normal, length, row->name, point);
}

void plan_factor(const plan *self, double *factor, double *slopes)
{
    const surface *surface = self->surface;
    const region *region = &self->region;
    int d = surface->dimension;
    int free = plan_free(self);
    vector_zero(d * d, factor);
    for (int j = 0; j < free; j++)
        matrix_add_product(d, d, surface->radius / sqrt(safe_curvature(self, j)),
                           surface->chart.factor, matrix_column(self->axes, d, j),
                           matrix_column(factor, d, j));
    for (int k = 0; k < region->held; k++) {
        const region_row *row = &region->rows[region->order[k]];
        double slope = -row->force / surface->radius;
        double length = surface->radius * row->length /
                        sqrt(surface_bend(surface) + fabs(row->force) * row->length);
        for (int j = 0; j < free; j++)
            matrix_column(factor, d, j)[row->name] = 0;
        matrix_column(factor, d, free + k)[row->name] = length;
        slopes[free + k] = slope * length;
    }
}
