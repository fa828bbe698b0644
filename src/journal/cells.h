/* A line of CSV as cells, and cells as numbers, whatever the caller's locale. */
#ifndef QNES_JOURNAL_CELLS_H
#define QNES_JOURNAL_CELLS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A double needs 24 characters at most. The rest is for other programs' longer spellings. */
enum {
    CELL_CAPACITY = 64
};

typedef struct journal_span {
    const char *begin;
    const char *end;
} journal_span;

/* In lower case, without quotes or surrounding spaces. */
typedef struct journal_cell {
    char text[CELL_CAPACITY];
} journal_cell;

/* Takes the first cell off `line`. Past the end of a line, cells are empty. */
journal_cell qnes_journal_take_cell(journal_span *line, char separator);

size_t qnes_journal_count_cells(journal_span line, char separator);

/* Whether a line has nothing but empty cells. */
bool qnes_journal_is_blank(journal_span line);

/* Also takes a whole number that is spelt as 1.0 or 1e+05. */
bool qnes_journal_parse_integer(journal_cell cell, uint64_t *integer);

/* Takes a decimal point or a decimal comma. */
bool qnes_journal_parse_number(journal_cell cell, double *number);

journal_cell qnes_journal_spell_integer(uint64_t integer);

/* Gives text that parses to the very same number, in as few digits as that takes from `fewest`. */
journal_cell qnes_journal_spell_number(double number, int fewest);

/* The significant digits that a number needs. */
int qnes_journal_digits(double number);

#endif
