/* From the text of a journal to its problem and entries. */
#ifndef QNES_JOURNAL_PARSE_H
#define QNES_JOURNAL_PARSE_H

#include "cells.h"
#include "file.h"
#include "format.h"

typedef struct journal_contents {
    journal_dialect dialect;
    journal_problem problem;
    journal_shape shape;
    journal_entry *entries; /* in the order in which their points were asked for */
    size_t count;
    size_t whole_length; /* bytes of the text that come before a torn last row */
    double *numbers;     /* the problem's vectors, then the entries' points and constraints */
} journal_contents;

/* For both, `contents` starts zeroed, keeps nothing of the text, and must be freed after an error
 * too. */
qnes_status qnes_journal_parse(journal_span text, journal_contents *contents,
                               journal_report report);
qnes_status qnes_journal_load_contents(journal_file *file, journal_contents *contents,
                                       journal_report report);
void qnes_journal_free_contents(journal_contents *contents);

#endif
