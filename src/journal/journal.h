/* An open journal, as open.c sets it up and replay.c uses it. */
#ifndef QNES_JOURNAL_JOURNAL_H
#define QNES_JOURNAL_JOURNAL_H

#include "qnes_journal.h"

#include "file.h"
#include "parse.h"
#include "write.h"

/* The batch that the solver has last asked for. */
typedef struct journal_batch {
    const qnes_solver *solver;
    journal_entry first; /* all but the value of its first row */
    size_t count;
    const journal_entry **recalled; /* for each point its stored entry, or NULL */
    bool *recorded;
} journal_batch;

/* What a new leg starts from. It does not depend on the order of the rows. */
typedef struct journal_tally {
    uint64_t rows;
    journal_entry best; /* its value is NaN until one has been finite */
    double *best_point;
} journal_tally;

struct qnes_journal {
    char *path;
    size_t n;
    double sign; /* turns the objective's value into the solver's, and back */
    uint64_t leg;

    journal_contents stored;
    size_t replayed; /* stored entries that lie behind the solver */
    journal_batch batch;
    qnes_error divergence;

    /* Threads change these under the lock of the file's hold. */
    journal_file file;
    journal_writer writer;
    journal_tally tally;
};

/* Puts a new solver at the beginning of the journal's last leg. */
void qnes_journal_begin_replay(qnes_journal *journal, qnes_solver *solver);

#endif
