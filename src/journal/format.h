/* What a journal holds, and the words in which it is stored. docs/journal.md is the definition.
 * Every later release must open what this one writes. */
#ifndef QNES_JOURNAL_FORMAT_H
#define QNES_JOURNAL_FORMAT_H

#include "qnes.h"

#include <stdbool.h>

#define JOURNAL_SIGNATURE "# qnes journal"

enum {
    PLAIN_VERSION = 1, /* written wherever it will do, so that every release can read it */
    CONSTRAINED_VERSION = 2,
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
    SCALAR_INEQUALITIES, /* these two only in version 2 */
    SCALAR_EQUALITIES,
    SCALARS
};
enum journal_vector {
    VECTOR_START,
    VECTOR_STEP,
    VECTOR_LOWER,
    VECTOR_UPPER,
    VECTORS
};

/* A row has these columns, one for each variable and each constraint, and its check. */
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

typedef struct journal_shape {
    size_t variables;
    size_t constraints;
} journal_shape;

typedef struct journal_entry {
    uint64_t leg; /* a new leg begins wherever a replay has diverged */
    uint64_t evaluation;
    char phase[PHASE_CAPACITY];
    double step_size;
    double value; /* the objective's own */
    const double *point;
    const double *constraints;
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

journal_shape qnes_journal_shape(const journal_problem *problem);

/* How many of the scalars a version's header has. */
int qnes_journal_scalars_in(uint64_t version);

/* The check is the last column. */
size_t qnes_journal_check_column(journal_shape shape);
void qnes_journal_column_name(size_t column, journal_shape shape, char *name, size_t capacity);

/* Writes a hash of what the entry means, which is blind to how its numbers are spelt. */
void qnes_journal_check(const journal_entry *entry, journal_shape shape,
                        char check[CHECK_LENGTH + 1]);

bool qnes_journal_has_point(const journal_entry *entry, const double *point, journal_shape shape);

/* Orders entries as their points were asked for. Fits qsort. */
int qnes_journal_compare_entries(const void *left, const void *right);

#endif
