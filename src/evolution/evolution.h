/* HE-ES and the paper's QN-ES. An iteration takes two batches: mirrored offspring around the mean,
 * then the candidates for the next mean. docs/method.md has the equations, whose steps the comments
 * here cite. */
#ifndef QNES_EVOLUTION_H
#define QNES_EVOLUTION_H

#include "curvature.h"
#include "offspring.h"
#include "progress.h"
#include "recombination.h"
#include "step_size.h"
#include "switch.h"
#include "wall.h"

typedef struct evolution {
    const ground *ground;
    int dimension;
    int variant;
    int first_pairs, max_pairs;
    bool wide;           /* it is to follow a trend across many basins */
    bool has_candidates; /* the offspring are in, and the second batch is due */

    double *mean;     /* m */
    double value;     /* f(m) */
    double step_size; /* σ */
    double first_step_size;
    double *factor; /* A, with det A = 1 */

    offspring offspring;
    curvature curvature;
    recombination recombination;
    step_control step_control;
    step_switch step_switch;
    wall wall;
    progress progress;

    double *gradient;   /* δ, in the coordinates of A */
    double *recombined; /* the two candidates for the mean */
    double *newton_point;
    double *spread; /* the offspring's standard deviation in each coordinate */
} evolution;

/* Returns the most points that a batch will need. */
int evolution_reserve(evolution *self, const ground *ground, const qnes_settings *settings,
                      arena *memory);

/* For the turns to come: the user's population, doubled this often if there is room. */
void evolution_set_population(evolution *self, int doublings, bool wide);

/* Its distribution is the hand-over's model, or else its steps along the axes. */
void evolution_begin(evolution *self, handover from);

/* Begins again at the leader, with the distribution that it has and σ times `widening`. */
void evolution_resume(evolution *self, double widening);

void evolution_propose(evolution *self, batch *batch);
event evolution_absorb(evolution *self, const batch *batch);

/* Z = √η A, if η is known. */
handover evolution_findings(const evolution *self);

#endif
