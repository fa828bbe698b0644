/* Extras for an nlopt_opt whose algorithm is NLOPT_LN_QNES or NLOPT_GN_QNES, unless they say
 * otherwise. The algorithms themselves need only nlopt.h. docs/c.md is the manual.
 *
 * On an error these functions return a negative result, and nlopt_get_errmsg gives the cause.
 * nlopt_copy copies what they have set. */
#ifndef NLOPT_QNES_H
#define NLOPT_QNES_H

#include <nlopt.h>

#include "qnes.h" /* for the values of the parameter qnes_variant, and qnes_hessian_quality */

#ifdef __cplusplus
extern "C" {
#endif

/* Takes the place of nlopt_set_min_objective. The objective, to which the stopping rules apply, is
 * the sum of the squares of the m residuals that `f` writes. They start as NaN. QN-ES models each
 * of them. Any other algorithm is given their sum, and may ask `f` for their gradients. */
NLOPT_EXTERN(nlopt_result)
nlopt_qnes_set_residuals(nlopt_opt opt, unsigned m, nlopt_mfunc f, void *data);

/* Add the constraint a·x <= b, or a·x == b. The n numbers of `a` are copied. QN-ES moves the start
 * inside such constraints, and never evaluates outside them. To any other algorithm, and to
 * nlopt_remove_inequality_constraints and its twin, they are ordinary ones. */
NLOPT_EXTERN(nlopt_result)
nlopt_qnes_add_linear_inequality(nlopt_opt opt, const double *a, double b, double tol);
NLOPT_EXTERN(nlopt_result)
nlopt_qnes_add_linear_equality(nlopt_opt opt, const double *a, double b, double tol);

/* Sets values[i] to the objective at points + i * n, for each i < count. The values start as NaN,
 * which means "cannot be evaluated here". */
typedef void (*nlopt_qnes_batch_func)(unsigned count, unsigned n, const double *points,
                                      double *values, void *data);

/* Take the place of nlopt_set_min_objective and nlopt_set_max_objective. `workers` is the number
 * of points that `f` evaluates at once; a batch may have more or fewer. Any constraints are called
 * after it, for one point at a time. */
NLOPT_EXTERN(nlopt_result)
nlopt_qnes_set_min_batch_objective(nlopt_opt opt, nlopt_qnes_batch_func f, void *data,
                                   unsigned workers);
NLOPT_EXTERN(nlopt_result)
nlopt_qnes_set_max_batch_objective(nlopt_opt opt, nlopt_qnes_batch_func f, void *data,
                                   unsigned workers);

/* Valid during the callback. Later releases may add members at the end. */
typedef struct nlopt_qnes_progress {
    uint64_t evaluations;
    uint64_t iterations;
    unsigned n;
    const double *best_point;
    double best_value; /* the objective's own, also when maximising */
    double step_size;
    const char *phase;    /* what the batch was for, as qnes_phase says it */
    double infeasibility; /* of the best point, as qnes_infeasibility says it */
} nlopt_qnes_progress;

typedef void (*nlopt_qnes_progress_func)(const nlopt_qnes_progress *progress, void *data);

/* Has `f` called after each batch, on the thread that called nlopt_optimize. It may call
 * nlopt_force_stop. NULL removes it. */
NLOPT_EXTERN(nlopt_result)
nlopt_qnes_set_progress(nlopt_opt opt, nlopt_qnes_progress_func f, void *data);

/* Has nlopt_optimize record each evaluation in the file at `path`, and resume from what that file
 * already holds. The path is copied. NULL turns the journal off. */
NLOPT_EXTERN(nlopt_result) nlopt_qnes_set_journal(nlopt_opt opt, const char *path);

/* Writes the n by n inverse Hessian of the objective where the last nlopt_optimize ended, and how
 * far it can be trusted. At a maximum it is negative definite. The parameter qnes_refine_hessian
 * spends evaluations to make it accurate. With constraints it is as qnes_inverse_hessian says. A
 * copy of `opt` has none until it has been run. */
NLOPT_EXTERN(nlopt_result)
nlopt_qnes_get_inverse_hessian(nlopt_opt opt, double *matrix, qnes_hessian_quality *quality);

#ifdef __cplusplus
}
#endif

#endif
