/* Ask, recall and record. A resumed run first repeats a stored row, to verify the objective. Then
 * each batch that the solver asks for is looked up among the stored rows, and where a stored point
 * is not the one asked for, a new leg begins. */
#include "leg.h"
#include "run/resume.h"

#include <stdio.h>
#include <string.h>

/* The best of so many rows is neither very lucky nor a probe far out. */
enum {
    STRETCH = 4
};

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
    for (size_t i = 0; i < count; i++)
        batch->slots[i] = (journal_slot){0};
}

static const double *point_of(const qnes_journal *journal, size_t index)
{
    return journal->batch.first.point + index * journal->shape.variables;
}

/* Finds the stored rows of the batch. Returns the first that has another point, or NULL. */
static const journal_entry *recall_batch(qnes_journal *journal)
{
    const uint64_t first = journal->batch.first.evaluation;
    for (; journal->replayed < journal->stored.count; journal->replayed++) {
        const journal_entry *entry = &journal->stored.entries[journal->replayed];
        if (entry->evaluation < first)
            return entry;
        const uint64_t index = entry->evaluation - first;
        if (index >= journal->batch.count)
            break;
        if (!qnes_journal_has_point(entry, point_of(journal, index), journal->shape))
            return entry;
        journal->batch.slots[index].stored = entry;
    }
    return NULL;
}

static qnes_status ask_solver(qnes_journal *journal, qnes_solver *solver, const double **points,
                              size_t *count)
{
    *count = 0;
    qnes_status status =
        journal->leg == 0 ? qnes_journal_resume_last_leg(journal, solver) : QNES_OK;
    /* Twice at most: a new leg has no stored rows. */
    while (status == QNES_OK && (status = qnes_ask(solver, points, count)) == QNES_OK) {
        begin_batch(journal, solver, *points, *count);
        const journal_entry *stranger = recall_batch(journal);
        if (!stranger)
            break;
        *count = journal->batch.count = 0;
        status = qnes_journal_begin_leg(journal, solver, *stranger);
    }
    return status;
}

/* The best row could become the result. Under noise it is also the luckiest, so rows from the
 * end of the file stand by. */
static void choose_rows_to_verify(qnes_journal *journal, const qnes_solver *solver)
{
    const journal_entry **candidates = journal->verifier.candidates;
    size_t begin = journal->stored.count;
    journal->verifier.entry = candidates[0] =
        qnes_journal_best(journal, solver, 0, journal->maxeval);
    for (int i = 1; i < CANDIDATES; i++) {
        begin = begin > STRETCH ? begin - STRETCH : 0;
        candidates[i] = qnes_journal_best(journal, solver, begin, begin + STRETCH);
        if (!candidates[i])
            candidates[i] = candidates[0];
    }
}

qnes_status qnes_journal_ask(qnes_journal *journal, qnes_solver *solver, const double **points,
                             size_t *count)
{
    if (!journal || !solver || !points || !count)
        return qnes_ask(solver, points, count);
    journal_verifier *verifier = &journal->verifier;
    if (verifier->is_refuted) {
        *points = NULL;
        *count = 0;
        return QNES_JOURNAL_ERROR;
    }
    if (journal->leg == 0 && !journal->batch.verifies && !journal->trusts &&
        journal->stored.count > 0)
        choose_rows_to_verify(journal, solver);
    if (journal->batch.verifies && !journal->batch.slots[0].is_recorded)
        verifier->entry = NULL; /* a caller that does not record it would be asked for ever */
    journal->batch.verifies = verifier->entry != NULL;
    if (!journal->batch.verifies)
        return ask_solver(journal, solver, points, count);
    *points = verifier->entry->point;
    *count = 1;
    begin_batch(journal, solver, *points, *count);
    qnes_ignore_next_tell(solver);
    return QNES_OK;
}

void qnes_journal_set_verify(qnes_journal *journal, int verify)
{
    if (journal)
        journal->trusts = !verify;
}

int qnes_journal_is_verifying(const qnes_journal *journal)
{
    return journal && journal->batch.verifies;
}

int qnes_journal_recall_constrained(const qnes_journal *journal, size_t index, double *value,
                                    double *constraints)
{
    if (!journal || !value || index >= journal->batch.count || !journal->batch.slots[index].stored)
        return 0;
    const journal_entry *entry = journal->batch.slots[index].stored;
    *value = journal->sign * entry->value;
    if (constraints)
        memcpy(constraints, entry->constraints, journal->shape.constraints * sizeof *constraints);
    return 1;
}

int qnes_journal_recall(const qnes_journal *journal, size_t index, double *value)
{
    return qnes_journal_recall_constrained(journal, index, value, NULL);
}

int qnes_journal_recall_residuals(const qnes_journal *journal, size_t index, double *residuals,
                                  double *constraints)
{
    if (!qnes_journal_recall_constrained(journal, index, residuals, constraints))
        return 0;
    journal_slot *slot = &journal->batch.slots[index];
    qnes_system_lock_threads(journal->file.hold);
    const qnes_status status =
        qnes_journal_load_residuals(&journal->file, &journal->stored, slot->stored, residuals,
                                    (journal_report){journal->path, NULL});
    slot->is_lost = status != QNES_OK;
    qnes_system_unlock_threads(journal->file.hold);
    return status == QNES_OK;
}

static bool awaits_row(const journal_batch *batch, size_t index)
{
    return index < batch->count && !batch->slots[index].stored &&
           !batch->slots[index].is_recorded &&
           qnes_evaluations(batch->solver) < batch->first.evaluation;
}

static qnes_status append_row(qnes_journal *journal, const journal_entry *entry,
                              journal_report report)
{
    journal_text *text = &journal->text;
    const journal_layout *layout = &journal->stored.header.layout;
    *text = (journal_text){.letters = text->letters, .capacity = text->capacity};
    if (journal->owes_start)
        qnes_journal_write_vector(text, layout, &journal->problem, VECTOR_START);
    qnes_journal_write_entry(text, layout, entry, journal->shape);
    if (text->is_incomplete)
        return qnes_journal_fail_with(report, QNES_OUT_OF_MEMORY);
    const qnes_status status =
        qnes_journal_append(&journal->file, text->letters, text->length, report);
    journal->owes_start &= status != QNES_OK;
    return status;
}

static qnes_status take_row(qnes_journal *journal, size_t index, journal_entry entry,
                            journal_report report)
{
    journal_batch *batch = &journal->batch;
    if (index < batch->count && batch->slots[index].is_lost)
        return qnes_journal_fail(report, "was changed during the run, or cannot be read any more");
    if (!awaits_row(batch, index)) {
        (void)qnes_journal_fail(report, "point %zu of the batch does not await a value", index);
        return QNES_WRONG_ORDER;
    }
    entry.evaluation += index;
    entry.point = point_of(journal, index);
    const qnes_status status =
        batch->verifies ? qnes_journal_verify(&journal->verifier, &journal->stored, &entry, report)
                        : append_row(journal, &entry, report);
    batch->slots[index].is_recorded = batch->verifies || status == QNES_OK;
    return status;
}

/* `results` has the value, and any residuals and constraints. */
static qnes_status record(qnes_journal *journal, size_t index, journal_entry results,
                          qnes_error *error)
{
    const journal_report report = {journal->path, error};
    const bool lacks_residuals = !results.residuals && journal->shape.residuals > 0;
    if (lacks_residuals || (!results.constraints && journal->shape.constraints > 0)) {
        (void)qnes_journal_fail(report, "a row needs the values of the %s",
                                lacks_residuals ? "residuals" : "constraints");
        return QNES_INVALID_ARGS;
    }
    journal_entry entry = journal->batch.first;
    entry.value = journal->sign * results.value;
    entry.constraints = results.constraints;
    entry.residuals = results.residuals;
    entry.projection = qnes_journal_project(entry.residuals, journal->shape.residuals);
    qnes_system_lock_threads(journal->file.hold);
    const qnes_status status = take_row(journal, index, entry, report);
    qnes_system_unlock_threads(journal->file.hold);
    return status;
}

qnes_status qnes_journal_record_residuals(qnes_journal *journal, size_t index,
                                          const double *residuals, const double *constraints,
                                          qnes_error *error)
{
    if (!journal)
        return QNES_OK;
    if (!residuals)
        return qnes_journal_fail_with((journal_report){journal->path, error}, QNES_INVALID_ARGS);
    journal_entry results = {.value = journal->shape.residuals > 0 ? 0 : residuals[0],
                             .residuals = residuals,
                             .constraints = constraints};
    for (size_t i = 0; i < journal->shape.residuals; i++)
        results.value += residuals[i] * residuals[i];
    return record(journal, index, results, error);
}

qnes_status qnes_journal_record_constrained(qnes_journal *journal, size_t index, double value,
                                            const double *constraints, qnes_error *error)
{
    if (!journal)
        return QNES_OK;
    return record(journal, index, (journal_entry){.value = value, .constraints = constraints},
                  error);
}

qnes_status qnes_journal_record(qnes_journal *journal, size_t index, double value,
                                qnes_error *error)
{
    return qnes_journal_record_constrained(journal, index, value, NULL, error);
}

const char *qnes_journal_divergence(const qnes_journal *journal)
{
    return journal && journal->divergence.message[0] ? journal->divergence.message : NULL;
}
