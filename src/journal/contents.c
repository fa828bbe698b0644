#include "contents.h"

#include "row.h"

#include <inttypes.h>
#include <stdlib.h>

static size_t numbers_in_row(const journal_contents *contents)
{
    return contents->header.shape.variables + contents->header.shape.constraints;
}

/* For one more entry than there are. */
static bool make_room(journal_contents *contents)
{
    if (contents->count < contents->capacity)
        return true;
    contents->capacity = 2 * contents->capacity + 1;
    journal_entry *entries = realloc(contents->entries, contents->capacity * sizeof *entries);
    if (!entries)
        return false;
    contents->entries = entries;
    double *numbers = realloc(
        contents->numbers, (contents->capacity * numbers_in_row(contents) + 1) * sizeof *numbers);
    if (numbers)
        contents->numbers = numbers;
    return numbers != NULL;
}

/* A row that parses may still have lost the end of its last cell. If that is not the check, it
 * shows only in that the row is the first to be changed. */
static bool is_cut_off(const journal_contents *contents, const journal_lines *lines,
                       const journal_row *row)
{
    const journal_layout *layout = &contents->header.layout;
    const journal_kind last = layout->columns[layout->count - 1].kind;
    if (*lines->line_end != '\0' || !row->entry.is_changed)
        return false;
    return !row->has_check || (last < KIND_CHECK && contents->count > 0 &&
                               !contents->entries[contents->count - 1].is_changed);
}

/* An error that a torn row would explain sets *is_torn. */
static qnes_status add_row(journal_contents *contents, const journal_lines *lines, bool *is_torn)
{
    if (!make_room(contents))
        return qnes_journal_fail_with(lines->report, QNES_OUT_OF_MEMORY);
    if (contents->count == 0)
        qnes_journal_allow_for_row_names(lines->line, &contents->header.layout);
    journal_row row = {.numbers = contents->numbers + contents->count * numbers_in_row(contents),
                       .residuals = contents->residuals};
    const qnes_status status = qnes_journal_parse_row(lines, &contents->header, &row);
    *is_torn = status == QNES_OK ? is_cut_off(contents, lines, &row) : row.stops_short;
    if (status == QNES_OK && !*is_torn) {
        contents->header.layout.has_decimal_comma |= row.has_decimal_comma;
        contents->entries[contents->count++] = row.entry;
    }
    return status;
}

/* Only the last row can be torn. It is not known by a missing line end alone, which editors both
 * add and remove. */
static qnes_status parse_rows(journal_lines *lines, journal_contents *contents)
{
    bool is_torn = false;
    for (;;) {
        if (!is_torn) {
            contents->whole_length = lines->next;
            contents->lacks_line_end = *lines->line_end == '\0';
        }
        if (!qnes_journal_next_line(lines))
            return lines->status;
        if (qnes_journal_is_blank(lines->line) ||
            qnes_journal_parse_note(lines, &contents->header.problem))
            continue;
        if (is_torn)
            return QNES_JOURNAL_ERROR; /* as that row has worded it */
        const qnes_status status = add_row(contents, lines, &is_torn);
        if (status != QNES_OK && !is_torn)
            return status;
    }
}

static int compare_entries(const void *left, const void *right)
{
    const journal_entry *first = left;
    const journal_entry *second = right;
    if (first->leg != second->leg)
        return first->leg < second->leg ? -1 : 1;
    return (first->evaluation > second->evaluation) - (first->evaluation < second->evaluation);
}

static qnes_status put_in_order(journal_contents *contents, journal_report report)
{
    journal_entry *entries = contents->entries;
    for (size_t i = 0; i < contents->count; i++) { /* the numbers have moved as they grew */
        entries[i].point = contents->numbers + i * numbers_in_row(contents);
        entries[i].constraints = entries[i].point + contents->header.shape.variables;
        entries[i].residuals = NULL;
    }
    if (contents->count > 0)
        qsort(entries, contents->count, sizeof *entries, compare_entries);
    for (size_t i = 1; i < contents->count; i++)
        if (compare_entries(&entries[i - 1], &entries[i]) == 0)
            return qnes_journal_fail(
                report, "has two rows for evaluation %" PRIu64 ", in lines %zu and %zu. Delete one",
                entries[i].evaluation, entries[i - 1].line_number, entries[i].line_number);
    return QNES_OK;
}

qnes_status qnes_journal_load_contents(const journal_file *file, journal_contents *contents,
                                       journal_report report)
{
    journal_lines lines = {.file = file, .report = report};
    qnes_status status = qnes_journal_parse_header(&lines, &contents->header);
    if (status == QNES_OK) {
        contents->residuals = calloc(contents->header.shape.residuals + 1, sizeof(double));
        status = contents->residuals ? parse_rows(&lines, contents)
                                     : qnes_journal_fail_with(report, QNES_OUT_OF_MEMORY);
    }
    free(lines.buffer);
    return status == QNES_OK ? put_in_order(contents, report) : status;
}

void qnes_journal_free_contents(journal_contents *contents)
{
    qnes_journal_free_header(&contents->header);
    free(contents->entries);
    free(contents->numbers);
    free(contents->residuals);
    *contents = (journal_contents){0};
}

qnes_status qnes_journal_load_residuals(const journal_file *file, const journal_contents *contents,
                                        const journal_entry *entry, double *residuals,
                                        journal_report report)
{
    if (contents->header.shape.residuals == 0)
        return QNES_OK;
    journal_lines lines = {.file = file, .report = report, .next = entry->offset};
    journal_row row = {.numbers = calloc(numbers_in_row(contents) + 1, sizeof(double)),
                       .residuals = residuals};
    const bool is_same = row.numbers && qnes_journal_next_line(&lines) &&
                         qnes_journal_parse_row(&lines, &contents->header, &row) == QNES_OK &&
                         qnes_journal_same_number(row.entry.projection, entry->projection);
    free(lines.buffer);
    free(row.numbers);
    return is_same ? QNES_OK
                   : qnes_journal_fail(report, "line %zu cannot be read a second time",
                                       entry->line_number);
}
