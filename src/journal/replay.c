/* Replay: each batch that the solver asks for is looked up among the stored rows.
 *
 * Where a stored point is not the one asked for, a new leg begins at the best of all rows. That
 * start can be worked out again from the file, so a later run replays the last leg alone. */
#include "journal.h"
#include "run/resume.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static bool beats_best(const qnes_journal *journal, const journal_entry *entry)
{
    const journal_entry *best = &journal->tally.best;
    if (!isfinite(entry->value))
        return false;
    if (entry->value == best->value)
        return qnes_journal_compare_entries(entry, best) < 0;
    return isnan(best->value) || journal->sign * entry->value < journal->sign * best->value;
}

static void tally_entry(qnes_journal *journal, const journal_entry *entry)
{
    journal_tally *tally = &journal->tally;
    tally->rows++;
    if (!beats_best(journal, entry))
        return;
    memcpy(tally->best_point, entry->point, journal->n * sizeof *entry->point);
    tally->best = *entry;
    tally->best.point = tally->best_point;
}

static void continue_from_best(const qnes_journal *journal, qnes_solver *solver)
{
    const journal_tally *tally = &journal->tally;
    qnes_continue_from(solver, tally->best_point, journal->sign * tally->best.value, tally->rows);
}

void qnes_journal_begin_replay(qnes_journal *journal, qnes_solver *solver)
{
    const journal_entry *entries = journal->stored.entries;
    const size_t count = journal->stored.count;
    journal->leg = count > 0 ? entries[count - 1].leg : FIRST_LEG;
    journal->tally.best.value = NAN;
    memcpy(journal->tally.best_point, qnes_best_point(solver), journal->n * sizeof(double));

    while (journal->replayed < count && entries[journal->replayed].leg < journal->leg)
        tally_entry(journal, &entries[journal->replayed++]);
    if (journal->leg > FIRST_LEG)
        continue_from_best(journal, solver);
    for (size_t i = journal->replayed; i < count; i++)
        tally_entry(journal, &entries[i]);
}

static void begin_batch(qnes_journal *journal, const qnes_solver *solver, const double *points,
                        size_t count)
{
    journal_batch *batch = &journal->batch;
    batch->solver = solver;
    batch->count = count;
    batch->first = (journal_entry){.leg = journal->leg,
                                   .evaluation = qnes_evaluations(solver) + 1,
                                   .step_size = qnes_step_size(solver),
                                   .point = points};
    (void)snprintf(batch->first.phase, sizeof batch->first.phase, "%s", qnes_phase(solver));
    for (size_t i = 0; i < count; i++) {
        batch->recalled[i] = NULL;
        batch->recorded[i] = false;
    }
}

static bool same_point(const double *left, const double *right, size_t n)
{
    for (size_t i = 0; i < n; i++)
        if (left[i] != right[i])
            return false;
    return true;
}

/* Finds the stored rows of the batch. Returns the first that has another point, or NULL. */
static const journal_entry *recall_batch(qnes_journal *journal)
{
    const journal_entry *first = &journal->batch.first;
    for (; journal->replayed < journal->stored.count; journal->replayed++) {
        const journal_entry *entry = &journal->stored.entries[journal->replayed];
        if (entry->evaluation < first->evaluation)
            return entry;
        const uint64_t index = entry->evaluation - first->evaluation;
        if (index >= journal->batch.count)
            break;
        if (!same_point(entry->point, first->point + index * journal->n, journal->n))
            return entry;
        journal->batch.recalled[index] = entry;
    }
    return NULL;
}

static void begin_new_leg(qnes_journal *journal, qnes_solver *solver, uint64_t evaluation)
{
    (void)qnes_journal_fail((journal_report){journal->path, &journal->divergence},
                            "replay diverged at evaluation %" PRIu64
                            " (another release, BLAS or tolerance?), so the run continues from the "
                            "best of its %" PRIu64 " points",
                            evaluation, journal->tally.rows);
    journal->leg++;
    journal->replayed = journal->stored.count;
    journal->batch.count = 0;
    continue_from_best(journal, solver);
}

qnes_status qnes_journal_ask(qnes_journal *journal, qnes_solver *solver, const double **points,
                             size_t *count)
{
    for (;;) { /* twice at most: a new leg has no stored rows */
        const qnes_status status = qnes_ask(solver, points, count);
        if (status != QNES_OK || !journal)
            return status;
        begin_batch(journal, solver, *points, *count);
        const journal_entry *stranger = recall_batch(journal);
        if (!stranger)
            return QNES_OK;
        begin_new_leg(journal, solver, stranger->evaluation);
    }
}

int qnes_journal_recall(const qnes_journal *journal, size_t index, double *value)
{
    if (!journal || !value || index >= journal->batch.count || !journal->batch.recalled[index])
        return 0;
    *value = journal->sign * journal->batch.recalled[index]->value;
    return 1;
}

static bool awaits_row(const journal_batch *batch, size_t index)
{
    return index < batch->count && !batch->recalled[index] && !batch->recorded[index] &&
           qnes_evaluations(batch->solver) < batch->first.evaluation;
}

static qnes_status append_row(qnes_journal *journal, size_t index, double value,
                              journal_report report)
{
    journal_entry entry = journal->batch.first;
    entry.evaluation += index;
    entry.point += index * journal->n;
    entry.value = journal->sign * value;
    qnes_journal_write_entry(&journal->writer, &entry, journal->n);
    if (qnes_journal_append(&journal->file, journal->writer.text, journal->writer.length, report))
        return QNES_JOURNAL_ERROR;
    journal->batch.recorded[index] = true;
    tally_entry(journal, &entry);
    return QNES_OK;
}

qnes_status qnes_journal_record(qnes_journal *journal, size_t index, double value,
                                qnes_error *error)
{
    if (!journal)
        return QNES_OK;
    const journal_report report = {journal->path, error};
    qnes_status status = QNES_WRONG_ORDER;
    qnes_system_lock_threads(journal->file.hold);
    if (awaits_row(&journal->batch, index))
        status = append_row(journal, index, value, report);
    else
        (void)qnes_journal_fail(report, "point %zu of the batch does not await a value", index);
    qnes_system_unlock_threads(journal->file.hold);
    return status;
}

const char *qnes_journal_divergence(const qnes_journal *journal)
{
    return journal && journal->divergence.message[0] ? journal->divergence.message : NULL;
}
