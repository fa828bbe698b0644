/* Where a leg starts: at the best row of the earlier legs. That follows from the file alone, so a
 * later run need replay only the last leg. */
#ifndef QNES_JOURNAL_LEG_H
#define QNES_JOURNAL_LEG_H

#include "journal.h"

/* The best stored entry from `begin` up to `end` or the last. The first, if none can be used. */
const journal_entry *qnes_journal_best(const qnes_journal *journal, const qnes_solver *solver,
                                       size_t begin, uint64_t end);

/* Puts a new solver at the beginning of the journal's last leg. */
void qnes_journal_resume_last_leg(qnes_journal *journal, qnes_solver *solver);

/* Leaves the stored path, whose row `evaluation` the solver has not asked for. Words the notice of
 * that, or else the error, in journal->divergence. */
qnes_status qnes_journal_begin_leg(qnes_journal *journal, qnes_solver *solver, uint64_t evaluation);

#endif
