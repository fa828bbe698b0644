/* Where a leg starts: at the best row of the earlier legs. That follows from the file and the
 * bounds alone, so a later run need replay only the last leg. */
#ifndef QNES_JOURNAL_LEG_H
#define QNES_JOURNAL_LEG_H

#include "journal.h"

/* Reads the file into journal->stored, which stays as it was unless the file is this run's. */
qnes_status qnes_journal_load(qnes_journal *journal, journal_report report);

/* The best stored entry within the bounds, from `begin` up to `end` or the last. The first, if none
 * can be used; NULL if there is none. */
const journal_entry *qnes_journal_best(const qnes_journal *journal, const qnes_solver *solver,
                                       size_t begin, uint64_t end);

/* These two word any error in journal->divergence. The first puts a new solver at the beginning of
 * the journal's last leg. The second leaves the stored path at `stranger`, which the solver has not
 * asked for, and words the notice of that in the same place. */
qnes_status qnes_journal_resume_last_leg(qnes_journal *journal, qnes_solver *solver);
qnes_status qnes_journal_begin_leg(qnes_journal *journal, qnes_solver *solver,
                                   journal_entry stranger);

#endif
