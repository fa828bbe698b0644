/* HE-ES and the paper's QN-ES. An iteration takes two batches: mirrored offspring around the mean,
 * then the candidates for the next mean. docs/method.md has the equations, whose steps the comments
 * here cite. */
#ifndef QNES_EVOLUTION_H
#define QNES_EVOLUTION_H

#include <stdbool.h>

#include "../arena.h"
#include "curvature.h"
#include "offspring.h"
#include "progress.h"
#include "qnes.h"
#include "recombination.h"
#include "step_size.h"
#include "switch.h"
#include "wall.h"

typedef struct evolution {
    int dimension;
    int max_pairs;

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

/* λ for a population that the user asked for, or for 0. */
int evolution_pairs(int variant, int dimension, size_t population);

void evolution_reserve(evolution *self, int dimension, int max_pairs, arena *memory);

/* Sets σ and A so that σA is `matrix` times `scale`. False, with both spoilt, if it is singular. */
bool evolution_set_distribution(evolution *self, const double *matrix, double scale);

/* The same for a diagonal matrix. */
void evolution_set_axes(evolution *self, const double *steps);

/* Begins to iterate from the leader, with the σ and A that are set. */
void evolution_begin(qnes_solver *solver, int pairs);

#endif
