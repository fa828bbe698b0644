/* An open journal, as open.c sets it up and replay.c uses it. */
#ifndef QNES_JOURNAL_JOURNAL_H
#define QNES_JOURNAL_JOURNAL_H

#include "qnes_journal.h"

#include "file.h"
#include "parse.h"
#include "verify.h"
#include "write.h"

/* The batch that was last asked for. */
typedef struct journal_batch {
    const qnes_solver *solver;
    journal_entry first; /* all but the results of its first row */
    size_t count;
    const journal_entry **recalled; /* for each point its stored entry, or NULL */
    bool *recorded;
    bool verifies; /* it is the verifier's point, and not the solver's */
} journal_batch;

struct qnes_journal {
    char *path;
    journal_shape shape;
    double sign;      /* turns the objective's value into the solver's, and back */
    uint64_t maxeval; /* UINT64_MAX: no limit */

    journal_contents stored;
    uint64_t leg;    /* 0 until the replay begins */
    size_t replayed; /* stored entries that lie behind the solver */
    bool trusts;     /* the objective is not to be verified */
    qnes_error divergence;
    double *scales; /* of the constraints, by which the best row was last chosen */

    /* Threads change these under the lock of the file's hold. */
    journal_batch batch;
    journal_verifier verifier;
    journal_file file;
    journal_writer writer;
};

#endif
