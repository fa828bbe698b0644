/* Moves the search off a claimed minimum, in a random direction, and sets it going again. */
#ifndef QNES_PUSH_H
#define QNES_PUSH_H

#include <stdbool.h>

#include "arena.h"
#include "qnes.h"

typedef struct push {
    /* Where f was smooth, the push is round in the model's units and the model is kept. Elsewhere
     * the model is the suspect: the push goes along the axes, and a fresh one is learnt. */
    bool keeps_model;
    double length;  /* in the model's units, if it is kept */
    double *steps;  /* the push's size in each coordinate, and a fresh search's initial steps */
    double *speeds; /* how far the model moves each coordinate in a step of length 1 */
    int attempts;   /* that landed where f has no value */

    double rise;     /* of the value above the claim's */
    double distance; /* by push_distance */
} push;

void push_reserve(push *self, int dimension, arena *memory);
void push_begin(qnes_solver *solver, bool keep_model);

/* Of x from the claim, with each coordinate in units of how far the model would push it. */
double push_distance(const qnes_solver *solver, const double *x);

#endif
