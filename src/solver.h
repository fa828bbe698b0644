/* The solver as its phases see it. */
#ifndef QNES_SOLVER_H
#define QNES_SOLVER_H

#include "confirm.h"
#include "evolution/evolution.h"
#include "finish.h"
#include "newton/newton.h"
#include "phase.h"
#include "qnes.h"
#include "random.h"
#include "restart.h"
#include "space.h"
#include "strategy.h"
#include "tolerance.h"

struct qnes_solver {
    void *memory; /* the one allocation, in which the solver itself lies */

    qnes_settings settings; /* without its arrays */
    space space;
    tolerance tolerance;
    gsl_rng rng;

    const phase *phase;
    qnes_status status;  /* QNES_OK until the run has ended */
    qnes_status verdict; /* why the search ended, while the closing phases run */
    uint64_t evaluations;
    uint64_t iterations;
    double step_size; /* for display, in the user's units */

    /* The batch. A phase writes coordinates, which qnes_ask turns into the user's points. */
    double *points;
    double *values;
    int capacity;
    int count;
    bool asked;

    double *best_point; /* in the user's units, as is best_value */
    double best_value;
    double finest_gap;  /* the least by which a value has differed from the leader's, or HUGE_VAL */
    double worst_value; /* of the earlier batches, in the user's units */
    double runaway;     /* a best point with a coordinate past this has run away */

    /* Where the current local search began, then the best that it has found. */
    double *leader;
    double leader_value;
    int start_rounds;

    strategy strategy;
    newton newton;
    evolution evolution;
    confirm confirm;
    restart restart;
    finish finish;
};

/* Adds a point to the batch. The caller fills in its coordinates. */
double *solver_add_point(qnes_solver *solver);

/* The coordinates of a point of the batch whose values are being absorbed. */
void solver_read_point(const qnes_solver *solver, int index, double *coordinates);

/* Sets the step size on display from a step in coordinates. */
void solver_show_step(qnes_solver *solver, const double *step);

/* Drops the state of the search, and any batch, and begins afresh from an evaluated point. */
void qnes_continue_from(qnes_solver *solver, const double *point, double value,
                        uint64_t evaluations);

#endif
