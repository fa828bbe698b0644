/* Runs of the engine on a function with several outputs: constraints, residuals or both. */
#ifndef ROBUST_SIMULATION_H
#define ROBUST_SIMULATION_H

#include <qnes.h>

#include "problem.h"

/* Writes the value, or else the residuals, and all constraints that are not declared linear. */
typedef void simulation(const double *x, double *values, double *constraints, void *data);

typedef struct finished {
    qnes_solver *solver; /* the caller destroys it */
    qnes_status status;
    unsigned evaluations, batches;
    double value;
    const double *x;
    double trespass;        /* the furthest that any point lay outside a bound or a declared row */
    double equality_offset; /* the same for the declared equalities, which `trespass` leaves out */
} finished;

finished solve(const qnes_settings *settings, simulation *simulate, void *data);

/* Whether the run has ended with an answer, and of its own accord. */
bool has_answer(const finished *run);

typedef struct costs {
    double of_run[32];
    size_t runs;
} costs;

void note_cost(costs *self, unsigned cost);
double median_cost(costs *self);

/* Prints the median, and checks it. The tables allow about 1.5 times what was measured. */
void check_cost(const char *name, costs *spent, double most);

/* The caller frees it. */
double *filled(size_t count, double value);

#endif
