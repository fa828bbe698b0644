/* Whether a journal belongs to a run. */
#ifndef QNES_JOURNAL_PROBLEM_H
#define QNES_JOURNAL_PROBLEM_H

#include "format.h"
#include "report.h"

/* Borrows the arrays of `settings`. */
journal_problem qnes_journal_problem(const qnes_settings *settings, bool maximize);

double qnes_journal_vector_entry(const journal_problem *problem, int vector, size_t index);

/* Equality under which NaN equals itself. */
bool qnes_journal_same_number(double left, double right);

/* Names the first setting that differs. The number of workers may. */
qnes_status qnes_journal_match_problem(const journal_problem *stored, const journal_problem *wanted,
                                       journal_report report);

#endif
