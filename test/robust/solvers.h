/* The solvers under test: each variant of both QN-ES algorithms, and three peers. */
#ifndef ROBUST_SOLVERS_H
#define ROBUST_SOLVERS_H

#include <nlopt.h>

typedef struct solver {
    const char *name;
    nlopt_algorithm algorithm;
    int variant;
} solver;

enum {
    LOCAL_SOLVERS = 3, /* `solvers` starts with the local ones, the default first, */
    QNES_SOLVERS = 6,  /* goes on with the global ones */
    ALL_SOLVERS = 9    /* and ends with the peers. */
};

extern const solver solvers[ALL_SOLVERS];

nlopt_opt solver_create(const solver *self, unsigned n, unsigned seed);

#endif
