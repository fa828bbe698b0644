/* Keeps a variable without effect from drifting to where the user's model breaks. Before a search
 * first takes a variable past its limit, three points ask whether it matters. If so, the
 * limit is gone. If not, the search's points are held within it, which changes no value. */
#ifndef QNES_IDLE_VARIABLES_H
#define QNES_IDLE_VARIABLES_H

#include "ground/search.h"

enum {
    TEST_POINTS = 3
};

/* When a coordinate was last found to have no effect. */
typedef struct idle_finding {
    uint64_t evaluations;
    double size; /* of f */
} idle_finding;

typedef struct idle_variables {
    const ground *ground;
    double *limit; /* of each coordinate's size */
    idle_finding *idle;

    int tested; /* the coordinate that the current batch asks about, or −1 */

    int waiting;   /* the count of the search's batch, while it is set aside */
    double *aside; /* its first points */
} idle_variables;

void idle_variables_reserve(idle_variables *self, const ground *ground, arena *memory);

/* Around the current point. */
void idle_variables_reset(idle_variables *self);

/* Holds the batch within the limits, or puts a test in its place. */
void idle_variables_screen(idle_variables *self, batch *batch, uint64_t evaluations);

/* False unless the batch was a test. */
bool idle_variables_absorb(idle_variables *self, const batch *batch, uint64_t evaluations);

/* Brings back the batch that was set aside. False if there is none. */
bool idle_variables_restore(idle_variables *self, batch *batch);

#endif
