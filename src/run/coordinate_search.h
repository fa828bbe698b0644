/* A variable that the objective rounds has no slope, so a search can end although its next value is
 * better. This search moves each variable of the leader both ways, and for as long as f stays
 * exactly the same or falls, twice as far. */
#ifndef QNES_COORDINATE_SEARCH_H
#define QNES_COORDINATE_SEARCH_H

#include "ground/search.h"

typedef struct coordinate_search {
    const ground *ground;
    bool has_gained; /* more than the tolerances, beyond a stretch without a slope */

    int coordinate;
    double *centre; /* the leader when this coordinate's turn began */
    double value;
    int doublings;
    double latest[2]; /* the value on each side; NaN once that side is done */
    bool tied[2];
    double *change;
} coordinate_search;

void coordinate_search_reserve(coordinate_search *self, const ground *ground, arena *memory);
void coordinate_search_begin(coordinate_search *self);
void coordinate_search_propose(const coordinate_search *self, batch *batch);

/* True once the search is over. */
bool coordinate_search_absorb(coordinate_search *self, const batch *batch);

#endif
