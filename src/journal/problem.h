/* Whether a journal belongs to a run, and how their settings differ. */
#ifndef QNES_JOURNAL_PROBLEM_H
#define QNES_JOURNAL_PROBLEM_H

#include "format.h"
#include "report.h"

/* Copies the arrays of `settings`. False if memory runs out; the problem is freed in any case. */
bool qnes_journal_make_problem(const qnes_settings *settings, bool maximize,
                               journal_problem *problem);
void qnes_journal_free_problem(journal_problem *problem);

journal_shape qnes_journal_shape(const journal_problem *problem);

/* Refuses a file whose rows would mean something else in this run. */
qnes_status qnes_journal_match_problem(const journal_problem *stored, journal_shape stored_shape,
                                       const journal_problem *wanted, journal_report report);

/* Whether the file is known to have another start. */
bool qnes_journal_start_differs(const journal_problem *stored, const journal_problem *wanted);

/* Why a run that matches may ask for other points: as a rule, the first setting that differs. */
qnes_error qnes_journal_explain(const journal_problem *stored, const journal_problem *wanted);

#endif
