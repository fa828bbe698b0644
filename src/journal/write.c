#include "write.h"

#include "problem.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

static const journal_layout OWN_LAYOUT = {.separator = ',', .line_end = "\n"};

static void put(journal_text *text, const char *letters)
{
    const size_t length = strlen(letters);
    if (text->length + length >= text->capacity) {
        const size_t capacity = 2 * (text->capacity + CELL_CAPACITY);
        char *larger = realloc(text->letters, capacity);
        if (!larger) {
            text->is_incomplete = true;
            return;
        }
        text->letters = larger;
        text->capacity = capacity;
    }
    memcpy(text->letters + text->length, letters, length);
    text->length += length;
}

/* Puts a cell that is not the first of its line. */
static void put_next(journal_text *text, char separator, journal_cell cell)
{
    put(text, (char[]){separator, '\0'});
    put(text, cell.text);
}

static void put_key(journal_text *text, const char *key)
{
    put(text, "# ");
    put(text, key);
}

static void put_scalar(journal_text *text, const char *key, uint64_t scalar)
{
    put_key(text, key);
    put_next(text, OWN_LAYOUT.separator, qnes_journal_spell_integer(scalar));
    put(text, OWN_LAYOUT.line_end);
}

void qnes_journal_write_vector(journal_text *text, const journal_layout *layout,
                               const journal_problem *problem, int vector)
{
    put_key(text, qnes_journal_vector_keys[vector]);
    for (size_t i = 0; i < problem->scalars[SCALAR_VARIABLES]; i++) {
        const double entry = problem->vectors[vector][i];
        const bool blank = qnes_journal_same_number(entry, qnes_journal_blanks[vector]);
        put_next(text, layout->separator,
                 blank ? (journal_cell){""} : qnes_journal_spell_number(entry, DBL_DIG));
    }
    put(text, layout->line_end);
}

void qnes_journal_write_header(journal_text *text, const journal_problem *problem)
{
    const journal_shape shape = qnes_journal_shape(problem);
    const uint64_t version = shape.residuals > 0     ? RESIDUAL_VERSION
                             : shape.constraints > 0 ? CONSTRAINED_VERSION
                                                     : PLAIN_VERSION;
    put_scalar(text, JOURNAL_SIGNATURE, version);
    for (int scalar = 0; scalar < qnes_journal_scalars_in(version); scalar++)
        put_scalar(text, qnes_journal_scalar_keys[scalar], problem->scalars[scalar]);
    for (int vector = 0; vector < VECTORS; vector++)
        qnes_journal_write_vector(text, &OWN_LAYOUT, problem, vector);
    put(text, qnes_journal_column_name((journal_column){KIND_LEG, 0}).text);
    for (journal_kind kind = KIND_LEG + 1; kind < KINDS; kind++)
        for (uint32_t i = 0; i < qnes_journal_cells_of(kind, shape); i++)
            put_next(text, OWN_LAYOUT.separator,
                     qnes_journal_column_name((journal_column){kind, i}));
    put(text, OWN_LAYOUT.line_end);
}

static journal_cell spell_cell(const journal_entry *entry, journal_column column,
                               journal_shape shape)
{
    journal_cell cell = {""};
    switch (column.kind) {
    case KIND_LEG:
        return qnes_journal_spell_integer(entry->leg);
    case KIND_EVALUATION:
        return qnes_journal_spell_integer(entry->evaluation);
    case KIND_PHASE:
        memcpy(cell.text, entry->phase, PHASE_CAPACITY);
        return cell;
    case KIND_STEP_SIZE:
        return qnes_journal_spell_number(entry->step_size, DBL_DIG);
    case KIND_VALUE:
        return qnes_journal_spell_number(entry->value, DBL_DIG);
    case KIND_VARIABLE:
        return qnes_journal_spell_number(entry->point[column.index], DBL_DIG);
    case KIND_CONSTRAINT:
        return qnes_journal_spell_number(entry->constraints[column.index], DBL_DIG);
    case KIND_RESIDUAL: /* there are too many to try fewer digits first */
        return qnes_journal_spell_number(entry->residuals[column.index], DBL_DECIMAL_DIG);
    case KIND_CHECK:
        return qnes_journal_check(entry, shape);
    default:
        return cell;
    }
}

void qnes_journal_write_entry(journal_text *text, const journal_layout *layout,
                              const journal_entry *entry, journal_shape shape)
{
    for (size_t i = 0; i < layout->count; i++) {
        journal_cell cell = spell_cell(entry, layout->columns[i], shape);
        char *point = strchr(cell.text, '.');
        if (point && layout->has_decimal_comma && layout->separator != ',')
            *point = ',';
        if (i == 0)
            put(text, cell.text);
        else
            put_next(text, layout->separator, cell);
    }
    put(text, layout->line_end);
}
