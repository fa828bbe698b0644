/* Where each local search sets out, and when a global search has had enough of them. */
#ifndef QNES_RESTART_H
#define QNES_RESTART_H

#include "strategy/strategy.h"

typedef enum restart_kind {
    RESTART_WIDE,   /* an evolution with a growing population, for a trend across many basins */
    RESTART_NARROW, /* a local search from a random point, for basins without a trend */
    RESTART_HOP,    /* the same from the best point with one variable drawn anew */
    RESTART_KINDS
} restart_kind;

typedef struct restart_account {
    restart_kind kind; /* of the current search */
    uint64_t began_at; /* the count of evaluations when it began */
    double spent[RESTART_KINDS];
    int doublings; /* of the population, for the latest wide search */
    double best_value, best_narrow, latest_wide;

    restart_kind finder; /* of the best basin */
    int fruitless;       /* wide searches since it was found */
    int returns;         /* those of them that ended in it again */
} restart_account;

typedef struct restart {
    ground *ground;
    bool paper; /* one of the paper's variants runs, whose searches are all wide */
    bool has_budget;
    double *steps;
    double *best; /* where the best of the searches has ended */
    restart_account account;
} restart;

void restart_reserve(restart *self, ground *ground, const qnes_settings *settings, arena *memory);

/* From the current point. */
outset restart_first(restart *self, uint64_t evaluations);

/* To be called after each local search of a global one. */
bool restart_goes_on(restart *self);

/* Moves the current point to the next start. */
outset restart_next(restart *self, uint64_t evaluations);

#endif
