#include "claim.h"

/* A search that kept its model is back once the rise and the distance of the push have shrunk to
 * these shares. A direction that the model has wrong escapes that only if the push all but missed
 * it. */
static const double RETURNED_RISE = 1e-5;
static const double RETURNED_DISTANCE = 0.02;

/* Otherwise the search goes on until its decreases are this share of the rise, or it has gone below
 * the claim by this multiple. A fresh model needs less proof than one that is under suspicion. */
static const double SETTLED_WITH_OLD_MODEL = 1e-13;
static const double SETTLED_WITH_FRESH_MODEL = 1e-2;
static const double LEFT_BEHIND = 10;

void claim_reserve(claim *self, int dimension, arena *memory)
{
    self->dimension = dimension;
    self->point = arena_doubles(memory, (size_t)dimension);
    self->speeds = arena_doubles(memory, (size_t)dimension);
}

double claim_distance(const claim *self, const double *x)
{
    double sum = 0;
    for (int i = 0; i < self->dimension; i++) {
        double part = self->speeds[i] > 0 ? (x[i] - self->point[i]) / self->speeds[i] : 0;
        sum += part * part;
    }
    return sqrt(sum);
}

bool claim_is_regained(const claim *self, const double *target, double value, double decrease)
{
    if (self->ending == QNES_OK || !self->keeps_model)
        return false;
    double margin = RETURNED_RISE * self->rise;
    return decrease <= margin && fabs(value - decrease - self->value) <= margin &&
           claim_distance(self, target) < RETURNED_DISTANCE * self->distance;
}

bool claim_allows_ending(const claim *self, double value, double decrease)
{
    double settled = self->keeps_model ? SETTLED_WITH_OLD_MODEL : SETTLED_WITH_FRESH_MODEL;
    return self->ending == QNES_OK || decrease <= settled * self->rise ||
           self->value - value > LEFT_BEHIND * self->rise;
}
