/* Step 3: the better half of the offspring, weighted by rank, gives a step for the mean. */
#ifndef QNES_RECOMBINATION_H
#define QNES_RECOMBINATION_H

#include "offspring.h"

typedef struct recombination {
    double *weights; /* w, for the best λ of the 2λ offspring */
    double mass;     /* μ = 1/Σw² */
    size_t *ranking; /* the offspring, best first */
    double *step;    /* z = Σ (w⁺ − w⁻) b */
} recombination;

void recombination_reserve(recombination *self, int dimension, int max_pairs, arena *memory);
void recombination_reset(recombination *self, int pairs);

/* Sets the ranking and the step. */
void recombination_select(recombination *self, const offspring *offspring);

#endif
