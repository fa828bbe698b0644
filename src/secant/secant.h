/* The secant search: quasi-Newton steps from finite differences, at O(d²) for an iteration.
 * docs/method.md gives the reasons. */
#ifndef QNES_SECANT_H
#define QNES_SECANT_H

#include "ending.h"
#include "setback.h"
#include "valley.h"

/* What the current batch is for. */
typedef enum secant_stage {
    SECANT_FRAME,

    SECANT_LINE,
    SECANT_LEAP,
    SECANT_FRAME_PROBE, /* of the noise, after a surprising frame */
    SECANT_STEP_PROBE   /* the same after a step that failed */
} secant_stage;

typedef struct secant {
    secant_stage stage;
    const double *first_steps;
    bool defers; /* it stalls, and does not converge, where noise has forced its frames too wide */

    iteration now;
    valley valley;
    setback setback;
    ending ending;
} secant;

/* Returns the most points that a batch will need.  */
int secant_reserve(secant *self, const ground *ground, arena *memory);

/* What was measured of the noise outlasts a turn, until this is called. */
void secant_forget_noise(secant *self);

/* The hand-over's steps must stay in place during the turn. */
void secant_begin(secant *self, handover from, bool defers);
void secant_propose(secant *self, batch *batch);
event secant_absorb(secant *self, const batch *batch);

/* Valid until the search goes on. */
handover secant_findings(const secant *self);

#endif
