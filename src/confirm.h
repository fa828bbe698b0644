/* Small steps do not prove a minimum: a saddle, a stalled model or a ridge gives them too. Unless a
 * survey has proved it, an ending is only a claim. The search is then pushed away at random, and
 * the claim is accepted if it comes back or finds nothing better. */
#ifndef QNES_CONFIRM_H
#define QNES_CONFIRM_H

#include <stdbool.h>

#include "arena.h"
#include "qnes.h"

typedef struct confirm {
    qnes_status claim; /* QNES_OK while there is none */
    double *point;     /* where it was made */
    double value;
    double *blur; /* how far each coordinate could still be off there */
    bool smooth;  /* the model is kept, and the push is made in its units */
    double push;  /* its length in those units */
    int attempts; /* pushes that landed where f has no value */
    int misses;
    double rise;
    double margin; /* a value this near the claim's has come back */
    bool trusted;  /* the latest ending was at a smooth minimum, of which the model holds */
    double *steps;
} confirm;

void confirm_reserve(confirm *self, int dimension, arena *memory);
void confirm_reset(confirm *self);

/* The two ways in which a phase reports convergence. */
void confirm_proven(qnes_solver *solver, qnes_status ending);
void confirm_claim(qnes_solver *solver, qnes_status ending);

/* For a Newton iteration after a push, at this value and with this decrease in sight. */
bool confirm_has_returned(const confirm *self, double value, double decrease);
bool confirm_allows_ending(const confirm *self, double value, double decrease);
void confirm_accept(qnes_solver *solver);

#endif
