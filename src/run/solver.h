/* The state of a run. */
#ifndef QNES_SOLVER_H
#define QNES_SOLVER_H

#include "best.h"
#include "fence.h"
#include "jacobian.h"
#include "restart.h"
#include "strategy/course.h"
#include "sweep.h"

typedef enum run_stage {
    RUN_SEARCHING,
    RUN_SWEEPING,    /* along the variables that have no slope */
    RUN_SNAPPING,    /* onto the bounds */
    RUN_REFINING,    /* the Hessian */
    RUN_DIFFERENCING /* the residuals */
} run_stage;

struct qnes_solver {
    void *memory;           /* the one allocation, in which the solver itself lies */
    size_t bytes;           /* its size, which bounds that of any operand of the BLAS */
    qnes_settings settings; /* without its arrays */

    ground ground;
    strategy strategy;
    course course;
    restart restart;
    fence fence;
    sweep sweep;
    batch batch;
    bool asked;
    bool ignores_tell;

    run_stage stage;
    qnes_status status;  /* QNES_OK until the run has ended */
    qnes_status verdict; /* why the search ended, while the later stages run */
    uint64_t evaluations;
    uint64_t iterations;

    /* In the user's units. */
    best best;
    double *residuals; /* at the best point */
    double *sums;      /* of the squares of a batch's residuals */
    jacobian jacobian;
    double worst_value; /* of the earlier batches */
    double step_size;   /* for display */
};

#endif
