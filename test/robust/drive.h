/* One run of the engine on a plain function, with what the tests want to know of it. */
#ifndef ROBUST_DRIVE_H
#define ROBUST_DRIVE_H

#include <qnes.h>

#include "problem.h"

typedef double plain_function(const double *x, size_t n, void *data);

typedef struct outcome {
    qnes_status status;
    uint64_t evaluations;
    double value;
    double x[MAX_VARIABLES];
    double lowest[MAX_VARIABLES], highest[MAX_VARIABLES]; /* of each variable, in all points */
    qnes_hessian_quality quality;
    double inverse_hessian[MAX_VARIABLES * MAX_VARIABLES];
} outcome;

qnes_settings settings_at(size_t n, const double *start, unsigned seed);
outcome drive(const qnes_settings *settings, plain_function *f, void *data);

/* Whether the run says that it has met a tolerance, or reached the limit of precision. */
bool claims_minimum(const outcome *run);

#endif
