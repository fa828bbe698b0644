/* What a journal holds, and the words in which it is stored. docs/journal.md is the definition.
 * Every later release must open what this one writes. */
#ifndef QNES_JOURNAL_FORMAT_H
#define QNES_JOURNAL_FORMAT_H

#include "qnes.h"

#include <stdbool.h>

#define JOURNAL_SIGNATURE "# qnes journal"

enum {
    JOURNAL_VERSION = 1,
    FIRST_LEG = 1,
    PHASE_CAPACITY = 24, /* the longest phase, with room to spare, and its terminator */
    CHECK_LENGTH = 9     /* a letter, so that a spreadsheet sees text, and eight hex digits */
};

/* The header has a line for each scalar and for each vector. */
enum journal_scalar {
    SCALAR_VARIABLES,
    SCALAR_MAXIMIZE,
    SCALAR_VARIANT,
    SCALAR_RESTARTS,
    SCALAR_POPULATION,
    SCALAR_SEED,
    SCALAR_WORKERS,
    SCALARS
};
enum journal_vector {
    VECTOR_START,
    VECTOR_STEP,
    VECTOR_LOWER,
    VECTOR_UPPER,
    VECTORS
};

/* A row has these columns, then one for each variable, then its check. */
enum journal_column {
    COLUMN_LEG,
    COLUMN_EVALUATION,
    COLUMN_PHASE,
    COLUMN_STEP_SIZE,
    COLUMN_VALUE,
    LEADING_COLUMNS
};

extern const char *const qnes_journal_scalar_keys[SCALARS];
extern const char *const qnes_journal_vector_keys[VECTORS];
extern const double qnes_journal_blanks[VECTORS]; /* what an empty cell of a vector stands for */

/* The settings that decide which points are asked for. */
typedef struct journal_problem {
    uint64_t scalars[SCALARS];
    const double *vectors[VECTORS]; /* NULL: every entry is blank */
} journal_problem;

typedef struct journal_entry {
    uint64_t leg; /* a new leg begins wherever a replay has diverged */
    uint64_t evaluation;
    char phase[PHASE_CAPACITY];
    double step_size;
    double value; /* the objective's own */
    const double *point;
} journal_entry;

/* How a file is punctuated. A spreadsheet may have changed it, and new rows follow suit. */
typedef struct journal_dialect {
    char separator;
    const char *line_end;
} journal_dialect;

#define JOURNAL_DIALECT_INIT                                                                       \
    {                                                                                              \
        ',', "\n"                                                                                  \
    }

/* Writes the name of a column of a journal with n variables. */
void qnes_journal_column_name(size_t column, size_t n, char *name, size_t capacity);

/* Writes a hash of what the entry means, which is blind to how its numbers are spelt. */
void qnes_journal_check(const journal_entry *entry, size_t n, char check[CHECK_LENGTH + 1]);

/* Orders entries as their points were asked for. Fits qsort. */
int qnes_journal_compare_entries(const void *left, const void *right);

#endif
