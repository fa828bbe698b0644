/* The search along x + t (target − x), by parabolas through the values found so far. */
#ifndef QNES_LINE_SEARCH_H
#define QNES_LINE_SEARCH_H

#include "metric.h"

typedef enum line_purpose {
    LINE_DESCEND,
    LINE_POLISH /* the step is small, and not worth shortening if it fails */
} line_purpose;

typedef struct trial {
    double length; /* t */
    double value;
} trial;

typedef struct line_search {
    int width; /* trials per batch */
    double *target;
    double *direction; /* target − x */
    double slope;      /* of f in t at 0 */

    line_purpose purpose;
    double shortest; /* below this t no decrease can be told from noise */
    double longest;  /* the t at which a bound is met */
    int blocker;     /* the coordinate that meets it */
    double slack;    /* a step that noise could hide is taken unless f rises by this much */

    trial *trials; /* by length; the first is x itself */
    int count;
    int best;
    int rounds;
    double next; /* the length to try */
    bool walled; /* just beyond the best trial f has no value, or jumps */
} line_search;

void line_search_reserve(line_search *self, int dimension, size_t workers, arena *memory);

/* To be called once `target`, `direction` and `slope` are filled in. */
void line_search_begin(line_search *self, const metric *metric, line_purpose purpose, double noise);
void line_search_propose(line_search *self, const metric *metric, batch *batch);

/* True once the search is over. */
bool line_search_absorb(line_search *self, const batch *batch);

/* Its length is 0 if the search has failed. */
static inline trial line_search_best(const line_search *self)
{
    return self->trials[self->best];
}

/* `point` may be x. */
void line_search_point(const line_search *self, const metric *metric, double length, double *point);

#endif
