#include "row.h"

#include <string.h>

static double *place_of(journal_column column, journal_shape shape, journal_row *row)
{
    switch (column.kind) {
    case KIND_STEP_SIZE:
        return &row->entry.step_size;
    case KIND_VALUE:
        return &row->entry.value;
    case KIND_VARIABLE:
        return &row->numbers[column.index];
    case KIND_CONSTRAINT:
        return &row->numbers[shape.variables + column.index];
    default:
        return &row->residuals[column.index];
    }
}

/* For NaN, pandas writes nothing, R writes NA, and a spreadsheet #N/A. */
static bool parse_result(journal_cell cell, double *number)
{
    *number = NAN;
    return cell.text[0] == '\0' || strcmp(cell.text, "na") == 0 || strcmp(cell.text, "#n/a") == 0 ||
           qnes_journal_parse_number(cell, number);
}

/* Gives NULL, or else what the cell should have been. */
static const char *parse_cell(journal_cell cell, journal_column column, journal_shape shape,
                              journal_row *row)
{
    journal_entry *entry = &row->entry;
    switch (column.kind) {
    case KIND_FOREIGN:
        return NULL;
    case KIND_LEG:
        return qnes_journal_parse_integer(cell, &entry->leg) && entry->leg >= FIRST_LEG ? NULL
                                                                                        : "a leg";
    case KIND_EVALUATION:
        return qnes_journal_parse_integer(cell, &entry->evaluation) ? NULL : "an integer";
    case KIND_PHASE:
        memcpy(entry->phase, cell.text, PHASE_CAPACITY);
        return strlen(cell.text) < PHASE_CAPACITY ? NULL : "a phase";
    case KIND_CHECK:
        row->has_check = strlen(cell.text) >= CHECK_LENGTH;
        return cell.text[0] == '\0' || cell.text[0] == 'h' ? NULL : "a check";
    default:
        row->has_decimal_comma |= strchr(cell.text, ',') != NULL;
        return (column.kind == KIND_VARIABLE ? qnes_journal_parse_number
                                             : parse_result)(cell, place_of(column, shape, row))
                   ? NULL
                   : "a number";
    }
}

qnes_status qnes_journal_parse_row(const journal_lines *lines, const journal_header *header,
                                   journal_row *row)
{
    const journal_layout *layout = &header->layout;
    journal_entry *entry = &row->entry;
    *entry = (journal_entry){.point = row->numbers,
                             .constraints = row->numbers + header->shape.variables,
                             .residuals = row->residuals,
                             .offset = lines->offset,
                             .line_number = lines->number};
    journal_span line = lines->line;
    journal_cell check = {""};
    const size_t cells = qnes_journal_count_cells(line, layout->separator);
    for (size_t i = 0; i < layout->count; i++) {
        const journal_column column = layout->columns[i];
        const journal_cell cell = qnes_journal_take_cell(&line, layout->separator);
        const bool is_missing = i >= cells && column.kind < KIND_CHECK;
        const char *expected = is_missing ? "a cell" : parse_cell(cell, column, header->shape, row);
        if (expected) { /* any beginning of an integer is one */
            row->stops_short = qnes_journal_is_blank(line) &&
                               (column.kind > KIND_EVALUATION || cell.text[0] == '\0');
            return qnes_journal_unexpected(lines, cell, expected);
        }
        if (column.kind == KIND_CHECK)
            check = cell;
    }
    entry->is_changed = strcmp(check.text, qnes_journal_check(entry, header->shape).text) != 0;
    entry->projection = qnes_journal_project(row->residuals, header->shape.residuals);
    return QNES_OK;
}

void qnes_journal_allow_for_row_names(journal_span line, journal_layout *layout)
{
    if (qnes_journal_count_cells(line, layout->separator) != layout->count + 1)
        return;
    for (size_t i = 0; layout->columns[i].kind != KIND_CHECK; i++)
        (void)qnes_journal_take_cell(&line, layout->separator);
    const journal_cell under_check = qnes_journal_take_cell(&line, layout->separator);
    const journal_cell next = qnes_journal_take_cell(&line, layout->separator);
    if (under_check.text[0] == 'h' || next.text[0] != 'h')
        return;
    memmove(layout->columns + 1, layout->columns, layout->count++ * sizeof *layout->columns);
    layout->columns[0].kind = KIND_FOREIGN;
}
