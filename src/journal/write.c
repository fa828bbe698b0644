#include "write.h"

#include "cells.h"
#include "problem.h"

#include <string.h>

size_t qnes_journal_writer_capacity(size_t n)
{
    const size_t signature_and_scalars = (size_t)2 * (1 + SCALARS);
    const size_t vectors = VECTORS * (1 + n);
    const size_t columns = LEADING_COLUMNS + n + 1;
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

static void put_column_names(journal_writer *writer, size_t n)
{
    for (size_t column = 0; column <= LEADING_COLUMNS + n; column++) {
        journal_cell name;
        qnes_journal_column_name(column, n, name.text, sizeof name.text);
        put_cell(writer, name.text);
    }
    end_line(writer);
}

void qnes_journal_write_header(journal_writer *writer, const journal_problem *problem)
{
    writer->length = 0;
    put_cell(writer, JOURNAL_SIGNATURE);
    put_cell(writer, qnes_journal_spell_integer(JOURNAL_VERSION).text);
    end_line(writer);
    for (int scalar = 0; scalar < SCALARS; scalar++) {
        put_key(writer, qnes_journal_scalar_keys[scalar]);
        put_cell(writer, qnes_journal_spell_integer(problem->scalars[scalar]).text);
        end_line(writer);
    }
    for (int vector = 0; vector < VECTORS; vector++)
        put_vector(writer, problem, vector);
    put_column_names(writer, problem->scalars[SCALAR_VARIABLES]);
}

void qnes_journal_write_entry(journal_writer *writer, const journal_entry *entry, size_t n)
{
    writer->length = 0;
    put_cell(writer, qnes_journal_spell_integer(entry->leg).text);
    put_cell(writer, qnes_journal_spell_integer(entry->evaluation).text);
    put_cell(writer, entry->phase);
    put_cell(writer, qnes_journal_spell_number(entry->step_size).text);
    put_cell(writer, qnes_journal_spell_number(entry->value).text);
    for (size_t i = 0; i < n; i++)
        put_cell(writer, qnes_journal_spell_number(entry->point[i]).text);
    char check[CHECK_LENGTH + 1];
    qnes_journal_check(entry, n, check);
    put_cell(writer, check);
    end_line(writer);
}
