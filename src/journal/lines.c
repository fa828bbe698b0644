#include "lines.h"

#include <stdlib.h>
#include <string.h>

enum {
    FIRST_CAPACITY = 1 << 16, /* enough to make the calls into the system cheap */
    LONGEST_LINE = 1 << 29    /* twice a row of QNES_MAX_RESIDUALS numbers */
};

static size_t length_of(journal_span span)
{
    return span.begin ? (size_t)(span.end - span.begin) : 0;
}

/* Reads from `next` on, and more than is held. */
static qnes_status refill(journal_lines *lines)
{
    if (length_of(lines->held) == lines->capacity) {
        if (lines->capacity == LONGEST_LINE)
            return qnes_journal_fail(lines->report, "is not a journal: line %zu is too long",
                                     lines->number + 1);
        free(lines->buffer);
        lines->capacity = lines->capacity > 0 ? 2 * lines->capacity : FIRST_CAPACITY;
        lines->buffer = malloc(lines->capacity);
        if (!lines->buffer)
            return qnes_journal_fail_with(lines->report, QNES_OUT_OF_MEMORY);
    }
    size_t length = lines->capacity;
    if (qnes_journal_read_at(lines->file, lines->next, lines->buffer, &length, lines->report))
        return QNES_JOURNAL_ERROR;
    lines->holds_rest = length < lines->capacity;
    while (lines->holds_rest && length > 0 && lines->buffer[length - 1] == '\0')
        length--; /* as a power cut can leave them */
    lines->held = (journal_span){lines->buffer, lines->buffer + length};
    return QNES_OK;
}

/* Whether all of the line's end is held, and so all of the line. */
static bool find_line(journal_lines *lines)
{
    const journal_span held = lines->held;
    const char *at = held.begin;
    while (at != held.end && *at != '\n' && *at != '\r')
        at++;
    lines->line = (journal_span){held.begin, at};
    const size_t left = length_of((journal_span){at, held.end});
    if (left == 0 || *at == '\n')
        lines->line_end = left == 0 ? "" : "\n";
    else
        lines->line_end = left > 1 && at[1] == '\n' ? "\r\n" : "\r";
    return left > 1 || lines->holds_rest;
}

bool qnes_journal_next_line(journal_lines *lines)
{
    while (lines->status == QNES_OK && !find_line(lines))
        lines->status = refill(lines);
    if (lines->status != QNES_OK || length_of(lines->held) == 0)
        return false;
    const size_t length = length_of(lines->line) + strlen(lines->line_end);
    lines->offset = lines->next;
    lines->next += length;
    lines->held.begin += length;
    lines->number++;
    return true;
}

qnes_status qnes_journal_unexpected(const journal_lines *lines, journal_cell found,
                                    const char *expected)
{
    return qnes_journal_fail(
        lines->report, "line %zu has \"%s\" in place of %s. Mend the line, or put # before it",
        lines->number, found.text, expected);
}
