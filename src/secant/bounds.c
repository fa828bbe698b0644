#include "bounds.h"

/* A frame may shrink to this share of its radius to fit between bounds. */
static const double LEAST_FIT = 0.1;

/* Turns the first `count` columns so that only the last of them moves coordinate i. */
static void isolate(metric *metric, int count, int i)
{
    for (int j = 0; j + 1 < count; j++) {
        double *column = metric_column(metric, j);
        metric_rotate(metric, j + 1, j, metric_column(metric, j + 1)[i], column[i]);
        column[i] = 0;
    }
}

static void hold(metric *metric, int i)
{
    isolate(metric, metric->free, i);
    int j = --metric->free;
    double *column = metric_column(metric, j);
    double length = column[i];
    vector_zero(metric->dimension, column);
    column[i] = length;
    metric->axis[j] = i;
    metric->gradient[j] = 0; /* it belonged to the column that was replaced */
}

void bounds_hold(metric *metric, double radius)
{
    const space *space = metric->space;
    const double *x = metric->x;
    for (int i = 0; space->bounded && i < space->dimension; i++) {
        double gap = smaller(x[i] - space->lower[i], space->upper[i] - x[i]);
        if (isfinite(gap) && gap < LEAST_FIT * radius * metric_speed(metric, i))
            hold(metric, i);
    }
}

bool bounds_has_room(const metric *metric, int j, double slope)
{
    const space *space = metric->space;
    const double *x = metric->x;
    int i = metric->axis[j];
    double downhill = -slope * metric_column(metric, j)[i];
    return (downhill > 0 && x[i] < space->upper[i]) || (downhill < 0 && x[i] > space->lower[i]);
}

void bounds_release(metric *metric)
{
    for (int j = metric->free; j < metric->dimension; j++)
        if (bounds_has_room(metric, j, metric->gradient[j]))
            metric_swap(metric, j, metric->free++);
}

void bounds_plan_step(metric *metric, double reach, double *target, double *scratch)
{
    const space *space = metric->space;
    int d = metric->dimension;
    double *direction = scratch;
    vector_copy(d, metric->x, target);
    vector_zero(d, metric->step);
    for (int moving = metric->free; moving > 0; moving--) {
        vector_zero(d, direction);
        matrix_add_product(d, moving, -1, metric->factor, metric->gradient, direction);
        int blocker = 0;
        double room = space_room(space, target, direction, 1, &blocker);
        double length = smaller(room, reach);
        vector_add(d, target, length, direction, target);
        vector_add(moving, metric->step, -length, metric->gradient, metric->step);
        if (room > reach)
            break;
        target[blocker] = direction[blocker] > 0 ? space->upper[blocker] : space->lower[blocker];
        isolate(metric, moving, blocker);
        reach -= length;
    }
    space_clamp(space, target);
}
