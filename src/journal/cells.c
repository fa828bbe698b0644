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

size_t qnes_journal_count_cells(journal_span line, char separator)
{
    size_t count = 1;
    for (bool quoted = false; line.begin < line.end; line.begin++) {
        quoted ^= *line.begin == '"';
        count += !quoted && *line.begin == separator;
    }
    return count;
}

bool qnes_journal_is_blank(journal_span line)
{
    line = trim(line, " \t\",;");
    return line.begin == line.end;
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

static bool parse_in_locale(const char *text, double *number)
{
    char *end = NULL;
    *number = strtod(text, &end);
    return end != text && *end == '\0';
}

bool qnes_journal_parse_number(journal_cell cell, double *number)
{
    return parse_in_locale(cell.text, number) ||
           parse_in_locale(replace(replace(cell, ",", "."), ".", local_point().text).text, number);
}

bool qnes_journal_parse_integer(journal_cell cell, uint64_t *integer)
{
    char *end = NULL;
    errno = 0;
    *integer = strtoull(cell.text, &end, DECIMAL);
    if (!is_one_of(cell.text[0], "0123456789"))
        return false;
    if (*end == '\0')
        return errno == 0;
    double number = 0;
    if (!qnes_journal_parse_number(cell, &number) || number != floor(number) ||
        number >= (double)UINT64_MAX)
        return false;
    *integer = (uint64_t)number;
    return true;
}

journal_cell qnes_journal_spell_integer(uint64_t integer)
{
    journal_cell cell;
    (void)snprintf(cell.text, sizeof cell.text, "%" PRIu64, integer);
    return cell;
}

/* Returns the digits that it took. */
static int spell_in_locale(double number, int digits, journal_cell *cell)
{
    for (;; digits++) {
        (void)snprintf(cell->text, sizeof cell->text, "%.*g", digits, number);
        if (digits >= DBL_DECIMAL_DIG || strtod(cell->text, NULL) == number)
            return digits;
    }
}

journal_cell qnes_journal_spell_number(double number, int fewest)
{
    journal_cell cell = {"nan"};
    if (isnan(number))
        return cell;
    (void)spell_in_locale(number, fewest, &cell);
    return strchr(cell.text, '.') ? cell : replace(cell, local_point().text, ".");
}

int qnes_journal_digits(double number)
{
    journal_cell cell;
    return spell_in_locale(number, 1, &cell);
}
