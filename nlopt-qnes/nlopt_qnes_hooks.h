/* All that the patched NLopt and the adapter know of each other. nlopt-internal.h includes it. */
#ifndef NLOPT_QNES_HOOKS_H
#define NLOPT_QNES_HOOKS_H

#include "nlopt_qnes.h"

typedef struct nlopt_qnes_residuals {
    unsigned count;
    nlopt_mfunc f;
    void *data;
} nlopt_qnes_residuals;

typedef struct nlopt_qnes_linear_row nlopt_qnes_linear_row;

/* The member `qnes` of an nlopt_opt. */
typedef struct nlopt_qnes_extras {
    nlopt_qnes_residuals residuals; /* in force while nlopt_qnes_has_residuals */
    nlopt_qnes_batch_func batch;    /* in force while nlopt_qnes_has_batch_objective */
    void *batch_data;
    unsigned batch_workers;
    nlopt_qnes_progress_func progress;
    void *progress_data;
    char *journal_path;
    nlopt_qnes_linear_row *inequalities, *equalities; /* the newest of each kind, or NULL */

    /* Left by the last run. */
    qnes_solver *solver;
    double sign;       /* the solver was told sign * objective */
    char *local_error; /* a local optimiser's errmsg, which NLopt would discard */

    /* Of a local optimiser: how many runs from one start have found no usable point. */
    unsigned fruitless_runs;
    double fruitless_start;
} nlopt_qnes_extras;

#pragma GCC visibility push(hidden)

/* Called by nlopt_create, nlopt_copy and nlopt_destroy. Copying returns 0 if memory runs out. */
void nlopt_qnes_init_extras(nlopt_opt opt);
int nlopt_qnes_copy_extras(nlopt_opt copy, nlopt_opt original);
void nlopt_qnes_free_extras(nlopt_opt opt);

/* The adapter defines nlopt_optimize, and passes other algorithms on to NLopt's own. */
nlopt_result nlopt_optimize_builtin(nlopt_opt opt, double *x, double *opt_f);

/* The nlopt_optimize by which AUGLAG, MLSL and MMA run their local optimiser. */
nlopt_result nlopt_qnes_optimize_local(nlopt_opt opt, double *x, double *value);

/* Whether QN-ES will run for this nlopt_opt, by name or in place of its algorithm. */
int nlopt_qnes_serves(nlopt_opt opt);

/* Whether this thread called nlopt_srand, as opposed to NLopt seeding itself from the clock. */
int nlopt_srand_called_by_user(void);

#pragma GCC visibility pop

#endif
