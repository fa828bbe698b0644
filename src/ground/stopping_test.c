#include "stopping_test.h"

#include <float.h>

#include "vector.h"

/* A model is right in scale if it has the rise to within this factor. */
static const double AGREEMENT = 3;

/* A restart goes on until its gains are the first share of its rise, or it has gone below the claim
 * by the second. */
static const double SETTLED = 1e-2;
static const double LEFT_BEHIND = 10;

qnes_status stopping_test_ending(const tolerance *tolerance, prospect left)
{
    qnes_status met = tolerance_met(tolerance, left.x, left.distances, left.value, left.gain);
    bool moves = false;
    for (int i = 0; i < tolerance->space->dimension; i++)
        moves = moves || !(fabs(left.distances[i]) <= 2 * DBL_EPSILON * fabs(left.x[i]));
    bool gains = !(left.gain <= left.resolution);
    return met != QNES_OK || (moves && gains) ? met : QNES_PRECISION_REACHED;
}

bool stopping_test_agrees(double rise, double predicted)
{
    return rise > predicted / AGREEMENT && rise < predicted * AGREEMENT;
}

bool stopping_test_allows(const claim *claim, prospect left)
{
    return claim->ending == QNES_OK ||
           left.gain <= larger(SETTLED * claim->rise, left.resolution) ||
           claim->value - left.value > LEFT_BEHIND * claim->rise;
}
