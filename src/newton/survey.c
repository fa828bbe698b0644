#include "survey.h"

#include <lapacke.h>

#include "../solver.h"
#include "bounds.h"

/* An eigenvalue's error is about NOISE_GAIN noise levels over the squared radius, and third
 * derivatives keep it above BEST_RESOLUTION. */
static const double NOISE_GAIN = 10;
static const double BEST_RESOLUTION = 1e-6;

/* f is smooth if the largest eigenvalue is within this factor of the model's 1. Loud noise may
 * push another to minus this share of it, and all must be within the last factor to be believed. */
static const double SMOOTH_RANGE = 30;
static const double NEGATIVE_SHARE = 0.1;
static const double NOISY_RANGE = 3;

/* The first step away from a saddle is this many radii long. */
static const double ESCAPE_RADII = 3;

void survey_reserve(survey *self, int dimension, bool any_size, arena *memory)
{
    self->capacity =
        any_size || dimension < SURVEY_MAX_DIMENSION ? dimension : SURVEY_MAX_DIMENSION;
    size_t size = (size_t)self->capacity;
    self->hessian = arena_doubles(memory, size * size);
    self->eigenvalues = arena_doubles(memory, size);
    self->product = arena_doubles(memory, (size_t)dimension * size);
    self->work = arena_doubles(memory, 3 * size);
}

static void next_pair(int *row, int *column)
{
    if (++*row == *column) {
        *row = 0;
        ++*column;
    }
}

/* Halfway between two samples, which is within the bounds as they are. */
static void propose(qnes_solver *solver)
{
    newton *newton = &solver->newton;
    const survey *self = &newton->survey;
    const ray *rays = newton->frame.rays;
    int d = solver->space.dimension;
    int i = self->row;
    int j = self->column;
    for (; j < self->size && solver->count < solver->capacity; next_pair(&i, &j)) {
        double *point = solver_add_point(solver);
        vector_add(d, newton->x, rays[i].offset[0] / 2, model_column(&newton->model, i), point);
        vector_add(d, point, rays[j].offset[0] / 2, model_column(&newton->model, j), point);
    }
}

static double halfway_rise(const ray *ray)
{
    double offset = ray->offset[0] / 2;
    return offset * (ray->slope + offset * ray->curvature / 2);
}

/* The model's own entry stands in for one that could not be measured. */
static void set_entry(survey *self, int i, int j, double entry)
{
    self->complete = self->complete && isfinite(entry);
    matrix_column(self->hessian, self->size, j)[i] = isfinite(entry) ? entry : i == j;
}

static void absorb(qnes_solver *solver, const double *values)
{
    newton *newton = &solver->newton;
    survey *self = &newton->survey;
    for (int k = 0; k < solver->count; k++, next_pair(&self->row, &self->column)) {
        const ray *a = &newton->frame.rays[self->row];
        const ray *b = &newton->frame.rays[self->column];
        double rise = values[k] - newton->value;
        double joint =
            rise > newton->frame.plan.ceiling ? NAN : rise - halfway_rise(a) - halfway_rise(b);
        set_entry(self, self->row, self->column, 4 * joint / a->offset[0] / b->offset[0]);
    }
    if (self->column >= self->size)
        self->done(solver);
}

static const phase BETWEEN = {.name = "newton", .propose = propose, .absorb = absorb};

/* A bound that is not pressed on may hide a saddle, so its coordinate joins the survey. */
static void include_loose_coordinates(qnes_solver *solver)
{
    newton *newton = &solver->newton;
    model *model = &newton->model;
    ray *rays = newton->frame.rays;
    for (int j = model->free; j < model->dimension && model->free < newton->survey.capacity; j++) {
        if (rays[j].count < 2 ||
            (fabs(rays[j].slope) > fabs(rays[j].offset[0]) &&
             !bounds_has_room(model, &solver->space, newton->x, j, rays[j].slope)))
            continue;
        ray loose = rays[j];
        rays[j] = rays[model->free];
        rays[model->free] = loose;
        model_swap(model, j, model->free++);
    }
}

static void after_frame(qnes_solver *solver)
{
    newton *newton = &solver->newton;
    survey *self = &newton->survey;
    if (solver->verdict == QNES_OK)
        include_loose_coordinates(solver);
    self->size = newton->model.free;
    self->row = 0;
    self->column = 1;
    self->complete = true;
    for (int j = 0; j < self->size; j++)
        set_entry(self, j, j, newton->frame.rays[j].curvature);
    solver->phase = &BETWEEN;
}

void survey_begin(qnes_solver *solver, frame_plan plan, sequel done)
{
    solver->newton.survey.done = done;
    frame_begin(solver, plan, after_frame);
}

/* Turns the surveyed columns onto the Hessian's eigenvectors. */
static bool diagonalise(survey *self, model *model)
{
    int d = model->dimension;
    int size = self->size;
    if (LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'V', 'U', size, self->hessian, size, self->eigenvalues,
                           self->work, 3 * size) != 0)
        return false;
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, d, size, size, 1, model->factor, d,
                self->hessian, size, 0, self->product, d);
    vector_copy(d * size, self->product, model->factor);
    cblas_dgemv(CblasColMajor, CblasTrans, size, size, 1, self->hessian, size, model->gradient, 1,
                0, self->work, 1);
    vector_copy(size, self->work, model->gradient);
    return true;
}

void survey_tilt(qnes_solver *solver)
{
    newton *newton = &solver->newton;
    model *model = &newton->model;
    double length = ESCAPE_RADII * newton->frame.plan.radius * sqrt(-newton->survey.lowest);
    double sign = model->gradient[0] > 0 ? -1 : 1;
    if (space_room(&solver->space, newton->x, model_column(model, 0), sign, NULL) < length)
        sign = -sign;
    model->gradient[0] = -sign * larger(length, fabs(model->gradient[0]));
}

/* A curvature that is lost in loud noise may show in the next survey, whose column is longer. One
 * that is lost in mere rounding marks a flat valley, which may lead to lower ground further on. */
static void judge(survey *self, const noise *noise, double resolution)
{
    self->lowest = self->eigenvalues[0];
    self->highest = self->eigenvalues[self->size - 1];
    double size = larger(self->highest, -self->lowest);
    bool loud = noise_is_loud(noise);
    self->saddle = self->lowest < -resolution;
    self->resolved = !loud || (self->lowest > 1 / NOISY_RANGE && self->highest < NOISY_RANGE);
    self->regular = self->complete && size < SMOOTH_RANGE && size > 1 / SMOOTH_RANGE &&
                    self->lowest > (loud ? -NEGATIVE_SHARE * size : resolution);
}

void survey_adopt(qnes_solver *solver)
{
    newton *newton = &solver->newton;
    survey *self = &newton->survey;
    for (int j = 0; j < newton->model.dimension; j++)
        newton->model.gradient[j] = newton->frame.rays[j].slope;
    self->lowest = self->highest = 1;
    self->regular = self->resolved = self->size == 0;
    self->saddle = false;
    if (self->size == 0 || !diagonalise(self, &newton->model))
        return;
    double radius = newton->frame.plan.radius;
    double resolution = larger(NOISE_GAIN * newton->noise.level / radius / radius, BEST_RESOLUTION);
    judge(self, &newton->noise, resolution);
    for (int j = 0; j < self->size; j++)
        model_scale(&newton->model, j, 1 / sqrt(larger(fabs(self->eigenvalues[j]), resolution)));
}
