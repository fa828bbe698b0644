/* The top of a journal: whatever is left of its settings, and the names of its columns. */
#ifndef QNES_JOURNAL_HEADER_H
#define QNES_JOURNAL_HEADER_H

#include "format.h"
#include "lines.h"

typedef struct journal_header {
    journal_problem problem;
    journal_shape shape;
    journal_layout layout;
} journal_header;

/* Reads up to the names of the columns. `header` starts zeroed, and is to be freed in any case. */
qnes_status qnes_journal_parse_header(journal_lines *lines, journal_header *header);
void qnes_journal_free_header(journal_header *header);

/* Whether the current line begins with #. It is a note, unless it gives a vector anew. */
bool qnes_journal_parse_note(const journal_lines *lines, journal_problem *problem);

#endif
