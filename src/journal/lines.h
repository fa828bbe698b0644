/* A file as lines, of which only the current one need fit in memory. */
#ifndef QNES_JOURNAL_LINES_H
#define QNES_JOURNAL_LINES_H

#include "cells.h"
#include "file.h"

/* Set the first members, and leave the others zero. */
typedef struct journal_lines {
    const journal_file *file;
    journal_report report;
    uint64_t next; /* the offset of the line to come */

    journal_span line;    /* without its end */
    const char *line_end; /* LF, CR LF, CR, or empty */
    uint64_t offset;
    size_t number;
    qnes_status status; /* of an error that has ended the reading */

    char *buffer; /* the caller frees it */
    size_t capacity;
    journal_span held; /* what has been read from `next` on */
    bool holds_rest;
} journal_lines;

/* Moves to the next line, unless there is none or reading fails. */
bool qnes_journal_next_line(journal_lines *lines);

/* "line 7 has "x" in place of <expected>" */
qnes_status qnes_journal_unexpected(const journal_lines *lines, journal_cell found,
                                    const char *expected);

#endif
