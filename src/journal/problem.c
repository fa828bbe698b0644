#include "problem.h"

#include <float.h>
#include <inttypes.h>
#include <stdlib.h>

#define DIFFERS(FORMAT) " is " FORMAT " in the file and " FORMAT " in this run"

bool qnes_journal_make_problem(const qnes_settings *settings, bool maximize,
                               journal_problem *problem)
{
    *problem =
        (journal_problem){.scalars = {[SCALAR_VARIABLES] = settings->n,
                                      [SCALAR_MAXIMIZE] = maximize,
                                      [SCALAR_VARIANT] = (uint64_t)settings->variant,
                                      [SCALAR_RESTARTS] = settings->restarts != 0,
                                      [SCALAR_POPULATION] = settings->population,
                                      [SCALAR_SEED] = settings->seed,
                                      [SCALAR_WORKERS] = settings->workers ? settings->workers : 1,
                                      [SCALAR_INEQUALITIES] = settings->inequalities,
                                      [SCALAR_EQUALITIES] = settings->equalities,
                                      [SCALAR_RESIDUALS] = settings->residuals}};
    const double *const given[VECTORS] = {settings->start, settings->step, settings->lower,
                                          settings->upper};
    for (int vector = 0; vector < VECTORS; vector++) {
        double *entries = problem->vectors[vector] = calloc(settings->n + 1, sizeof *entries);
        if (!entries)
            return false;
        for (size_t i = 0; i < settings->n; i++)
            entries[i] = given[vector] ? given[vector][i] : qnes_journal_blanks[vector];
    }
    return true;
}

void qnes_journal_free_problem(journal_problem *problem)
{
    for (int vector = 0; vector < VECTORS; vector++)
        free(problem->vectors[vector]);
}

journal_shape qnes_journal_shape(const journal_problem *problem)
{
    const uint64_t *scalars = problem->scalars;
    return (journal_shape){(size_t)scalars[SCALAR_VARIABLES],
                           (size_t)(scalars[SCALAR_INEQUALITIES] + scalars[SCALAR_EQUALITIES]),
                           (size_t)scalars[SCALAR_RESIDUALS]};
}

static bool scalar_differs(const journal_problem *stored, const journal_problem *wanted, int scalar)
{
    return stored->has_scalar[scalar] && stored->scalars[scalar] != wanted->scalars[scalar];
}

static qnes_status match(const char *key, uint64_t there, uint64_t here, journal_report report)
{
    if (there == here)
        return QNES_OK;
    return qnes_journal_fail(
        report, "belongs to another problem: \"%s\"" DIFFERS("%" PRIu64) ". Use another file", key,
        there, here);
}

qnes_status qnes_journal_match_problem(const journal_problem *stored, journal_shape stored_shape,
                                       const journal_problem *wanted, journal_report report)
{
    static const int binding[] = {SCALAR_MAXIMIZE, SCALAR_INEQUALITIES, SCALAR_EQUALITIES};
    for (size_t i = 0; i < sizeof binding / sizeof *binding; i++)
        if (scalar_differs(stored, wanted, binding[i]))
            return match(qnes_journal_scalar_keys[binding[i]], stored->scalars[binding[i]],
                         wanted->scalars[binding[i]], report);
    const journal_shape shape = qnes_journal_shape(wanted);
    if (match("variables", stored_shape.variables, shape.variables, report) ||
        match("constraints", stored_shape.constraints, shape.constraints, report))
        return QNES_JOURNAL_ERROR;
    return match("residuals", stored_shape.residuals, shape.residuals, report);
}

/* The first variable in which a vector is known to differ, or SIZE_MAX. */
static size_t find_difference(const journal_problem *stored, const journal_problem *wanted,
                              int vector)
{
    for (size_t i = 0; stored->vectors[vector] && i < wanted->scalars[SCALAR_VARIABLES]; i++)
        if (!qnes_journal_same_number(stored->vectors[vector][i], wanted->vectors[vector][i]))
            return i;
    return SIZE_MAX;
}

bool qnes_journal_start_differs(const journal_problem *stored, const journal_problem *wanted)
{
    return find_difference(stored, wanted, VECTOR_START) != SIZE_MAX;
}

static journal_cell spell_setting(double number)
{
    return isnan(number) ? (journal_cell){"not set"} : qnes_journal_spell_number(number, DBL_DIG);
}

qnes_error qnes_journal_explain(const journal_problem *stored, const journal_problem *wanted)
{
    qnes_error cause;
    for (int vector = 0; vector < VECTORS; vector++) {
        const size_t i = find_difference(stored, wanted, vector);
        if (i == SIZE_MAX)
            continue;
        (void)snprintf(cause.message, sizeof cause.message, "\"%s\" of x%zu" DIFFERS("%s"),
                       qnes_journal_vector_keys[vector], i + 1,
                       spell_setting(stored->vectors[vector][i]).text,
                       spell_setting(wanted->vectors[vector][i]).text);
        return cause;
    }
    for (int scalar = 0; scalar < SCALAR_WORKERS; scalar++) {
        if (!scalar_differs(stored, wanted, scalar))
            continue;
        (void)snprintf(cause.message, sizeof cause.message, "\"%s\"" DIFFERS("%" PRIu64),
                       qnes_journal_scalar_keys[scalar], stored->scalars[scalar],
                       wanted->scalars[scalar]);
        return cause;
    }
    return stored->vectors[VECTOR_START]
               ? (qnes_error){"another release, system or tolerance?"}
               : (qnes_error){"other settings? Its # lines, which would tell, are gone"};
}
