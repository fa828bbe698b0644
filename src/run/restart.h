/* Where each local search sets out, and when a global search has had enough of them. Values are in
 * the user's units. */
#ifndef QNES_RESTART_H
#define QNES_RESTART_H

#include "strategy/strategy.h"

typedef struct restart_account {
    bool wide;                         /* the current search is */
    uint64_t began_at;                 /* the count of evaluations when it began */
    uint64_t spent_narrow, spent_wide; /* evaluations, on each kind of search */
    int doublings;                     /* of the population, for the latest wide search */
    double best_value;                 /* at the latest improvement */
    int fruitless;                     /* wide searches since then */
} restart_account;

typedef struct restart {
    ground *ground;
    bool paper; /* one of the paper's variants runs */
    bool has_budget;
    double *point, *steps;
    restart_account account;
} restart;

void restart_reserve(restart *self, ground *ground, const qnes_settings *settings, arena *memory);

/* From the user's point, whose value may be NaN. */
outset restart_first(restart *self, const double *point, double value, uint64_t evaluations);

/* To be called after each local search of a global one. */
bool restart_goes_on(restart *self, double best_value);
outset restart_next(restart *self, double best_value, uint64_t evaluations);

#endif
