#include "bounds.h"

/* A frame may shrink to this share of its radius to fit between bounds. */
static const double LEAST_FIT = 0.1;

/* Turns the first `count` columns so that only the last of them moves coordinate i. */
static void isolate(model *model, int count, int i)
{
    for (int j = 0; j + 1 < count; j++) {
        double *column = model_column(model, j);
        model_rotate(model, j + 1, j, model_column(model, j + 1)[i], column[i]);
        column[i] = 0;
    }
}

static void hold(model *model, int i)
{
    isolate(model, model->free, i);
    int j = --model->free;
    double *column = model_column(model, j);
    double length = column[i];
    vector_zero(model->dimension, column);
    column[i] = length;
    model->axis[j] = i;
    model->gradient[j] = 0; /* it belonged to the column that was replaced */
}

void bounds_hold(model *model, const space *space, const double *x, double radius)
{
    for (int i = 0; space->bounded && i < space->dimension; i++) {
        double gap = smaller(x[i] - space->lower[i], space->upper[i] - x[i]);
        if (isfinite(gap) && gap < LEAST_FIT * radius * model_speed(model, i))
            hold(model, i);
    }
}

bool bounds_has_room(const model *model, const space *space, const double *x, int j, double slope)
{
    int i = model->axis[j];
    double downhill = -slope * model_column(model, j)[i];
    return (downhill > 0 && x[i] < space->upper[i]) || (downhill < 0 && x[i] > space->lower[i]);
}

void bounds_release(model *model, const space *space, const double *x)
{
    for (int j = model->free; j < model->dimension; j++)
        if (bounds_has_room(model, space, x, j, model->gradient[j]))
            model_swap(model, j, model->free++);
}

void bounds_plan_step(model *model, const space *space, const double *x, double reach,
                      double *target, double *scratch)
{
    int d = model->dimension;
    double *direction = scratch;
    vector_copy(d, x, target);
    vector_zero(d, model->step);
    for (int moving = model->free; moving > 0; moving--) {
        vector_zero(d, direction);
        matrix_add_product(d, moving, -1, model->factor, model->gradient, direction);
        int blocker = 0;
        double room = space_room(space, target, direction, 1, &blocker);
        double length = smaller(room, reach);
        vector_add(d, target, length, direction, target);
        vector_add(moving, model->step, -length, model->gradient, model->step);
        if (room > reach)
            break;
        target[blocker] = direction[blocker] > 0 ? space->upper[blocker] : space->lower[blocker];
        isolate(model, moving, blocker);
        reach -= length;
    }
    space_clamp(space, target);
}
