/* Measures the whole Hessian at a minimum: a mirrored frame, then a point between each two of its
 * samples. It repeats that at half the radius until two estimates agree, or else stalls. */
#ifndef QNES_HESSIAN_ESTIMATE_H
#define QNES_HESSIAN_ESTIMATE_H

#include "iteration.h"

typedef struct hessian_estimate {
    iteration *now; /* borrowed from the secant search, whose model receives the result */
    int rounds;
    bool framed;     /* this round's frame is complete */
    int row, column; /* the next pair of its columns */
    bool complete;   /* every sample has had a value */
    double *hessian, *eigenvalues, *product, *work;
} hessian_estimate;

/* The dimension is 0 if it is not wanted. */
void hessian_estimate_reserve(hessian_estimate *self, iteration *now, int dimension, arena *memory);

void hessian_estimate_begin(hessian_estimate *self, handover from);
void hessian_estimate_propose(const hessian_estimate *self, batch *batch);
event hessian_estimate_absorb(hessian_estimate *self, const batch *batch);

#endif
