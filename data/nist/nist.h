/* NIST's nonlinear regression problems. README.md has the credit and the format of the files. */
#ifndef NIST_H
#define NIST_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

enum {
    NIST_PROBLEMS = 27,
    NIST_STARTS = 2,
    NIST_MAX_PARAMETERS = 9,    /* ENSO */
    NIST_MAX_PREDICTORS = 2,    /* Nelson */
    NIST_MAX_OBSERVATIONS = 250 /* Gauss1 to Gauss3 */
};

typedef double (*nist_model)(const double *b, const double *x);

typedef struct nist_problem {
    const char *name;
    nist_model model;
    int observed; /* nonzero for measured data, zero for generated data */

    unsigned n; /* parameters */
    double start[NIST_STARTS][NIST_MAX_PARAMETERS];
    double certified[NIST_MAX_PARAMETERS];
    double deviation[NIST_MAX_PARAMETERS]; /* certified standard deviations */
    double residual;                       /* certified residual sum of squares */

    unsigned observations;
    double y[NIST_MAX_OBSERVATIONS]; /* what the model predicts, so for Nelson the logarithm */
    double x[NIST_MAX_OBSERVATIONS][NIST_MAX_PREDICTORS];
} nist_problem;

/* The name of problem `index`, or NULL past the last. */
const char *nist_name(size_t index);

/* Returns nonzero if the problem is known and its file could be read. */
int nist_load(const char *name, nist_problem *problem);

/* The residual sum of squares at the parameters `b`. An nlopt_func whose data is a nist_problem. */
double nist_objective(unsigned n, const double *b, double *gradient, void *data);

#ifdef __cplusplus
}
#endif

#endif
