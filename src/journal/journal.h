/* An open journal, as open.c sets it up and replay.c uses it. */
#ifndef QNES_JOURNAL_JOURNAL_H
#define QNES_JOURNAL_JOURNAL_H

#include "qnes_journal.h"

#include "contents.h"
#include "verify.h"
#include "write.h"

/* A point of the batch. */
typedef struct journal_slot {
    const journal_entry *stored; /* or NULL */
    bool is_recorded;
    bool is_lost; /* its stored residuals could not be read again */
} journal_slot;

/* The batch that was last asked for. */
typedef struct journal_batch {
    const qnes_solver *solver;
    journal_entry first; /* all but the results of its first row */
    size_t count;
    journal_slot *slots;
    bool verifies; /* it is the verifier's point, and not the solver's */
} journal_batch;

struct qnes_journal {
    char *path;
    journal_problem problem; /* this run's */
    journal_shape shape;
    double sign;      /* turns the objective's value into the solver's, and back */
    uint64_t maxeval; /* UINT64_MAX: no limit */

    journal_contents stored;
    uint64_t leg;    /* 0 until the replay begins */
    size_t replayed; /* stored entries that lie behind the solver */
    bool trusts;     /* the objective is not to be verified */
    qnes_error divergence;
    double *scales; /* of the constraints, by which the best row was last chosen */
    double *start;  /* where the solver would begin, which may have moved the one it was given */

    /* Threads change these under the lock of the file's hold. */
    journal_batch batch;
    journal_verifier verifier;
    journal_file file;
    journal_text text;
    bool owes_start; /* the file gives another, so this run's goes before the next row */
};

#endif
