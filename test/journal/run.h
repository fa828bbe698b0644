/* A journalled run on Rosenbrock's function, and the files around it. */
#ifndef QNES_TEST_JOURNAL_RUN_H
#define QNES_TEST_JOURNAL_RUN_H

#include "qnes_journal.h"

#include <stdbool.h>

#define FIXTURE SAMPLES "version-1.csv"

enum {
    VARIABLES = 2,
    CONSTRAINTS = 2,
    BUDGET = 60,
    TEXT_CAPACITY = 1 << 20
};

typedef struct run_plan {
    const char *path;
    qnes_settings settings;
    int maximize;
    bool backwards;                  /* evaluate each batch from its last point to its first */
    long calls_to_live;              /* if positive, the run is cut off during this call */
    double shift;                    /* added to the equality */
    bool flips;                      /* the sign of the first residual */
    bool trusts;                     /* do not verify the objective */
    double (*distort)(double value); /* NULL, or what becomes of each value */
} run_plan;

typedef struct run_outcome {
    qnes_status status;
    qnes_error error; /* or the note of a divergence */
    bool diverged;
    long calls;
    long repeats; /* the calls that verified the objective */
    long outside; /* the calls beyond a bound */
    uint64_t evaluations;
    double value;
    double point[VARIABLES];
} run_outcome;

/* The problem of version-1.csv, with a journal at scratch_path(). */
run_plan usual_plan(void);
run_plan constrained_plan(void); /* that of version-2.csv */
run_outcome run(run_plan plan);
run_outcome run_without_journal(run_plan plan);
bool kill_during_call(run_plan plan, long call); /* whether the run got that far */
bool same_result(run_outcome left, run_outcome right);

/* Between 0 and 1, and the same on every system. */
double uniform(void);

/* A file in the working directory that is this process's own, and is removed at its exit. */
const char *scratch_path(void);

/* The text is terminated, and is the caller's to free. */
char *load(const char *path);
void save(const char *text, size_t length);
void save_copy_of(const char *path);
void save_text(const char *text);
bool file_holds(const char *text, size_t length);

/* Replaces each `from` in a loaded text. False if there is none. */
bool replace_all(char *text, const char *from, const char *to);

/* The rows of the scratch file, or -1 if it is refused. */
long count_rows(void);

#endif
