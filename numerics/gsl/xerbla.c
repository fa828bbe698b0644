/* CBLAS reports an invalid argument here. GSL's own version would print and abort. */
#include <assert.h>

#include <gsl/gsl_cblas.h>

void cblas_xerbla(int p, const char *rout, const char *form, ...)
{
    (void)p, (void)rout, (void)form;
    assert(!"a CBLAS routine was given an invalid argument");
}
