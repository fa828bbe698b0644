#include "parse.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define UTF8_BYTE_ORDER_MARK "\xEF\xBB\xBF"
#define RESTORE_HINT                                                                               \
    "Was it edited, or saved by a spreadsheet, which rounds numbers? "                             \
    "Go back to the file that the run wrote"

typedef struct journal_parser {
    journal_span rest; /* the text after the current line */
    journal_span line; /* the cells of the current line that have not been taken */
    size_t line_number;
    uint64_t version;
    journal_shape shape;
    bool skips_notes; /* past the settings, a line that begins with # is a note */
    journal_contents *contents;
    journal_report report;
} journal_parser;

static size_t length_of(journal_span span)
{
    return (size_t)(span.end - span.begin);
}

static journal_cell take_cell(journal_parser *parser)
{
    return qnes_journal_take_cell(&parser->line, parser->contents->dialect.separator);
}

static bool is_note(journal_parser copy)
{
    return copy.skips_notes && take_cell(&copy).text[0] == '#';
}

/* Moves to the next line that says something. */
static bool next_line(journal_parser *parser)
{
    while (length_of(parser->rest) > 0) {
        parser->line = qnes_journal_take_line(&parser->rest);
        parser->line_number++;
        if (!qnes_journal_is_blank(parser->line) && !is_note(*parser))
            return true;
    }
    parser->line = parser->rest;
    return false;
}

static qnes_status unexpected(const journal_parser *parser, journal_cell found,
                              const char *expected)
{
    return qnes_journal_fail(parser->report, "line %zu has \"%s\" in place of %s. " RESTORE_HINT,
                             parser->line_number, found.text, expected);
}

static qnes_status take_integer(journal_parser *parser, uint64_t *integer)
{
    const journal_cell cell = take_cell(parser);
    return qnes_journal_parse_integer(cell, integer) ? QNES_OK
                                                     : unexpected(parser, cell, "an integer");
}

static qnes_status to_number(const journal_parser *parser, journal_cell cell, double *number)
{
    return qnes_journal_parse_number(cell, number) ? QNES_OK : unexpected(parser, cell, "a number");
}

static qnes_status take_word(journal_parser *parser, const char *word)
{
    const journal_cell cell = take_cell(parser);
    if (strcmp(cell.text, word) == 0)
        return QNES_OK;
    return qnes_journal_fail(parser->report, "line %zu has \"%s\" in place of \"%s\"",
                             parser->line_number, cell.text, word);
}

static qnes_status take_line_end(journal_parser *parser)
{
    if (qnes_journal_is_blank(parser->line))
        return QNES_OK;
    return qnes_journal_fail(parser->report, "line %zu has too many cells", parser->line_number);
}

/* The header */

/* Of the marks of UTF-16 and UTF-32, one shows in the first two bytes. */
static bool is_wide(journal_span text)
{
    return length_of(text) >= 2 &&
           (memchr(text.begin, '\0', 2) || memcmp(text.begin, "\xFF\xFE", 2) == 0 ||
            memcmp(text.begin, "\xFE\xFF", 2) == 0);
}

/* How the current line is punctuated, which holds for the lines after it too. */
static journal_dialect detect_dialect(const journal_parser *parser)
{
    journal_dialect dialect = JOURNAL_DIALECT_INIT;
    for (const char *separator = "\t;,"; *separator; separator++)
        if (memchr(parser->line.begin, *separator, length_of(parser->line)))
            dialect.separator = *separator;
    if (parser->line.end < parser->rest.begin && *parser->line.end == '\r')
        dialect.line_end = parser->rest.begin[-1] == '\n' ? "\r\n" : "\r";
    return dialect;
}

static qnes_status parse_signature(journal_parser *parser)
{
    const size_t mark = strlen(UTF8_BYTE_ORDER_MARK);
    if (is_wide(parser->rest))
        return qnes_journal_fail(parser->report, "is UTF-16, UTF-32 or not text. Save it as UTF-8");
    if (length_of(parser->rest) >= mark && !memcmp(parser->rest.begin, UTF8_BYTE_ORDER_MARK, mark))
        parser->rest.begin += mark;
    (void)next_line(parser);
    parser->contents->dialect = detect_dialect(parser);
    if (strcmp(take_cell(parser).text, JOURNAL_SIGNATURE) != 0 ||
        !qnes_journal_parse_integer(take_cell(parser), &parser->version) || parser->version == 0)
        return qnes_journal_fail(parser->report, "is not a journal: it does not begin with \"%s\"",
                                 JOURNAL_SIGNATURE);
    if (parser->version > CONSTRAINED_VERSION)
        return qnes_journal_fail(parser->report,
                                 "has format %" PRIu64 ", which needs a later release of QN-ES",
                                 parser->version);
    return QNES_OK;
}

static qnes_status take_key(journal_parser *parser, const char *key)
{
    journal_cell word;
    (void)snprintf(word.text, sizeof word.text, "# %s", key);
    (void)next_line(parser);
    return take_word(parser, word.text);
}

static qnes_status parse_scalars(journal_parser *parser)
{
    uint64_t *scalars = parser->contents->problem.scalars;
    for (int scalar = 0; scalar < qnes_journal_scalars_in(parser->version); scalar++)
        if (take_key(parser, qnes_journal_scalar_keys[scalar]) ||
            take_integer(parser, &scalars[scalar]) || take_line_end(parser))
            return QNES_JOURNAL_ERROR;
    if (scalars[SCALAR_VARIABLES] > QNES_MAX_DIMENSION)
        return qnes_journal_fail(parser->report, "has more than %d variables", QNES_MAX_DIMENSION);
    if (scalars[SCALAR_INEQUALITIES] > QNES_MAX_CONSTRAINTS ||
        scalars[SCALAR_EQUALITIES] > QNES_MAX_CONSTRAINTS - scalars[SCALAR_INEQUALITIES])
        return qnes_journal_fail(parser->report, "has more than %d constraints",
                                 QNES_MAX_CONSTRAINTS);
    parser->shape = parser->contents->shape = qnes_journal_shape(&parser->contents->problem);
    return QNES_OK;
}

static qnes_status parse_vector(journal_parser *parser, int vector)
{
    double *entries = parser->contents->numbers + (size_t)vector * parser->shape.variables;
    parser->contents->problem.vectors[vector] = entries;
    qnes_status status = take_key(parser, qnes_journal_vector_keys[vector]);
    for (size_t i = 0; i < parser->shape.variables && status == QNES_OK; i++) {
        const journal_cell cell = take_cell(parser);
        entries[i] = qnes_journal_blanks[vector];
        if (cell.text[0] != '\0')
            status = to_number(parser, cell, &entries[i]);
    }
    return status == QNES_OK ? take_line_end(parser) : status;
}

static qnes_status parse_column_names(journal_parser *parser)
{
    qnes_status status = QNES_OK;
    parser->skips_notes = true;
    (void)next_line(parser);
    parser->contents->dialect = detect_dialect(parser);
    for (size_t column = 0; column <= qnes_journal_check_column(parser->shape) && status == QNES_OK;
         column++) {
        journal_cell name;
        qnes_journal_column_name(column, parser->shape, name.text, sizeof name.text);
        status = take_word(parser, name.text);
    }
    return status == QNES_OK ? take_line_end(parser) : status;
}

/* The rows */

/* A torn row is the last one, begins as a row does, and stops before its check is complete. It is
 * not known by a missing line end, which editors both add and remove. */
static bool is_torn(journal_parser copy)
{
    uint64_t leg = 0;
    if (!qnes_journal_parse_integer(take_cell(&copy), &leg))
        return false;
    for (size_t column = 1; column < qnes_journal_check_column(copy.shape); column++)
        (void)take_cell(&copy);
    return strlen(take_cell(&copy).text) < CHECK_LENGTH && !next_line(&copy);
}

static qnes_status take_phase(journal_parser *parser, char phase[PHASE_CAPACITY])
{
    const journal_cell cell = take_cell(parser);
    if (strlen(cell.text) >= PHASE_CAPACITY)
        return unexpected(parser, cell, "a phase");
    memcpy(phase, cell.text, PHASE_CAPACITY);
    return QNES_OK;
}

static qnes_status take_check(journal_parser *parser, const journal_entry *entry)
{
    char check[CHECK_LENGTH + 1];
    qnes_journal_check(entry, parser->shape, check);
    if (strcmp(take_cell(parser).text, check) == 0)
        return take_line_end(parser);
    return qnes_journal_fail(parser->report,
                             "line %zu does not match its check, so it was changed. " RESTORE_HINT,
                             parser->line_number);
}

static size_t numbers_in_row(const journal_parser *parser)
{
    return parser->shape.variables + parser->shape.constraints;
}

static qnes_status parse_entry(journal_parser *parser, journal_entry *entry, double *numbers)
{
    entry->point = numbers;
    entry->constraints = numbers + parser->shape.variables;
    if (take_integer(parser, &entry->leg) || take_integer(parser, &entry->evaluation) ||
        take_phase(parser, entry->phase) ||
        to_number(parser, take_cell(parser), &entry->step_size) ||
        to_number(parser, take_cell(parser), &entry->value))
        return QNES_JOURNAL_ERROR;
    for (size_t i = 0; i < numbers_in_row(parser); i++)
        if (to_number(parser, take_cell(parser), &numbers[i]))
            return QNES_JOURNAL_ERROR;
    return take_check(parser, entry);
}

/* Only a line with a character for each cell can be a row. This keeps the memory in proportion
 * to the file, whatever its header claims. */
static size_t count_possible_rows(journal_parser copy)
{
    size_t count = 0;
    while (next_line(&copy))
        count += length_of(copy.line) > qnes_journal_check_column(copy.shape);
    return count;
}

static qnes_status allocate(journal_parser *parser)
{
    journal_contents *contents = parser->contents;
    const size_t rows = count_possible_rows(*parser) + 1; /* and one that fails to parse */
    contents->entries = calloc(rows, sizeof *contents->entries);
    contents->numbers =
        calloc((VECTORS + rows) * numbers_in_row(parser) + 1, sizeof *contents->numbers);
    if (!contents->entries || !contents->numbers)
        return qnes_journal_fail_with(parser->report, QNES_OUT_OF_MEMORY);
    return QNES_OK;
}

/* Leaves the parser's line at a torn row, or else at the end of the text. */
static qnes_status parse_entries(journal_parser *parser)
{
    journal_contents *contents = parser->contents;
    for (; next_line(parser) && !is_torn(*parser); contents->count++) {
        double *numbers = contents->numbers + (VECTORS + contents->count) * numbers_in_row(parser);
        if (parse_entry(parser, &contents->entries[contents->count], numbers))
            return QNES_JOURNAL_ERROR;
    }
    return QNES_OK;
}

static qnes_status sort_entries(journal_contents *contents, journal_report report)
{
    journal_entry *entries = contents->entries;
    qsort(entries, contents->count, sizeof *entries, qnes_journal_compare_entries);
    for (size_t i = 1; i < contents->count; i++)
        if (qnes_journal_compare_entries(&entries[i - 1], &entries[i]) == 0)
            return qnes_journal_fail(report, "has two rows for evaluation %" PRIu64 ". Delete one",
                                     entries[i].evaluation);
    return QNES_OK;
}

qnes_status qnes_journal_parse(journal_span text, journal_contents *contents, journal_report report)
{
    while (length_of(text) > 0 && text.end[-1] == '\0') /* as a power cut can leave them */
        text.end--;
    journal_parser parser = {.rest = text, .contents = contents, .report = report};
    if (parse_signature(&parser) || parse_scalars(&parser))
        return QNES_JOURNAL_ERROR;
    qnes_status status = allocate(&parser);
    for (int vector = 0; vector < VECTORS && status == QNES_OK; vector++)
        status = parse_vector(&parser, vector);
    if (status != QNES_OK)
        return status;
    if (parse_column_names(&parser) || parse_entries(&parser))
        return QNES_JOURNAL_ERROR;
    contents->whole_length = (size_t)(parser.line.begin - text.begin);
    return sort_entries(contents, report);
}

qnes_status qnes_journal_load_contents(journal_file *file, journal_contents *contents,
                                       journal_report report)
{
    char *text = NULL;
    qnes_status status = qnes_journal_load(file, &text, report);
    if (status == QNES_OK)
        status = qnes_journal_parse((journal_span){text, text + file->length}, contents, report);
    free(text);
    return status;
}

void qnes_journal_free_contents(journal_contents *contents)
{
    free(contents->entries);
    free(contents->numbers);
    *contents = (journal_contents){0};
}
