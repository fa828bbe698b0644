/* Tells noise, jumps and kinks apart, by samples on one line. Differences of close samples leave
 * only the noise (Moré and Wild, 2011). Bisection halves the rise across a kink, but not that
 * across a jump, as of an adaptive solver. */
#ifndef QNES_NOISE_ESTIMATE_H
#define QNES_NOISE_ESTIMATE_H

#include "batch.h"

enum {
    NOISE_MAX_SAMPLES = 6
};

/* Adds x + (first + k spacing) direction for each k below `count`. */
void noise_propose_line(batch *batch, const double *x, const double *direction, double first,
                        double spacing, int count);

/* The noise's standard deviation, if the values lie on a polynomial of less than this order. */
double noise_deviation(const double *values, int count, int order);

typedef struct bisection {
    int dimension;
    double *ends[2];
    double values[2];
    double first; /* their difference at the beginning */
    int halvings;
    double jump; /* the result; 0 if the function is continuous there */
} bisection;

void bisection_reserve(bisection *self, int dimension, arena *memory);
void bisection_begin(bisection *self, const double *low, double low_value, const double *high,
                     double high_value);
void bisection_propose(const bisection *self, batch *batch);

/* Takes the function's value at the batch's point. True once the jump is known. */
bool bisection_absorb(bisection *self, const batch *batch, double value);

#endif
