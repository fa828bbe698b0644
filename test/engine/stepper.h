/* Drives the engine on a test problem in small steps, so that a test can look in between. */
#ifndef ENGINE_STEPPER_H
#define ENGINE_STEPPER_H

#include "problem.h"
#include "qnes.h"

typedef struct stepper {
    problem task;
    instance instance;
    qnes_solver *solver;
    size_t count; /* of the latest batch */
} stepper;

/* Randomises the problem and evaluates its start. Of `settings`, the problem overrides n, the
 * arrays and the population. */
void stepper_open_with(stepper *self, problem task, qnes_settings settings);
void stepper_open(stepper *self, problem task, qnes_variant variant, unsigned seed);
void stepper_close(stepper *self);

/* Both are false once the run has ended. */
bool stepper_batch(stepper *self);
bool stepper_iteration(stepper *self);

#endif
