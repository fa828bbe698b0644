/* From a line of a journal to its entry. */
#ifndef QNES_JOURNAL_ROW_H
#define QNES_JOURNAL_ROW_H

#include "header.h"

typedef struct journal_row {
    double *numbers; /* the caller's room for the point and the constraints */
    double *residuals;
    journal_entry entry;
    bool has_check;   /* a whole one, which may still be wrong */
    bool stops_short; /* after an error: all is well up to where the line stops */
    bool has_decimal_comma;
} journal_row;

qnes_status qnes_journal_parse_row(const journal_lines *lines, const journal_header *header,
                                   journal_row *row);

/* R's write.table begins each row with a name, and gives that column none. The first row tells. */
void qnes_journal_allow_for_row_names(journal_span line, journal_layout *layout);

#endif
