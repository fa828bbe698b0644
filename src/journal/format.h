/* What a journal holds, and the words in which it is stored. docs/journal.md is the definition.
 * Every later release must open what this one writes. */
#ifndef QNES_JOURNAL_FORMAT_H
#define QNES_JOURNAL_FORMAT_H

#include "cells.h"
#include "qnes.h"

#define JOURNAL_SIGNATURE "qnes journal"

/* A file has the lowest version that will do, so that as many releases as possible can read it. */
enum {
    PLAIN_VERSION = 1,
    CONSTRAINED_VERSION = 2,
    RESIDUAL_VERSION = 3,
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
    SCALAR_INEQUALITIES, /* from version 2 on */
    SCALAR_EQUALITIES,
    SCALAR_RESIDUALS, /* from version 3 on */
    SCALARS
};
enum journal_vector {
    VECTOR_START,
    VECTOR_STEP,
    VECTOR_LOWER,
    VECTOR_UPPER,
    VECTORS
};

/* A row has one cell of each kind, but a series of cells of the three numbered kinds. */
typedef enum journal_kind {
    KIND_LEG,
    KIND_EVALUATION,
    KIND_PHASE,
    KIND_STEP_SIZE,
    KIND_VALUE,
    KIND_VARIABLE,
    KIND_CONSTRAINT,
    KIND_RESIDUAL,
    KIND_CHECK,
    KINDS,
    KIND_FOREIGN = KINDS /* a column that another program has added */
} journal_kind;

typedef struct journal_column {
    journal_kind kind;
    uint32_t index; /* within its series, from 0 */
} journal_column;

extern const char *const qnes_journal_scalar_keys[SCALARS];
extern const char *const qnes_journal_vector_keys[VECTORS];
extern const double qnes_journal_blanks[VECTORS]; /* what an empty cell of a vector stands for */

/* The settings that decide which points are asked for. */
typedef struct journal_problem {
    uint64_t scalars[SCALARS];
    bool has_scalar[SCALARS]; /* a file may have lost any of these lines */
    double *vectors[VECTORS]; /* each owned, or NULL */
} journal_problem;

typedef struct journal_shape {
    size_t variables;
    size_t constraints;
    size_t residuals;
} journal_shape;

typedef struct journal_entry {
    uint64_t leg; /* a new leg begins wherever a replay has diverged */
    uint64_t evaluation;
    char phase[PHASE_CAPACITY];
    double step_size;
    double value; /* the objective's own */
    const double *point;
    const double *constraints;
    const double *residuals; /* NULL in a stored entry, which leaves them in the file */
    double projection;       /* of the residuals */

    /* Of a stored entry. */
    uint64_t offset; /* of its line in the file */
    size_t line_number;
    bool is_changed; /* it fails its check, so it was rounded or edited */
    bool is_outside; /* the bounds of this run */
} journal_entry;

/* How a file is punctuated and what its columns hold. Another program may have changed both, and
 * new rows follow suit. */
typedef struct journal_layout {
    char separator;
    const char *line_end;
    bool has_decimal_comma;
    journal_column *columns;
    size_t count;
} journal_layout;

/* How many of the scalars a version's header has. */
int qnes_journal_scalars_in(uint64_t version);

size_t qnes_journal_cells_of(journal_kind kind, journal_shape shape);
journal_cell qnes_journal_column_name(journal_column column);
journal_column qnes_journal_named_column(journal_cell name);

/* A weighted sum of residuals, which changes if their signs or their order do. */
double qnes_journal_project(const double *residuals, size_t count);

/* A hash of what the entry means, which is blind to how its numbers are spelt. */
journal_cell qnes_journal_check(const journal_entry *entry, journal_shape shape);

/* Whether a stored entry is the exact record of an evaluation at this point. */
bool qnes_journal_has_point(const journal_entry *entry, const double *point, journal_shape shape);

/* Equality under which NaN equals itself. */
bool qnes_journal_same_number(double left, double right);

#endif
