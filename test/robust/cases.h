/* Inputs on which derivative-free solvers go wrong, each with its right answer. */
#ifndef ROBUST_CASES_H
#define ROBUST_CASES_H

#include "run.h"

typedef enum expected_result {
    CONVERGES,  /* a tolerance or plain success */
    SUCCEEDS,   /* that, or the end of the budget */
    CLAIMS_NONE /* anything but convergence */
} expected_result;

/* Members left at zero are not checked. */
typedef struct answer {
    expected_result result;
    pattern point;      /* if empty, the problem's centre */
    double distance;    /* from the point, in units; a coordinate on a bound must be exact */
    double value_below; /* the clean value */
    bool is_start;
    long most_calls;
} answer;

typedef struct hard_case hard_case;
typedef void trial_function(const hard_case *, const attempt *, verdict *);

struct hard_case {
    const char *name; /* kind/input */
    const char *input;
    problem problem;
    answer answer;
    trial_function *trial; /* NULL: one run, judged by the answer */
    bool needs_exact_start;
};

extern const hard_case hard_cases[];
extern const size_t hard_case_count;

enum {
    CASE_SEEDS = 20
};

trial_function with_each_tiny_budget;
trial_function with_each_everyday_tolerance;
trial_function with_too_many_variables;

/* Both run in a child process, except to dump. */
verdict try_for_answer(const hard_case *row, const attempt *how);
verdict try_for_guarantees(const hard_case *row, const attempt *how);

#endif
