/* The search along x + t (target − x), by parabolas through the values found so far. */
#ifndef QNES_LINE_SEARCH_H
#define QNES_LINE_SEARCH_H

#include <stdbool.h>

#include "../arena.h"
#include "../phase.h"

enum {
    LINE_MAX_BATCH = 32,
    LINE_MAX_ROUNDS = 12
};

typedef struct trial {
    double length; /* t */
    double value;
} trial;

typedef struct line_search {
    double *target;
    double *direction; /* target − x */
    double slope;      /* of f in t at 0 */
    double longest;    /* the t at which a bound is met */
    int blocker;       /* the coordinate that meets it */

    trial *trials; /* by length; the first is x itself */
    int count;
    int best;
    int rounds, patience;
    bool walled; /* f fell without flattening, up to a place where it jumps or has no value */
    double slack;
    double shortest; /* below this length no decrease can be told from noise */
    double next;     /* the length to try */
    sequel done;
} line_search;

/* Trials per batch. */
int line_search_width(size_t workers);

void line_search_reserve(line_search *self, int dimension, size_t workers, arena *memory);

/* To be called once `target`, `direction` and `slope` are filled in. The search gives up after
 * `patience` batches without a decrease. */
void line_search_begin(qnes_solver *solver, int patience, sequel done);

void line_search_point(const qnes_solver *solver, double length, double *point);

#endif
