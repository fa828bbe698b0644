#include "survey.h"

#include <lapacke.h>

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
static void propose_between(const survey *self, const ray *rays, const metric *metric, batch *batch)
{
    int d = metric->dimension;
    int i = self->row;
    int j = self->column;
    for (; j < self->size && batch->count < batch->capacity; next_pair(&i, &j)) {
        double *point = batch_add(batch);
        vector_add(d, metric->x, rays[i].offset[0] / 2, metric_column(metric, i), point);
        vector_add(d, point, rays[j].offset[0] / 2, metric_column(metric, j), point);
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

static void absorb_between(survey *self, const frame *frame, const metric *metric,
                           const batch *batch)
{
    for (int k = 0; k < batch->count; k++, next_pair(&self->row, &self->column)) {
        const ray *a = &frame->rays[self->row];
        const ray *b = &frame->rays[self->column];
        double rise = batch->values[k] - metric->value;
        double joint = rise > frame->plan.ceiling ? NAN : rise - halfway_rise(a) - halfway_rise(b);
        set_entry(self, self->row, self->column, 4 * joint / a->offset[0] / b->offset[0]);
    }
}

/* A bound that is not pressed on may hide a saddle, so its coordinate joins the survey. */
static void include_loose_coordinates(const survey *self, ray *rays, metric *metric)
{
    for (int j = metric->free; j < metric->dimension && metric->free < self->capacity; j++) {
        if (rays[j].count < 2 || (fabs(rays[j].slope) > fabs(rays[j].offset[0]) &&
                                  !bounds_has_room(metric, j, rays[j].slope)))
            continue;
        ray loose = rays[j];
        rays[j] = rays[metric->free];
        rays[metric->free] = loose;
        metric_swap(metric, j, metric->free++);
    }
}

static void after_frame(survey *self, frame *frame, metric *metric)
{
    if (self->loosens)
        include_loose_coordinates(self, frame->rays, metric);
    self->size = metric->free;
    self->row = 0;
    self->column = 1;
    self->complete = true;
    for (int j = 0; j < self->size; j++)
        set_entry(self, j, j, frame->rays[j].curvature);
    self->framed = true;
}

void survey_begin(survey *self, bool loosens)
{
    self->loosens = loosens;
    self->framed = false;
}

void survey_propose(const survey *self, frame *frame, const metric *metric, batch *batch)
{
    if (self->framed)
        propose_between(self, frame->rays, metric, batch);
    else
        frame_propose(frame, batch);
}

bool survey_absorb(survey *self, frame *frame, metric *metric, const batch *batch, double noise)
{
    if (self->framed)
        absorb_between(self, frame, metric, batch);
    else if (frame_absorb(frame, batch->values, noise))
        after_frame(self, frame, metric);
    return self->framed && self->column >= self->size;
}

/* Turns the surveyed columns onto the Hessian's eigenvectors. */
static bool diagonalise(survey *self, metric *metric)
{
    int d = metric->dimension;
    int size = self->size;
    if (LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'V', 'U', size, self->hessian, size, self->eigenvalues,
                           self->work, 3 * size) != 0)
        return false;
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, d, size, size, 1, metric->factor, d,
                self->hessian, size, 0, self->product, d);
    vector_copy(d * size, self->product, metric->factor);
    cblas_dgemv(CblasColMajor, CblasTrans, size, size, 1, self->hessian, size, metric->gradient, 1,
                0, self->work, 1);
    vector_copy(size, self->work, metric->gradient);
    return true;
}

void survey_tilt(const survey *self, metric *metric, double radius)
{
    double length = ESCAPE_RADII * radius * sqrt(-self->lowest);
    double sign = metric->gradient[0] > 0 ? -1 : 1;
    if (space_room(metric->space, metric->x, metric_column(metric, 0), sign, NULL) < length)
        sign = -sign;
    metric->gradient[0] = -sign * larger(length, fabs(metric->gradient[0]));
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

void survey_adopt(survey *self, const frame *frame, metric *metric, const noise *noise)
{
    for (int j = 0; j < metric->dimension; j++)
        metric->gradient[j] = frame->rays[j].slope;
    self->lowest = self->highest = 1;
    self->regular = self->resolved = self->size == 0;
    self->saddle = false;
    if (self->size == 0)
        return;
    if (!diagonalise(self, metric)) {
        self->complete = false;
        return;
    }
    double radius = frame->plan.radius;
    double resolution = larger(NOISE_GAIN * noise->level / radius / radius, BEST_RESOLUTION);
    judge(self, noise, resolution);
    for (int j = 0; j < self->size; j++)
        metric_scale(metric, j, 1 / sqrt(larger(fabs(self->eigenvalues[j]), resolution)));
}
