#include "cells.h"

#include <errno.h>
#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    DECIMAL = 10
};

static bool is_one_of(char letter, const char *letters)
{
    return letter != '\0' && strchr(letters, letter) != NULL;
}

journal_span qnes_journal_take_line(journal_span *text)
{
    journal_span line = {text->begin, text->begin};
    while (line.end < text->end && !is_one_of(*line.end, "\r\n"))
        line.end++;
    text->begin = line.end;
    if (text->begin < text->end && *text->begin == '\r')
        text->begin++;
    if (text->begin < text->end && *text->begin == '\n')
        text->begin++;
    return line;
}

static journal_span trim(journal_span span, const char *padding)
{
    while (span.begin < span.end && is_one_of(*span.begin, padding))
        span.begin++;
    while (span.begin < span.end && is_one_of(span.end[-1], padding))
        span.end--;
    return span;
}

/* Lower case, by ASCII's rules. Anything but printable ASCII becomes a question mark, so that a
 * message may quote it. */
static char fold(char letter)
{
    if (letter >= 'A' && letter <= 'Z')
        return (char)(letter - 'A' + 'a');
    return (char)(letter >= ' ' && letter <= '~' ? letter : '?');
}

static journal_cell to_cell(journal_span span)
{
    journal_cell cell = {{0}};
    size_t length = 0;
    while (span.begin < span.end && length < CELL_CAPACITY - 1)
        cell.text[length++] = fold(*span.begin++);
    if (span.begin < span.end) /* a cell that was cut must not pass for a number */
        cell.text[length - 1] = '?';
    return cell;
}

journal_cell qnes_journal_take_cell(journal_span *line, char separator)
{
    journal_span span = {line->begin, line->begin};
    bool quoted = false;
    for (; span.end < line->end && (quoted || *span.end != separator); span.end++)
        quoted ^= *span.end == '"';
    line->begin = span.end < line->end ? span.end + 1 : span.end;
    return to_cell(trim(span, " \t\""));
}

bool qnes_journal_is_blank(journal_span line)
{
    line = trim(line, " \t\",;");
    return line.begin == line.end;
}

bool qnes_journal_parse_integer(journal_cell cell, uint64_t *integer)
{
    char *end = NULL;
    errno = 0;
    *integer = strtoull(cell.text, &end, DECIMAL);
    return is_one_of(cell.text[0], "0123456789") && *end == '\0' && errno == 0;
}

/* What the caller's locale has for a decimal point, which may be several bytes. This way to ask
 * is safe among threads, and the same on every system. */
static journal_cell local_point(void)
{
    journal_cell zero;
    journal_cell point = {{0}};
    const int length = snprintf(zero.text, sizeof zero.text, "%.1f", 0.0);
    memcpy(point.text, zero.text + 1, (size_t)length - strlen("00"));
    return point;
}

/* Replaces the first `old` of a cell. A cell without room for that stays as it is. */
static journal_cell replace(journal_cell cell, const char *old, const char *with)
{
    const char *at = strstr(cell.text, old);
    if (!at || strcmp(old, with) == 0)
        return cell;
    journal_cell changed;
    const int length = snprintf(changed.text, sizeof changed.text, "%.*s%s%s",
                                (int)(at - cell.text), cell.text, with, at + strlen(old));
    return length < CELL_CAPACITY ? changed : cell;
}

bool qnes_journal_parse_number(journal_cell cell, double *number)
{
    cell = replace(replace(cell, ",", "."), ".", local_point().text);
    char *end = NULL;
    *number = strtod(cell.text, &end);
    return end != cell.text && *end == '\0';
}

journal_cell qnes_journal_spell_integer(uint64_t integer)
{
    journal_cell cell;
    (void)snprintf(cell.text, sizeof cell.text, "%" PRIu64, integer);
    return cell;
}

journal_cell qnes_journal_spell_number(double number)
{
    journal_cell cell = {"nan"};
    if (isnan(number))
        return cell;
    for (int digits = DBL_DIG; digits <= DBL_DECIMAL_DIG; digits++) {
        (void)snprintf(cell.text, sizeof cell.text, "%.*g", digits, number);
        if (strtod(cell.text, NULL) == number)
            break;
    }
    return replace(cell, local_point().text, ".");
}
