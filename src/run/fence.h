/* Keeps a variable without effect from drifting to where the user's model breaks. Before a search
 * first takes a variable past its fence, three points ask whether it matters. If so, the
 * fence is gone. If not, the search's points are held within it, which changes no value. */
#ifndef QNES_FENCE_H
#define QNES_FENCE_H

#include "ground/search.h"

enum {
    FENCE_POINTS = 3
};

/* When a coordinate was last found to have no effect. */
typedef struct idle_finding {
    uint64_t evaluations;
    double size; /* of f */
} idle_finding;

typedef struct fence {
    const ground *ground;
    double *limit; /* of each coordinate's size */
    idle_finding *idle;

    int tested;    /* the coordinate that the current batch asks about, or −1 */
    double before; /* the leader's value then */
    int waiting;   /* the count of the search's batch, while it is set aside */
    double *aside; /* its first points */
} fence;

void fence_reserve(fence *self, const ground *ground, arena *memory);

/* Around the leader. */
void fence_reset(fence *self);

/* Holds the batch within the fences, or puts a test in its place. */
void fence_screen(fence *self, batch *batch, uint64_t evaluations);

/* False unless the batch was a test. */
bool fence_absorb(fence *self, const batch *batch, uint64_t evaluations);

/* Brings back the batch that was set aside. False if there is none. */
bool fence_restore(fence *self, batch *batch);

#endif
