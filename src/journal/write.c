#include "write.h"

#include "cells.h"
#include "problem.h"

#include <string.h>

size_t qnes_journal_writer_capacity(journal_shape shape)
{
    const size_t signature_and_scalars = (size_t)2 * (1 + SCALARS);
    const size_t vectors = VECTORS * (1 + shape.variables);
    const size_t columns = qnes_journal_check_column(shape) + 1;
    return (signature_and_scalars + vectors + columns) * CELL_CAPACITY;
}

static void put(journal_writer *writer, const char *text)
{
    const size_t length = strlen(text);
    memcpy(writer->text + writer->length, text, length);
    writer->length += length;
}

static void put_cell(journal_writer *writer, const char *text)
{
    put(writer, text);
    writer->text[writer->length++] = writer->dialect.separator;
}

static void end_line(journal_writer *writer)
{
    writer->length--; /* the last cell's separator */
    put(writer, writer->dialect.line_end);
}

static void put_key(journal_writer *writer, const char *key)
{
    put(writer, "# ");
    put_cell(writer, key);
}

static void put_vector(journal_writer *writer, const journal_problem *problem, int vector)
{
    put_key(writer, qnes_journal_vector_keys[vector]);
    for (size_t i = 0; i < problem->scalars[SCALAR_VARIABLES]; i++) {
        const double entry = qnes_journal_vector_entry(problem, vector, i);
        const bool blank = qnes_journal_same_number(entry, qnes_journal_blanks[vector]);
        put_cell(writer, blank ? "" : qnes_journal_spell_number(entry).text);
    }
    end_line(writer);
}

static void put_column_names(journal_writer *writer, journal_shape shape)
{
    for (size_t column = 0; column <= qnes_journal_check_column(shape); column++) {
        journal_cell name;
        qnes_journal_column_name(column, shape, name.text, sizeof name.text);
        put_cell(writer, name.text);
    }
    end_line(writer);
}

void qnes_journal_write_header(journal_writer *writer, const journal_problem *problem)
{
    const journal_shape shape = qnes_journal_shape(problem);
    const uint64_t version = shape.constraints > 0 ? CONSTRAINED_VERSION : PLAIN_VERSION;
    writer->length = 0;
    put_cell(writer, JOURNAL_SIGNATURE);
    put_cell(writer, qnes_journal_spell_integer(version).text);
    end_line(writer);
    for (int scalar = 0; scalar < qnes_journal_scalars_in(version); scalar++) {
        put_key(writer, qnes_journal_scalar_keys[scalar]);
        put_cell(writer, qnes_journal_spell_integer(problem->scalars[scalar]).text);
        end_line(writer);
    }
    for (int vector = 0; vector < VECTORS; vector++)
        put_vector(writer, problem, vector);
    put_column_names(writer, shape);
}

void qnes_journal_write_entry(journal_writer *writer, const journal_entry *entry,
                              journal_shape shape)
{
    writer->length = 0;
    put_cell(writer, qnes_journal_spell_integer(entry->leg).text);
    put_cell(writer, qnes_journal_spell_integer(entry->evaluation).text);
    put_cell(writer, entry->phase);
    put_cell(writer, qnes_journal_spell_number(entry->step_size).text);
    put_cell(writer, qnes_journal_spell_number(entry->value).text);
    for (size_t i = 0; i < shape.variables; i++)
        put_cell(writer, qnes_journal_spell_number(entry->point[i]).text);
    for (size_t i = 0; i < shape.constraints; i++)
        put_cell(writer, qnes_journal_spell_number(entry->constraints[i]).text);
    char check[CHECK_LENGTH + 1];
    qnes_journal_check(entry, shape, check);
    put_cell(writer, check);
    end_line(writer);
}
