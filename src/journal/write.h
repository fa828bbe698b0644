/* From a problem and its entries to the text of a journal. */
#ifndef QNES_JOURNAL_WRITE_H
#define QNES_JOURNAL_WRITE_H

#include "format.h"

/* Starts zeroed. */
typedef struct journal_text {
    char *letters; /* not terminated, and the caller's to free */
    size_t length;
    size_t capacity;
    bool is_incomplete; /* memory has run out */
} journal_text;

/* Each adds to the text. */
void qnes_journal_write_header(journal_text *text, const journal_problem *problem);
void qnes_journal_write_vector(journal_text *text, const journal_layout *layout,
                               const journal_problem *problem, int vector);
void qnes_journal_write_entry(journal_text *text, const journal_layout *layout,
                              const journal_entry *entry, journal_shape shape);

#endif
