/* What a file holds. The residuals are most of it, and are read again when they are needed. */
#ifndef QNES_JOURNAL_CONTENTS_H
#define QNES_JOURNAL_CONTENTS_H

#include "header.h"

typedef struct journal_contents {
    journal_header header;
    journal_entry *entries; /* in the order in which their points were asked for */
    size_t count;
    size_t capacity;
    double *numbers;       /* the entries' points and constraints */
    double *residuals;     /* room for those of one entry */
    uint64_t whole_length; /* bytes of the file that come before a torn last row */
    bool lacks_line_end;   /* after those */
} journal_contents;

/* `contents` starts zeroed, and must be freed after an error too. */
qnes_status qnes_journal_load_contents(const journal_file *file, journal_contents *contents,
                                       journal_report report);
void qnes_journal_free_contents(journal_contents *contents);

/* Writes the residuals of a stored entry, if there are any. Moves the file's position. */
qnes_status qnes_journal_load_residuals(const journal_file *file, const journal_contents *contents,
                                        const journal_entry *entry, double *residuals,
                                        journal_report report);

#endif
