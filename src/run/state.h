/* The state of a run. */
#ifndef QNES_STATE_H
#define QNES_STATE_H

#include "coordinate_search.h"
#include "idle_variables.h"
#include "restart.h"
#include "sensitivity.h"

/* After the search, a run goes through the later stages in turn. Most need no points. */
typedef enum run_stage {
    RUN_SEARCH,
    RUN_COORDINATES, /* the variables that have no slope are tried further out */
    RUN_BOUNDS,      /* those that are just short of a bound are tried on it */
    RUN_HESSIAN,
    RUN_JACOBIAN,
    RUN_MULTIPLIERS /* of the declared equalities */
} run_stage;

struct qnes_solver {
    void *memory;           /* the allocation in which the solver itself lies */
    size_t bytes;           /* its size, which bounds that of any operand of the BLAS */
    qnes_settings settings; /* without its arrays */

    presolve presolve;
    ground ground;
    strategy strategy;
    restart restart;
    idle_variables idle;
    coordinate_search coordinates;
    sensitivity sensitivity;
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
    double worst_value; /* of the earlier batches */
    double step_size;   /* for display */
    double *direction;  /* scratch */
};

#endif
