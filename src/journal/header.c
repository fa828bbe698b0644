#include "header.h"

#include "problem.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static const char UTF8_BYTE_ORDER_MARK[] = "\xEF\xBB\xBF";

/* The space is R's, in write.table. */
static const char SEPARATORS[] = ",;\t ";

/* A title may have one or two of the columns' names in it. */
enum {
    TELLING_NAMES = 3
};

/* The settings. Each line is "# key", and cells. One that does not parse is a note. */

typedef struct keyed_line {
    journal_cell key; /* with its # */
    journal_span cells;
    char separator;
} keyed_line;

static keyed_line split_key(journal_span line)
{
    const char *at = line.begin;
    while (at < line.end && *at != ',' && *at != ';' && *at != '\t')
        at++;
    keyed_line keyed = {.cells = line, .separator = (char)(at < line.end ? *at : ',')};
    keyed.key = qnes_journal_take_cell(&keyed.cells, keyed.separator);
    return keyed;
}

static bool has_key(const keyed_line *line, const char *key)
{
    return strncmp(line->key.text, "# ", 2) == 0 && strcmp(line->key.text + 2, key) == 0;
}

static bool has_integer(keyed_line line, const char *key, uint64_t *integer)
{
    return has_key(&line, key) &&
           qnes_journal_parse_integer(qnes_journal_take_cell(&line.cells, line.separator), integer);
}

static void parse_vector(keyed_line line, int vector, journal_problem *problem)
{
    const uint64_t count = problem->scalars[SCALAR_VARIABLES];
    const bool fits = problem->has_scalar[SCALAR_VARIABLES] && count <= QNES_MAX_DIMENSION;
    double *entries = fits ? calloc((size_t)count + 1, sizeof *entries) : NULL;
    for (size_t i = 0; entries && i < count; i++) {
        const journal_cell cell = qnes_journal_take_cell(&line.cells, line.separator);
        entries[i] = qnes_journal_blanks[vector];
        if (cell.text[0] != '\0' && !qnes_journal_parse_number(cell, &entries[i])) {
            free(entries);
            return;
        }
    }
    free(problem->vectors[vector]);
    problem->vectors[vector] = entries;
}

bool qnes_journal_parse_note(const journal_lines *lines, journal_problem *problem)
{
    const keyed_line line = split_key(lines->line);
    for (int vector = 0; vector < VECTORS; vector++)
        if (has_key(&line, qnes_journal_vector_keys[vector]))
            parse_vector(line, vector, problem);
    return line.key.text[0] == '#';
}

static qnes_status parse_setting(const journal_lines *lines, journal_problem *problem)
{
    const keyed_line line = split_key(lines->line);
    uint64_t integer = 0;
    for (int scalar = 0; scalar < SCALARS; scalar++) {
        if (!problem->has_scalar[scalar] &&
            has_integer(line, qnes_journal_scalar_keys[scalar], &integer)) {
            problem->scalars[scalar] = integer;
            problem->has_scalar[scalar] = true;
        }
    }
    (void)qnes_journal_parse_note(lines, problem);
    if (!has_integer(line, JOURNAL_SIGNATURE, &integer))
        return QNES_OK;
    for (int scalar = qnes_journal_scalars_in(integer); scalar < SCALARS; scalar++)
        problem->has_scalar[scalar] = true;
    if (integer <= RESIDUAL_VERSION)
        return QNES_OK;
    return qnes_journal_fail(
        lines->report, "has format %" PRIu64 ", which needs a later release of QN-ES", integer);
}

/* The columns */

static bool names_columns(journal_span line, char separator)
{
    int names = 0;
    while (line.begin < line.end && names < TELLING_NAMES)
        names +=
            qnes_journal_named_column(qnes_journal_take_cell(&line, separator)).kind <= KIND_VALUE;
    return names == TELLING_NAMES;
}

/* 0 unless the line names the columns. A note never does so in words between spaces. */
static char find_separator(journal_span line)
{
    for (const char *separator = SEPARATORS; *separator; separator++)
        if (names_columns(line, *separator) && !(*separator == ' ' && *line.begin == '#'))
            return *separator;
    return '\0';
}

/* How often each of the first columns of a kind stands in the file, or NULL. */
static size_t *count_columns(const journal_layout *layout, journal_kind kind)
{
    size_t *counts = calloc(layout->count + 1, sizeof *counts);
    for (size_t i = 0; counts && i < layout->count; i++)
        if (layout->columns[i].kind == kind && layout->columns[i].index < layout->count)
            counts[layout->columns[i].index]++;
    return counts;
}

/* A series has the length that the settings give it, or else ends where a number is missing. A
 * column beyond that, such as r2 for a fit's quality, is somebody else's. */
static qnes_status settle_columns(journal_layout *layout, journal_kind kind, bool is_known,
                                  uint64_t *length, journal_report report)
{
    size_t *counts = count_columns(layout, kind);
    if (!counts)
        return qnes_journal_fail_with(report, QNES_OUT_OF_MEMORY);
    uint32_t found = 0;
    while (counts[found] == 1 && (!is_known || found < *length))
        found++;
    const size_t next = counts[found];
    free(counts);
    if (is_known ? found < *length : next > 1)
        return qnes_journal_fail(report, "has %s column \"%s\"", next > 1 ? "more than one" : "no",
                                 qnes_journal_column_name((journal_column){kind, found}).text);
    *length = found;
    for (size_t i = 0; i < layout->count; i++)
        if (layout->columns[i].kind == kind && layout->columns[i].index >= found)
            layout->columns[i].kind = KIND_FOREIGN;
    return QNES_OK;
}

static qnes_status settle_shape(journal_header *header, journal_report report)
{
    uint64_t *scalars = header->problem.scalars;
    bool *has = header->problem.has_scalar;
    uint64_t lengths[KINDS];
    bool is_known[KINDS];
    for (journal_kind kind = 0; kind < KINDS; kind++) {
        lengths[kind] = 1;
        is_known[kind] = true;
    }
    lengths[KIND_VARIABLE] = scalars[SCALAR_VARIABLES];
    is_known[KIND_VARIABLE] = has[SCALAR_VARIABLES];
    lengths[KIND_CONSTRAINT] = scalars[SCALAR_INEQUALITIES] + scalars[SCALAR_EQUALITIES];
    is_known[KIND_CONSTRAINT] = has[SCALAR_INEQUALITIES] && has[SCALAR_EQUALITIES];
    lengths[KIND_RESIDUAL] = scalars[SCALAR_RESIDUALS];
    is_known[KIND_RESIDUAL] = has[SCALAR_RESIDUALS];
    qnes_status status = QNES_OK;
    for (journal_kind kind = 0; kind < KINDS && status == QNES_OK; kind++)
        status = settle_columns(&header->layout, kind, is_known[kind], &lengths[kind], report);
    header->shape =
        (journal_shape){(size_t)lengths[KIND_VARIABLE], (size_t)lengths[KIND_CONSTRAINT],
                        (size_t)lengths[KIND_RESIDUAL]};
    if (status == QNES_OK && scalars[SCALAR_EQUALITIES] > header->shape.constraints)
        return qnes_journal_fail(report, "has fewer columns of constraints than equalities");
    return status;
}

static qnes_status parse_columns(const journal_lines *lines, char separator, journal_header *header)
{
    journal_span line = lines->line;
    const size_t count = qnes_journal_count_cells(line, separator);
    journal_column *columns = calloc(count + 1, sizeof *columns); /* and one for row names */
    if (!columns)
        return qnes_journal_fail_with(lines->report, QNES_OUT_OF_MEMORY);
    for (size_t i = 0; i < count; i++)
        columns[i] = qnes_journal_named_column(qnes_journal_take_cell(&line, separator));
    header->layout = (journal_layout){.separator = separator,
                                      .line_end = *lines->line_end ? lines->line_end : "\n",
                                      .columns = columns,
                                      .count = count};
    return settle_shape(header, lines->report);
}

/* The whole */

/* Of the marks of UTF-16 and UTF-32, one shows in the first two bytes. */
static qnes_status skip_byte_order_mark(journal_lines *lines)
{
    journal_span *line = &lines->line;
    const size_t length = (size_t)(line->end - line->begin);
    if (length >= 2 && (memchr(line->begin, '\0', 2) || memcmp(line->begin, "\xFF\xFE", 2) == 0 ||
                        memcmp(line->begin, "\xFE\xFF", 2) == 0))
        return qnes_journal_fail(lines->report, "is UTF-16, UTF-32 or not text. Save it as UTF-8");
    const size_t mark = strlen(UTF8_BYTE_ORDER_MARK);
    if (length >= mark && memcmp(line->begin, UTF8_BYTE_ORDER_MARK, mark) == 0)
        line->begin += mark;
    return QNES_OK;
}

qnes_status qnes_journal_parse_header(journal_lines *lines, journal_header *header)
{
    while (qnes_journal_next_line(lines)) {
        if (lines->number == 1 && skip_byte_order_mark(lines))
            return QNES_JOURNAL_ERROR;
        const char separator = find_separator(lines->line);
        if (separator)
            return parse_columns(lines, separator, header);
        if (parse_setting(lines, &header->problem))
            return QNES_JOURNAL_ERROR;
    }
    if (lines->status != QNES_OK)
        return lines->status;
    return qnes_journal_fail(lines->report, "is not a journal: no line names the columns leg, "
                                            "evaluation, phase, step_size, value and so on");
}

void qnes_journal_free_header(journal_header *header)
{
    qnes_journal_free_problem(&header->problem);
    free(header->layout.columns);
}
