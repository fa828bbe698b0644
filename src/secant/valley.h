/* In a narrow, curved valley every straight step soon climbs the side, and Newton steps crawl. The
 * points passed show how the valley bends. While progress is slow and steady, the search leaps
 * along the parabola through three of them, and carries the model round the bend. */
#ifndef QNES_VALLEY_H
#define QNES_VALLEY_H

#include "line_search.h"

enum {
    VALLEY_MARKS = 3
};

typedef struct valley {
    double *marks[VALLEY_MARKS];  /* points on the valley's floor, the latest first */
    double records[VALLEY_MARKS]; /* the lowest value when each was made */
    int mark_count;
    int wait; /* iterations until the next mark */

    double *tangent, *bend; /* the parabola is marks[0] + t tangent + t² bend */
    double length;          /* the t on trial */
    trial landing;          /* the farthest that was good enough; its length is 0 if none was */
    double *along, *turn;   /* workspace */
} valley;

void valley_reserve(valley *self, int dimension, arena *memory);
void valley_reset(valley *self);

/* To be called after each update of the model. `followed` says that the model holds the latest
 * step, and `record` is the lowest value so far. True if it is time to try a leap. */
bool valley_note(valley *self, const metric *metric, bool followed, double record);

void valley_begin_leap(valley *self);
void valley_propose(const valley *self, const metric *metric, batch *batch);

/* True once the leap is over. If it has landed, the model has been changed to fit there. */
bool valley_absorb(valley *self, metric *metric, double value);

void valley_point(const valley *self, const space *space, double length, double *point);

#endif
