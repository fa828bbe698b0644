/* Tells when a frame looks wrong or a step has failed. The secant search then measures the noise,
 * samples more carefully, and in the end stalls. */
#ifndef QNES_SETBACK_H
#define QNES_SETBACK_H

#include "iteration.h"

typedef struct setback {
    double record;    /* the lowest value at x so far */
    double tiny_gain; /* the most that a step has gained since they became tiny */
    int idle_steps;   /* since it was set */
    int failures;     /* likewise */
    bool blocked;     /* the latest step ran into a wall */
    bool has_doubted; /* an ending */
    int probe_wait;   /* iterations until a surprising frame may lead to another probe */
} setback;

void setback_reset(setback *self, double value);

/* After a first frame. Differences from a penalty say nothing of f. */
bool setback_is_on_penalty(const iteration *now);

/* After any other frame. True if noise may have spoilt it, and should be probed. */
bool setback_doubts_frame(setback *self, const iteration *now);

/* After any probe. If it shows a steep f where the model has a flat one, and not noise, this
 * shortens the model's columns and returns true. */
bool setback_closes_in(iteration *now, const double *values);

/* After a step. */
bool setback_has_failed(setback *self, const iteration *now);

bool setback_is_hopeless(const setback *self);

/* After a step that is small enough to end on. True, once in a search, if unknown noise may have
 * made it so. */
bool setback_doubts_ending(setback *self, const iteration *now);

/* After the probe that follows a failure. If there is hope, this may narrow the next frame. */
bool setback_gives_up(setback *self, iteration *now);

#endif
