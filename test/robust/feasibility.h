/* Gives a run its problem's constraints, and watches for the guarantees that come with them. */
#ifndef ROBUST_FEASIBILITY_H
#define ROBUST_FEASIBILITY_H

#include "run.h"

typedef struct visit {
    double x[MAX_VARIABLES];
    double value;
    double constraints[MAX_CONSTRAINTS];
} visit;

typedef struct feasibility {
    instance *instance;
    verdict *outcome;
    visit *visits;
    size_t count, capacity;
} feasibility;

void feasibility_open(feasibility *self, instance *instance, nlopt_opt opt, verdict *outcome);
void feasibility_close(feasibility *self);

/* At each call of the objective. True if the point is within all tolerances. */
bool feasibility_note(feasibility *self, const double *x, double value);

/* `best` is the lowest value of such a point, or HUGE_VAL. */
void feasibility_check(const feasibility *self, const ending *end, double best);

#endif
