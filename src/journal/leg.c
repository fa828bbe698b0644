#include "leg.h"

#include "problem.h"
#include "run/resume.h"

#include <inttypes.h>

/* An equality holds only within rounding, for which it needs a scale: its size in the first
 * samples, but no more than 1, as a start may lie far off. */
static void estimate_scales(const qnes_journal *journal, uint64_t rows)
{
    const journal_contents *stored = &journal->stored;
    const size_t first_samples = 2 * journal->shape.variables + 1;
    for (size_t j = stored->problem.scalars[SCALAR_INEQUALITIES]; j < stored->shape.constraints;
         j++) {
        double size = 0;
        for (size_t i = 0; i < first_samples && i < rows; i++)
            size = fmax(size, fabs(stored->entries[i].constraints[j]));
        journal->scales[j] = fmin(size, 1);
    }
}

const journal_entry *qnes_journal_best(const qnes_journal *journal, const qnes_solver *solver,
                                       size_t begin, uint64_t end)
{
    end = end < journal->stored.count ? end : journal->stored.count;
    estimate_scales(journal, end);
    const journal_entry *best = &journal->stored.entries[begin];
    for (size_t i = begin + 1; i < end; i++) {
        const journal_entry *entry = &journal->stored.entries[i];
        if (qnes_is_better(solver, journal->scales, journal->sign * entry->value,
                           entry->constraints, journal->sign * best->value, best->constraints))
            best = entry;
    }
    return best;
}

static uint64_t within_budget(const qnes_journal *journal, uint64_t evaluations)
{
    return evaluations < journal->maxeval ? evaluations : journal->maxeval;
}

static void remember_rows(const qnes_journal *journal, qnes_solver *solver)
{
    for (size_t i = 0; i < journal->replayed; i++) {
        const journal_entry *entry = &journal->stored.entries[i];
        qnes_remember(solver, entry->point, journal->sign * entry->value, NULL, entry->constraints);
    }
}

/* Continues from the rows that lie behind the solver, which count as `evaluations`. */
static void enter_leg(const qnes_journal *journal, qnes_solver *solver, uint64_t evaluations)
{
    const journal_entry *best =
        qnes_journal_best(journal, solver, 0, within_budget(journal, journal->replayed));
    const bool has_best = journal->replayed > 0 && isfinite(best->value);
    qnes_continue_from(solver,
                       has_best ? best->point : journal->stored.problem.vectors[VECTOR_START],
                       has_best ? journal->sign * best->value : NAN, NULL, best->constraints,
                       journal->scales, within_budget(journal, evaluations));
    if (has_best)
        remember_rows(journal, solver);
}

/* A leg is numbered on from the rows before it. Where its first row's number does not fit, either
 * earlier rows have been deleted, and this row opens the leg, or the leg lacks its own first. */
static uint64_t evaluations_before_leg(const qnes_journal *journal, qnes_solver *solver)
{
    const journal_entry *first = &journal->stored.entries[journal->replayed];
    const uint64_t claimed = first->evaluation - 1;
    if (claimed <= journal->replayed)
        return journal->replayed;
    const double *points = NULL;
    size_t count = 0;
    enter_leg(journal, solver, claimed);
    const bool opens_leg = qnes_ask(solver, &points, &count) != QNES_OK ||
                           qnes_journal_has_point(first, points, journal->shape);
    return opens_leg ? claimed : journal->replayed;
}

void qnes_journal_resume_last_leg(qnes_journal *journal, qnes_solver *solver)
{
    const journal_contents *stored = &journal->stored;
    journal->leg = stored->count > 0 ? stored->entries[stored->count - 1].leg : FIRST_LEG;
    if (journal->leg == FIRST_LEG)
        return;
    while (stored->entries[journal->replayed].leg < journal->leg)
        journal->replayed++;
    enter_leg(journal, solver, evaluations_before_leg(journal, solver));
}

/* The file may have gained rows that it lacked, and a later run will start from those too. */
static qnes_status read_again(qnes_journal *journal, journal_report report)
{
    journal_contents now = {0};
    journal_file file = journal->file; /* a copy: the next append must notice any change */
    qnes_status status = qnes_journal_load_contents(&file, &now, report);
    if (status == QNES_OK)
        status = qnes_journal_match_problem(&now.problem, &journal->stored.problem, report);
    qnes_journal_free_contents(status == QNES_OK ? &journal->stored : &now);
    if (status == QNES_OK)
        journal->stored = now;
    return status;
}

qnes_status qnes_journal_begin_leg(qnes_journal *journal, qnes_solver *solver, uint64_t evaluation)
{
    const journal_report report = {journal->path, &journal->divergence};
    const qnes_status status = read_again(journal, report);
    if (status != QNES_OK)
        return status;
    journal->leg++;
    journal->replayed = journal->stored.count;
    enter_leg(journal, solver, journal->replayed);
    (void)qnes_journal_fail(report,
                            "replay diverged at evaluation %" PRIu64
                            " (another release, system or tolerance?), so the run continues from "
                            "the best of its %" PRIu64 " points",
                            evaluation, qnes_evaluations(solver));
    return QNES_OK;
}
