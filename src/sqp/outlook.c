#include "outlook.h"

#include <float.h>
#include <lapacke.h>

/* A curvature counts as at least this share of the greatest. */
static const double FLATTEST = 1e-3;

/* Steps stay on their face, so the slopes across it can drift far off unseen. Looks leave the face
 * once the doubt about any slope is this share of the slopes. */
static const double VAGUE = 0.3;

void outlook_reserve(outlook *self, int dimension, arena *memory)
{
    size_t d = (size_t)dimension;
    self->distance = arena_doubles(memory, d);
    self->directions = arena_doubles(memory, d * d);
    self->axes = arena_doubles(memory, d * d);
    self->curvatures = arena_doubles(memory, d);
    self->spread = arena_doubles(memory, d * d);
    self->work = arena_doubles(memory, 3 * d);
}

static bool has_weak_row(const region *region, double least_force)
{
    for (int k = 0; k < region->held; k++) {
        const region_row *row = &region->rows[region->order[k]];
        if (row->low < row->high && row->side * row->force * row->length < least_force)
            return true;
    }
    return false;
}

/* Writes the axes of the symmetric matrix in self->axes, which is of the face's order, as
 * directions in the whole space. Its eigenvalues go to self->curvatures. */
static void find_axes(outlook *self, const region *region)
{
    int d = region->dimension;
    int free = d - region->held;
    if (!isfinite(vector_norm(free * free, self->axes)) ||
        LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'V', 'U', free, self->axes, free, self->curvatures,
                           self->work, 3 * d) != 0) {
        for (int j = 0; j < free; j++)
            self->curvatures[j] = 1;
        matrix_set_diagonal(free, self->curvatures, self->axes);
    }
    matrix_multiply(d, free, free, matrix_column(region->basis, d, region->held), self->axes,
                    self->directions);
}

/* A doubt about the slope, over the curvature, is a doubt about where the minimum is. */
static void add_doubt(outlook *self, step *step)
{
    const models *models = step->models;
    int d = models->dimension;
    int free = d - step->region.held;
    models_mix_hessians(models, step->multipliers, self->spread);
    region_reduce(&step->region, self->spread, self->axes);
    find_axes(self, &step->region);
    double least = FLATTEST * larger(fabs(self->curvatures[0]), fabs(self->curvatures[free - 1]));
    self->signal = fabs(step->expected);
    for (int k = 0; k < free; k++) {
        const double *direction = matrix_column(self->directions, d, k);
        matrix_project(d, d, models->doubt, direction, self->work);
        double doubt = self->lagrangian.deviation * vector_norm(d, self->work);
        double curvature =
            larger(fabs(self->curvatures[k]), least + self->lagrangian.rounding + DBL_MIN);
        self->signal += curvature / (2 * free);
        self->gain += doubt * (doubt / curvature) / 2;
        matrix_apply(d, d, models->chart.factor, direction, self->work);
        for (int j = 0; j < d; j++)
            self->distance[j] = hypot(self->distance[j], doubt / curvature * self->work[j]);
    }
}

static void find_least_known(outlook *self, step *step)
{
    int d = step->models->dimension;
    const double *doubt = step->models->doubt;
    bool is_vague =
        self->lagrangian.deviation * vector_norm(d * d, doubt) > VAGUE * self->lagrangian.slope;
    if (step->region.held == d || is_vague) {
        region_clear(&step->region);
        region_rebuild(&step->region);
    }
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, d, d, d, 1, doubt, d, doubt, d, 0,
                self->spread, d);
    region_reduce(&step->region, self->spread, self->axes);
    find_axes(self, &step->region);
    self->free = d - step->region.held;
    vector_copy(d * step->region.held, step->region.basis,
                matrix_column(self->directions, d, self->free));
    self->doubt = self->lagrangian.deviation * sqrt(fabs(self->curvatures[self->free - 1]));
}

void outlook_assess(outlook *self, step *step)
{
    int d = step->models->dimension;
    self->lagrangian = models_mix(step->models, step->multipliers);
    self->signal = models_range(step->models, 0);
    self->is_weakly_held = has_weak_row(&step->region, self->lagrangian.bend);
    double withheld = 0;
    for (int i = 1; i < step->models->count; i++)
        withheld += step->multipliers[i] * step->merit.berths[i - 1];
    self->gain = fabs(step->expected) + withheld;
    matrix_apply(d, d, step->models->chart.factor, step->u, self->distance);
    for (int j = 0; j < d; j++)
        self->distance[j] = fabs(self->distance[j]) +
                            (withheld > 0 ? MERIT_BERTH * chart_speed(&step->models->chart, j) : 0);
    if (step->region.held < d)
        add_doubt(self, step);
    find_least_known(self, step);
}
