#include "bound_trial.h"

/* A coordinate within this many times its blur of a bound may belong on it. */
static const double NEAR = 30;

/* The bound that coordinate i of the leader may belong on, or else the coordinate. */
static double nearest_bound(const ground *ground, const double *blur, int i)
{
    const space *space = &ground->space;
    double x = ground->leader.point[i];
    double bound = x - space->lower[i] <= space->upper[i] - x ? space->lower[i] : space->upper[i];
    return fabs(x - bound) < NEAR * blur[i] ? bound : x;
}

void bound_trial_propose(const ground *ground, const double *blur, batch *batch)
{
    int d = ground->space.dimension;
    bool moves = false;
    for (int i = 0; i < d; i++)
        moves = moves || nearest_bound(ground, blur, i) != ground->leader.point[i];
    if (!moves)
        return;
    double *point = batch_add(batch);
    for (int i = 0; i < d; i++)
        point[i] = nearest_bound(ground, blur, i);
}
