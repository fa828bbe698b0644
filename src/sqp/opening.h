/* A sample along each axis, for the first slopes or for fresh ones. One that fails, or lands far up
 * a wall, is tried on the other side and then nearer. */
#ifndef QNES_OPENING_H
#define QNES_OPENING_H

#include "models.h"

typedef struct opening {
    models *models;
    int round;
    double *steps;    /* the caller sets these before each beginning */
    bool *is_pending; /* for each axis */
    evaluation sample;
} opening;

void opening_reserve(opening *self, models *models, arena *memory);

/* `mirrored` samples complete the last ones to parabolas. */
void opening_begin(opening *self, bool mirrored);
void opening_propose(const opening *self, batch *batch);

/* Adds the samples to the models' memory. True once every axis has had its turn. */
bool opening_absorb(opening *self, const batch *batch);

#endif
