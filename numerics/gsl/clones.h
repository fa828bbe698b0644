/* Read before each kernel of GSL's CBLAS. Where the loader can choose among versions of a function,
 * it asks for a second one, for processors with AVX2. */
#include <gsl/gsl_cblas.h>
#include <limits.h> /* defines __GLIBC__ */

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define CLONE(kernel) __typeof__(kernel) kernel __attribute__((target_clones("avx2", "default")))
CLONE(cblas_daxpy);
CLONE(cblas_ddot);
CLONE(cblas_dgemm);
CLONE(cblas_dgemv);
CLONE(cblas_dger);
CLONE(cblas_drot);
CLONE(cblas_dsymv);
CLONE(cblas_dsyr);
CLONE(cblas_dsyr2);
CLONE(cblas_dsyrk);
CLONE(cblas_dtpsv);
CLONE(cblas_dtrsm);
CLONE(cblas_dtrsv);
#endif
