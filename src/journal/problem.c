#include "problem.h"

#include "cells.h"

journal_problem qnes_journal_problem(const qnes_settings *settings, bool maximize)
{
    return (journal_problem){
        .scalars = {[SCALAR_VARIABLES] = settings->n,
                    [SCALAR_MAXIMIZE] = maximize,
                    [SCALAR_VARIANT] = (uint64_t)settings->variant,
                    [SCALAR_RESTARTS] = settings->restarts != 0,
                    [SCALAR_POPULATION] = settings->population,
                    [SCALAR_SEED] = settings->seed,
                    [SCALAR_WORKERS] = settings->workers ? settings->workers : 1,
                    [SCALAR_INEQUALITIES] = settings->inequalities,
                    [SCALAR_EQUALITIES] = settings->equalities},
        .vectors = {[VECTOR_START] = settings->start,
                    [VECTOR_STEP] = settings->step,
                    [VECTOR_LOWER] = settings->lower,
                    [VECTOR_UPPER] = settings->upper},
    };
}

double qnes_journal_vector_entry(const journal_problem *problem, int vector, size_t index)
{
    const double *entries = problem->vectors[vector];
    return entries ? entries[index] : qnes_journal_blanks[vector];
}

bool qnes_journal_same_number(double left, double right)
{
    return left == right || (isnan(left) && isnan(right));
}

static journal_cell spell_setting(double number)
{
    return isnan(number) ? (journal_cell){"not set"} : qnes_journal_spell_number(number);
}

#define ANOTHER_PROBLEM(SETTING)                                                                   \
    "belongs to another problem: " SETTING " is %s in the file and %s in this run. "               \
    "Use the file's settings, or another file"

static qnes_status match_vector(const journal_problem *stored, const journal_problem *wanted,
                                int vector, journal_report report)
{
    for (size_t i = 0; i < wanted->scalars[SCALAR_VARIABLES]; i++) {
        const double there = qnes_journal_vector_entry(stored, vector, i);
        const double here = qnes_journal_vector_entry(wanted, vector, i);
        if (!qnes_journal_same_number(there, here))
            return qnes_journal_fail(report, ANOTHER_PROBLEM("\"%s\" of x%zu"),
                                     qnes_journal_vector_keys[vector], i + 1,
                                     spell_setting(there).text, spell_setting(here).text);
    }
    return QNES_OK;
}

qnes_status qnes_journal_match_problem(const journal_problem *stored, const journal_problem *wanted,
                                       journal_report report)
{
    for (int scalar = 0; scalar < SCALARS; scalar++)
        if (scalar != SCALAR_WORKERS && stored->scalars[scalar] != wanted->scalars[scalar])
            return qnes_journal_fail(report, ANOTHER_PROBLEM("\"%s\""),
                                     qnes_journal_scalar_keys[scalar],
                                     qnes_journal_spell_integer(stored->scalars[scalar]).text,
                                     qnes_journal_spell_integer(wanted->scalars[scalar]).text);
    qnes_status status = QNES_OK;
    for (int vector = 0; vector < VECTORS && status == QNES_OK; vector++)
        status = match_vector(stored, wanted, vector, report);
    return status;
}
