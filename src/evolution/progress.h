/* Watches the evolution for the end of its progress. */
#ifndef QNES_PROGRESS_H
#define QNES_PROGRESS_H

#include "ground/search.h"
#include "offspring.h"

/* The mean's value is sampled this many times in each period over which progress is judged. */
enum {
    PROGRESS_SAMPLES = 16
};

typedef struct progress {
    int iterations;
    int calm_iterations; /* in a row, within a tolerance */
    double calm_value;   /* the leader's value and σ when they began */
    double calm_step_size;

    double samples[PROGRESS_SAMPLES];
    double lowest_median, lowest_value; /* of the periods so far */
    int idle_periods;                   /* in a row, without a new low in either */
} progress;

/* Where an iteration has left the evolution. */
typedef struct generation {
    const double *mean;
    double value;
    double step_size;
    const double *spread;
    const offspring *offspring;
} generation;

void progress_reset(progress *self);

/* To be called after each iteration. Returns why the evolution is over, or QNES_OK. */
qnes_status progress_judge(progress *self, const ground *ground, const generation *latest);

#endif
