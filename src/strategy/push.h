/* Moves the leader off a claimed minimum, in a random direction. Where f was smooth, the push is
 * round in the model's units and the model is kept. Elsewhere the model is the suspect: the push
 * goes along the axes, and a fresh one is learnt. */
#ifndef QNES_PUSH_H
#define QNES_PUSH_H

#include "ground/search.h"

typedef struct push {
    ground *ground;
    handover model; /* if it is kept; its radius is the length of the push */
    double *steps;  /* the push's size in each coordinate, and a fresh search's initial steps */
    int attempts;   /* that landed where f has no value */
    double *normal;
} push;

void push_reserve(push *self, ground *ground, arena *memory);

/* `model` has no factor if none is to be kept. `blur` is how far the claim could be off. */
void push_begin(push *self, handover model, const double *blur);
void push_propose(const push *self, batch *batch);
event push_absorb(push *self, const batch *batch);

#endif
