/* The QN-ES engine: a derivative-free minimiser driven by ask and tell. docs/c.md is the manual.
 *
 *     qnes_settings settings = QNES_SETTINGS_INIT;
 *     settings.n = n;
 *     settings.start = x0;
 *     qnes_create(&settings, &solver, &error);
 *     while (qnes_ask(solver, &points, &count) == QNES_OK) {
 *         for (size_t i = 0; i < count; i++)
 *             values[i] = f(points + i * n);
 *         qnes_tell(solver, values, count);
 *     }
 *
 * The points are a function of the settings and of the values told so far. Solvers share no
 * state, so each may be used from a thread of its own. */
#ifndef QNES_H
#define QNES_H

#include <math.h>
#include <stddef.h>
#include <stdint.h>

#if defined(__GNUC__)
#define QNES_API __attribute__((visibility("default")))
#else
#define QNES_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* Past these limits, or if the population times n, or either times the number of constraints or of
 * residuals, is above 2e8, qnes_create answers QNES_TOO_LARGE before it allocates. */
#define QNES_MAX_DIMENSION 10000
#define QNES_MAX_POPULATION 100000
#define QNES_MAX_CONSTRAINTS 10000
#define QNES_MAX_RESIDUALS 10000000

typedef enum qnes_variant {
    QNES_VARIANT_DEFAULT = 0, /* steps by a model of f, which fall back on evolution */
    QNES_VARIANT_PAPER = 1,   /* QN-ES as in Glasmachers (2025) */
    QNES_VARIANT_HEES = 2     /* HE-ES, which takes no quasi-Newton step */
} qnes_variant;

/* Positive values end a run with an answer. Negative values are errors. */
typedef enum qnes_status {
    QNES_OK = 0,

    QNES_STOPVAL_REACHED = 1,
    QNES_FTOL_REACHED = 2,
    QNES_XTOL_REACHED = 3,
    QNES_MAXEVAL_REACHED = 4,
    QNES_PRECISION_REACHED = 5, /* no step can be told from rounding error */
    QNES_FLAT = 6,              /* every point tried has the same value */
    QNES_STAGNATED = 7,         /* noise or roughness hides any further progress */

    QNES_INVALID_ARGS = -1,
    QNES_OUT_OF_MEMORY = -2,
    QNES_TOO_LARGE = -3,
    QNES_WRONG_ORDER = -4,   /* tell without ask, or ask twice */
    QNES_NOT_EVALUABLE = -5, /* ends a run in which no value was finite */
    QNES_UNBOUNDED = -6,     /* ends a run whose values fall without limit */
    QNES_JOURNAL_ERROR = -7,
    QNES_INFEASIBLE = -8 /* ends a run that found no feasible point */
} qnes_status;

/* How far the result of qnes_inverse_hessian can be trusted. */
typedef enum qnes_hessian_quality {
    QNES_HESSIAN_UNRELIABLE = 0, /* no smooth, strict minimum was seen at the best point */
    QNES_HESSIAN_ROUGH = 1,      /* the search's own model: right in scale, not in digits */
    QNES_HESSIAN_REFINED = 2     /* measured at the best point, and checked at a second radius */
} qnes_hessian_quality;

/* Start from QNES_SETTINGS_INIT. Arrays have n entries and are copied by qnes_create. */
typedef struct qnes_settings {
    size_t size; /* sizeof(qnes_settings), which lets later releases add members at the end */

    size_t n;
    const double *start;
    const double *step;  /* size of the first steps, sign ignored; NULL: from start and bounds */
    const double *lower; /* NULL or -HUGE_VAL: unbounded. lower[i] == upper[i] fixes a variable */
    const double *upper;

    double stopval;  /* stop at a feasible point with a value this low */
    double ftol_rel; /* NLopt's tolerances, read as docs/migrating.md says; 0 turns one off */
    double ftol_abs;
    double xtol_rel;
    const double *xtol_abs;  /* may be NULL */
    const double *x_weights; /* of the norm that xtol_rel uses; NULL: all 1 */
    uint64_t maxeval;        /* 0: no limit. The last batch is cut to fit */

    uint64_t seed;
    size_t population;  /* offspring per iteration, rounded up; 0: the variant's default */
    size_t workers;     /* points that the caller can evaluate at once; 0 means 1 */
    int variant;        /* a qnes_variant */
    int restarts;       /* nonzero: search globally, by restarts; needs finite bounds */
    int refine_hessian; /* nonzero: after convergence, spend evaluations on the Hessian */

    /* Nonzero: `step` was derived by a wrapper, not chosen by the user, as a NULL step is. The
     * default's first samples then keep each variable's sign. */
    int step_is_default;
    int both_tolerances; /* nonzero: if there are tolerances on x and on f, one of each must hold */

    /* Wherever the m constraints are listed, the equalities follow the inequalities. */
    size_t inequalities;          /* c(x) <= 0 */
    size_t equalities;            /* c(x) == 0 */
    const double *constraint_tol; /* m entries. NULL or 0: as tight as rounding allows */

    /* Nonzero: the objective is the sum of the squares of this many residuals. Each of the tells
     * then takes a row of them in place of each value. */
    size_t residuals;

    /* NULL, or m entries. An entry that is not NULL declares its constraint to be a·x - b, and has
     * the n numbers of a, then b. Its values are told like any others. The search keeps to these
     * constraints, and first moves the start inside them: qnes_best_point shows where to. If they
     * contradict each other, qnes_create names them and answers QNES_INFEASIBLE. */
    const double *const *linear;

    /* 0 lets a run's last points leave the declared constraints, by a few parts in 1e8, to measure
     * the multipliers of the equalities. */
    int keep_feasible;
} qnes_settings;

#define QNES_SETTINGS_INIT                                                                         \
    {                                                                                              \
        sizeof(qnes_settings), 0, NULL, NULL, NULL, NULL, -HUGE_VAL, 0, 0, 0, NULL, NULL, 0, 0, 0, \
            0, QNES_VARIANT_DEFAULT, 0, 0, 0, 0, 0, 0, NULL, 0, NULL, 0                            \
    }

/* Receives the cause of an error in words. */
typedef struct qnes_error {
    char message[512];
} qnes_error;

typedef struct qnes_solver qnes_solver;

/* Makes every allocation of the run. On an error *solver is NULL. `error` may be NULL. */
QNES_API qnes_status qnes_create(const qnes_settings *settings, qnes_solver **solver,
                                 qnes_error *error);
QNES_API void qnes_destroy(qnes_solver *solver);

/* Gives the next batch: *count points of n numbers each, finite and within the bounds, valid
 * until qnes_tell. Once the run has ended, sets *count to 0 and returns the ending. */
QNES_API qnes_status qnes_ask(qnes_solver *solver, const double **points, size_t *count);

/* Takes the batch's values, in the order of its points. A value that is not finite means "cannot
 * be evaluated here". Returns QNES_OK or the ending. Misuse is an error that changes nothing. */
QNES_API qnes_status qnes_tell(qnes_solver *solver, const double *values, size_t count);

/* The same for a run with constraints: `count` rows of m numbers, or NULL if m is 0. A point at
 * which one of them is not finite cannot be evaluated, but an inequality of -HUGE_VAL is met. */
QNES_API qnes_status qnes_tell_constrained(qnes_solver *solver, const double *values,
                                           const double *constraints, size_t count);

/* For a caller that stops early. Takes the batch's first `count` points, which may be none, and
 * ends the run as maxeval would. With none to tell it may also be called between batches. */
QNES_API qnes_status qnes_tell_last(qnes_solver *solver, const double *values,
                                    const double *constraints, size_t count);

/* No batch of this run has more points. */
QNES_API size_t qnes_max_batch(const qnes_solver *solver);

/* The best point told and its value: the start and NaN until a value has been finite. With
 * constraints it is the lowest feasible point, or, while there is none, the least infeasible. A
 * search that converges puts its own point before one that is lower only for what it takes of a
 * tolerance. */
QNES_API const double *qnes_best_point(const qnes_solver *solver);
QNES_API double qnes_best_value(const qnes_solver *solver);

/* The m constraints' values at the best point. */
QNES_API const double *qnes_best_constraints(const qnes_solver *solver);

/* The residuals at the best point, which are NaN while its value is. */
QNES_API const double *qnes_best_residuals(const qnes_solver *solver);

/* 0 unless the best point is infeasible. Then the violation of its worst constraint, whose index
 * goes to *worst. That may be NULL. It is HUGE_VAL while the objective has had values, but that
 * constraint has made each of those points unusable. */
QNES_API double qnes_infeasibility(const qnes_solver *solver, size_t *worst);

/* Writes m multipliers of f + sum(multiplier * c), which are NaN unless the search has converged,
 * and m flags, nonzero for a constraint that is active at the best point. Either may be NULL. */
QNES_API void qnes_multipliers(const qnes_solver *solver, double *multipliers, int *active);

QNES_API uint64_t qnes_evaluations(const qnes_solver *solver);
QNES_API uint64_t qnes_iterations(const qnes_solver *solver);

/* For display: the typical length of a step, and a word for what the current batch is for:
 * "start", "model", "newton", "evolution", "bounds" or "refinement". */
QNES_API double qnes_step_size(const qnes_solver *solver);
QNES_API const char *qnes_phase(const qnes_solver *solver);

/* Writes the n by n inverse Hessian at the best point. Rows and columns of variables that are
 * fixed, or held by a bound, are zero. With constraints it is the Lagrangian's, on the directions
 * that the active ones leave free. */
QNES_API qnes_hessian_quality qnes_inverse_hessian(const qnes_solver *solver, double *matrix);

/* Writes the Jacobian of the residuals at the best point: a row of n numbers for each. A run that
 * converges has measured it there. Otherwise it is an earlier one, or zero and unreliable. It is
 * zero along fixed variables, and holds only for moves that keep the declared equalities. */
QNES_API qnes_hessian_quality qnes_jacobian(const qnes_solver *solver, double *matrix);

/* A status in words. */
QNES_API const char *qnes_describe(qnes_status status);

#ifdef __cplusplus
}
#endif

#endif
