/* From a problem and its entries to the text of a journal. */
#ifndef QNES_JOURNAL_WRITE_H
#define QNES_JOURNAL_WRITE_H

#include "format.h"

typedef struct journal_writer {
    journal_dialect dialect;
    char *text; /* of qnes_journal_writer_capacity bytes. Not terminated */
    size_t length;
} journal_writer;

/* Enough for the header, or for any row. */
size_t qnes_journal_writer_capacity(journal_shape shape);

/* Each replaces the writer's text. */
void qnes_journal_write_header(journal_writer *writer, const journal_problem *problem);
void qnes_journal_write_entry(journal_writer *writer, const journal_entry *entry,
                              journal_shape shape);

#endif
