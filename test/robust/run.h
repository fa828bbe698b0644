/* One call of nlopt_optimize, watched for the guarantees that hold in every run. */
#ifndef ROBUST_RUN_H
#define ROBUST_RUN_H

#include <stdint.h>

#include "problem.h"
#include "solvers.h"
#include "verdict.h"

typedef struct attempt {
    const solver *solver;
    unsigned seed;
    bool perturbs;                                        /* the start, by the seed */
    bool dump;                                            /* print every evaluation */
    void (*after_call)(nlopt_opt, long call, void *data); /* may be NULL */
    void *data;
} attempt;

typedef struct ending {
    nlopt_result result;
    char message[256];
    long calls;
    double x[MAX_VARIABLES];
    double value;                /* as if minimised */
    double clean_value;          /* at x */
    double reach[MAX_VARIABLES]; /* the largest size of each variable */
    uint64_t path;               /* a hash of every point evaluated */
} ending;

/* A broken guarantee goes to `outcome`, as do the calls made. */
ending run(const problem *task, const attempt *how, verdict *outcome);

/* Whether the result says that the point is a minimiser. */
bool claims_convergence(nlopt_result result);

/* Records a fault, with `why` and the whole of the ending as its detail. */
void blame_ending(verdict *outcome, const char *fault, const char *why, const ending *end,
                  unsigned n);

/* Blames any difference in the points evaluated or in the result. */
void expect_same_run(const ending *actual, const ending *expected, verdict *outcome);

#endif
