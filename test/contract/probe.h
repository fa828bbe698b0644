/* An objective that watches how it is called, for the tests of NLopt's contract. */
#ifndef QNES_TEST_PROBE_H
#define QNES_TEST_PROBE_H

#include <stdbool.h>

#include "check.h"
#include "nlopt_qnes.h"

enum {
    PROBE_MAX_N = 8
};

typedef double (*probe_function)(unsigned n, const double *x);

typedef struct probe {
    nlopt_opt opt;
    probe_function function;
    double sign; /* the objective is sign * function */
    int stop_at; /* the call that forces a stop; 0: none */
    double start[PROBE_MAX_N];

    /* Of the last run. */
    int calls;
    double lowest;  /* value of the function */
    uint64_t trace; /* a hash of all points, in their order */
    double least[PROBE_MAX_N], greatest[PROBE_MAX_N];
    nlopt_result result;
    double x[PROBE_MAX_N];
    double value;
} probe;

/* Both have their minimum, 0, where every variable is 1. */
double rosenbrock(unsigned n, const double *x);
double bowl(unsigned n, const double *x); /* the sum of (i + 1) (x[i] - 1)^2 */

/* An nlopt_func that is 0 where the variables sum to 1. */
double sum_is_one(unsigned n, const double *x, double *gradient, void *data);

/* Sets up minimising `function` from the origin, with no stopping rule. */
void probe_open(probe *p, nlopt_algorithm algorithm, unsigned n, probe_function function);
void probe_set_local_optimizer(probe *p, nlopt_algorithm algorithm, const char *parameter,
                               double value); /* `parameter` may be NULL */
void probe_maximize_negative(probe *p);
void probe_close(probe *p);

double probe_objective(unsigned n, const double *x, double *gradient, void *data);

/* Runs from p->start. The second also checks what holds for every run of QN-ES: the count, the
 * bounds, the best point with its value, and a message. */
nlopt_result probe_run_unchecked(probe *p);
nlopt_result probe_run(probe *p);

/* An empty value counts as none. */
void set_variable(const char *name, const char *value);

/* The largest distance of a variable from 1. */
double probe_error(const probe *p);

/* Checks that a run is refused before any evaluation, with `cause` in its message. */
void probe_check_refusal(probe *p, const char *cause);

#endif
