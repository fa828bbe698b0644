/* Stands in for the header that GSL's configure script writes. C11 settles all that it asks. */
#define HAVE_INLINE 1
#define HAVE_IEEE_COMPARISONS 1
#define HAVE_DECL_ISFINITE 1
#define HAVE_DECL_ISINF 1
#define HAVE_DECL_ISNAN 1
#define GSL_RANGE_CHECK 0
#define RETURN_IF_NULL(pointer)                                                                    \
    if (!(pointer))                                                                                \
    return
