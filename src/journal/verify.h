/* Whether the objective still gives what a journal holds, rounding and noise apart. */
#ifndef QNES_JOURNAL_VERIFY_H
#define QNES_JOURNAL_VERIFY_H

#include "contents.h"

enum {
    CANDIDATES = 3, /* rows of a noisy run: so many are rarely all freaks, even of Cauchy noise */
    OWN_RESULTS = 2 /* the value, and the projection of any residuals. The constraints follow */
};

typedef struct journal_range {
    double low, high;
} journal_range;

typedef struct journal_verifier {
    const journal_entry *entry; /* the row to evaluate again; NULL once the journal is trusted */
    const journal_entry *candidates[CANDIDATES]; /* the rows that it may be, in turn */
    int repeats;                                 /* of all rows */
    bool is_refuted;
    journal_range *ranges; /* of the row's repeats: one for each result */
} journal_verifier;

/* Takes a repeat of verifier->entry. The error says that the journal is refuted. */
qnes_status qnes_journal_verify(journal_verifier *verifier, const journal_contents *stored,
                                const journal_entry *repeat, journal_report report);

#endif
