/* GSL's Levenberg-Marquardt method with geodesic acceleration, on residuals alone: the Jacobian and
 * the second derivative along each step come from GSL's own differences. */
#include <gsl/gsl_blas.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_multifit_nlinear.h>

/* Mirrored in squares/solvers.py. */
typedef const double *residual_function(const double *x);

void fit(residual_function *function, size_t n, size_t m, const double *start, double xtol,
         double ftol);

/* The residuals may be a column of the Jacobian. A point has no gaps. */
static int evaluate(const gsl_vector *x, void *function, gsl_vector *residuals)
{
    const double *values = (*(residual_function **)function)(x->data);
    const gsl_vector_const_view view = gsl_vector_const_view_array(values, residuals->size);
    return gsl_vector_memcpy(residuals, &view.vector);
}

static double sum_of_squares(const gsl_multifit_nlinear_workspace *work)
{
    const double norm = gsl_blas_dnrm2(gsl_multifit_nlinear_residual(work));
    return norm * norm;
}

/* GSL's own test ignores ftol, which would make its runs longer than they need be. */
static int goes_on(gsl_multifit_nlinear_workspace *work, double xtol, double ftol)
{
    const double before = sum_of_squares(work);
    int reason;
    return gsl_multifit_nlinear_iterate(work) == GSL_SUCCESS &&
           before - sum_of_squares(work) > ftol * before &&
           gsl_multifit_nlinear_test(xtol, 0, 0, &reason, work) == GSL_CONTINUE;
}

/* Needs m >= n. The caller sees every point, and ends the process when the budget is spent. */
void fit(residual_function *function, size_t n, size_t m, const double *start, double xtol,
         double ftol)
{
    gsl_multifit_nlinear_parameters parameters = gsl_multifit_nlinear_default_parameters();
    parameters.trs = gsl_multifit_nlinear_trs_lmaccel;
    gsl_multifit_nlinear_fdf problem = {.f = evaluate, .n = m, .p = n, .params = &function};
    const gsl_vector_const_view x = gsl_vector_const_view_array(start, n);

    gsl_set_error_handler_off();
    gsl_multifit_nlinear_workspace *work =
        gsl_multifit_nlinear_alloc(gsl_multifit_nlinear_trust, &parameters, m, n);
    gsl_multifit_nlinear_init(&x.vector, &problem, work);
    while (goes_on(work, xtol, ftol)) {
    }
    gsl_multifit_nlinear_free(work);
}
