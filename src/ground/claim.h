/* A minimum that a search has claimed, and that it has been pushed away from as a test
 * (strategy/confirm.h). A search asks here whether it has come back, and whether it may stop. */
#ifndef QNES_CLAIM_H
#define QNES_CLAIM_H

#include <stdbool.h>

#include "arena.h"
#include "qnes.h"

typedef struct claim {
    int dimension;
    qnes_status ending; /* QNES_OK while there is no claim */
    double *point;
    double value;

    /* Of the latest push. */
    bool keeps_model;
    double *speeds;  /* how far that model moves each coordinate in a step of length 1 */
    double rise;     /* of the value above the claim's */
    double distance; /* by claim_distance */
} claim;

void claim_reserve(claim *self, int dimension, arena *memory);

/* Of x from the claim, with each coordinate in units of its speed. */
double claim_distance(const claim *self, const double *x);

/* Whether a step to `target`, which is to lower `value` by `decrease`, leads back to the claim. */
bool claim_is_regained(const claim *self, const double *target, double value, double decrease);

/* False while a search that was pushed away, and is at `value` with `decrease` in sight, has too
 * far to go for a tolerance to end it. */
bool claim_allows_ending(const claim *self, double value, double decrease);

#endif
