/* The adapter from an nlopt_opt to the engine.
 *
 *     optimize.c    nlopt_optimize: chooses between QN-ES and NLopt's own algorithms
 *     redirect.c    NLOPT_QNES_REPLACE
 *     report.c      NLOPT_QNES_REPORT
 *     series.c      NLOPT_QNES_JOURNAL
 *     nested.c      QN-ES inside AUGLAG and MLSL
 *     parameters.c  the qnes_ parameters
 *     settings.c    the engine's settings from an nlopt_opt
 *     run.c         sets a run up, and loops over ask, evaluate and tell
 *     evaluate.c    the one way by which a point reaches the objective and the constraints
 *     constraints.c an nlopt_opt's constraints as one row of numbers
 *     crew.c        the threads of qnes_threads
 *     ending.c      result codes and messages
 *     objective.c   nlopt_qnes.h: residuals, and batch objectives
 *     linear.c      nlopt_qnes.h: linear constraints
 *     extras.c      the rest of nlopt_qnes.h
 *     system/       what differs between operating systems */
#ifndef NLOPT_QNES_ADAPTER_H
#define NLOPT_QNES_ADAPTER_H

#include <stdbool.h>

/* The adapter's symbols are hidden, but for those that the public headers declare. */
#pragma GCC visibility push(default)
#include "nlopt_qnes.h"
#pragma GCC visibility pop

#include "crew.h"
#include "nlopt-internal.h"
#include "qnes_journal.h"
#include "system/system.h"

/* The one value that no result of NLopt has. */
#define KEEP_GOING ((nlopt_result)0)

/* One call of nlopt_optimize that QN-ES is to serve. */
typedef struct run_request {
    nlopt_opt opt;
    double *x;     /* the start, and after each batch the best point */
    double *value; /* the objective at x */
    bool global;
    bool redirected; /* the caller asked for another algorithm */
    bool local;      /* the caller is another of NLopt's algorithms */
} run_request;

typedef struct run_parameters {
    int variant;
    uint64_t seed;
    unsigned threads;
    bool refine_hessian;
    bool verify_journal;
} run_parameters;

typedef struct journal_series journal_series;

typedef struct run_state {
    run_request request;
    run_parameters parameters;
    nlopt_qnes_residuals residuals; /* their count is 0 for any other objective */
    size_t constraint_count;
    double sign;     /* the engine minimises sign * objective */
    double stopval;  /* in the engine's sign */
    double deadline; /* on the clock of nlopt_qnes_seconds; 0: none */

    qnes_solver *solver;
    const char *journal_path; /* or NULL */
    journal_series *series;   /* or NULL */
    qnes_journal *journal;
    crew *crew;          /* NULL in a serial run */
    qnes_error *message; /* becomes the errmsg */

    const double *points; /* the batch */
    size_t count;
    double *results;     /* for each point its residuals, or else its value in the engine's sign */
    double *constraints; /* a row for each point */
    bool *evaluated;     /* false for a point that was skipped because the run is ending */
    bool verifying;      /* the batch is the journal's check of the objective, and does not count */
    bool awaits_tell;

    uint64_t evaluations;
    bool start_was_moved; /* into the linear constraints */
    bool stopval_reached;
    bool journal_failed;
} run_state;

static inline size_t results_per_point(const run_state *run)
{
    return run->residuals.count > 0 ? run->residuals.count : 1;
}

/* A set of algorithms, with bit 1 << algorithm for each. */
typedef uint64_t algorithm_set;

static inline bool is_qnes(nlopt_algorithm algorithm)
{
    return algorithm == NLOPT_LN_QNES || algorithm == NLOPT_GN_QNES;
}

/* Another thread, or a signal handler, may call nlopt_force_stop. */
static inline bool stop_is_forced(nlopt_opt opt)
{
    return __atomic_load_n(&opt->force_stop, __ATOMIC_RELAXED);
}

/* The place of QN-ES in a call of nlopt_optimize. */
typedef struct qnes_role {
    bool runs;
    bool inner;      /* as the local optimiser of AUGLAG or MLSL */
    bool redirected; /* in place of another algorithm */
} qnes_role;

/* redirect.c. Reading sets the errmsg if it fails. */
nlopt_result nlopt_qnes_read_redirects(nlopt_opt opt, algorithm_set *redirects);
qnes_role nlopt_qnes_role(nlopt_opt opt, algorithm_set redirects);

/* report.c */
typedef struct call_report {
    nlopt_opt opt;
    qnes_role role;
    double started;
} call_report;

call_report nlopt_qnes_report_beginning(nlopt_opt opt, qnes_role role);
void nlopt_qnes_report_end(const call_report *call, const double *x, double value,
                           nlopt_result result);

/* series.c. Joining sets the journal's path, if the environment asks for one. */
nlopt_result nlopt_qnes_join_series(run_state *run);
void nlopt_qnes_leave_series(journal_series *series, const char *ending);

/* nested.c. The second is asked after each local run that found no usable point. */
nlopt_result nlopt_qnes_run_outer(nlopt_opt opt, double *x, double *value);
bool nlopt_qnes_outer_may_go_on(nlopt_opt local, const double *start);

/* constraints.c. A row has a number for each of nlopt_qnes_count_constraints. */
size_t nlopt_qnes_count_inequalities(nlopt_opt opt);
size_t nlopt_qnes_count_constraints(nlopt_opt opt);
const nlopt_constraint *nlopt_qnes_constraint(nlopt_opt opt, unsigned index); /* NULL at the end */
void nlopt_qnes_get_tolerances(nlopt_opt opt, double *row);

/* With `heed_stop`, a forced stop leaves the rest of the row NaN. */
void nlopt_qnes_measure_constraints(nlopt_opt opt, const double *x, bool heed_stop, double *row);

/* The largest violation, or 0; if `tolerant`, of those beyond their tolerance. It is infinite if a
 * number is not finite, but for an inequality of -HUGE_VAL. The second calls the constraints, and
 * gives NaN if memory runs out. */
double nlopt_qnes_violation(nlopt_opt opt, const double *row, bool tolerant);
double nlopt_qnes_violation_at(nlopt_opt opt, const double *x, bool tolerant);

/* linear.c. The first sets the entries of the declared constraints, as in qnes_settings.linear, and
 * says whether there are any. The others are for an nlopt_opt that is copied or destroyed. */
bool nlopt_qnes_get_linear_rows(nlopt_opt opt, const double **rows);
void nlopt_qnes_share_rows(nlopt_qnes_linear_row *newest);
void nlopt_qnes_release_rows(nlopt_qnes_linear_row *newest);

/* parameters.c */
nlopt_result nlopt_qnes_read_parameters(run_state *run);

/* settings.c */
nlopt_result nlopt_qnes_create_solver(run_state *run);

/* run.c */
nlopt_result nlopt_qnes_run(const run_request *request);

/* evaluate.c. A batch is cut short only if a rule stops the run. Closing its gaps then gives the
 * number of points to tell. */
void nlopt_qnes_evaluate_batch(run_state *run);
bool nlopt_qnes_time_is_up(const run_state *run);
nlopt_result nlopt_qnes_rule_that_stops(const run_state *run); /* or KEEP_GOING */
size_t nlopt_qnes_close_gaps(run_state *run);
void nlopt_qnes_measure_on_thread(void *data, size_t index); /* a crew_task */
void nlopt_qnes_set_count(run_state *run, uint64_t evaluations);

/* ending.c. Each leaves a message, in the errmsg or in the run, and returns the result. */
__attribute__((format(printf, 3, 4))) nlopt_result
nlopt_qnes_refuse(nlopt_opt opt, nlopt_result result, const char *format, ...);
__attribute__((format(printf, 3, 4))) nlopt_result
nlopt_qnes_end(run_state *run, nlopt_result result, const char *format, ...);
nlopt_result nlopt_qnes_end_with_status(run_state *run, qnes_status status);
nlopt_result nlopt_qnes_end_by_rule(run_state *run, nlopt_result rule);
nlopt_result nlopt_qnes_result_of(qnes_status status);
const char *nlopt_qnes_describe_forced_stop(nlopt_opt opt);

/* objective.c. `jacobian` may be NULL. */
bool nlopt_qnes_has_batch_objective(nlopt_opt opt);
bool nlopt_qnes_has_residuals(nlopt_opt opt);
void nlopt_qnes_measure_residuals(const nlopt_qnes_residuals *residuals, unsigned n,
                                  const double *x, double *row, double *jacobian);
double nlopt_qnes_sum_of_squares(const double *row, size_t count);

/* extras.c. Each sets the errmsg if the answer is no. The second is for an extra that gives NLopt
 * data of the adapter's, which a binding would take for its own. */
bool nlopt_qnes_takes_extra(nlopt_opt opt, const char *extra);
bool nlopt_qnes_takes_our_data(nlopt_opt opt, const char *extra);

#endif
