#include "leg.h"

#include "problem.h"
#include "run/resume.h"

#include <inttypes.h>

/* How far rounding can have taken a coordinate across its bound: spreadsheets keep 9 digits. */
static const double ACROSS_BOUND = 1e-8;

static void hold_against_bounds(const qnes_journal *journal, journal_entry *entry, double *point)
{
    for (size_t i = 0; i < journal->shape.variables; i++) {
        const double inside = fmin(fmax(point[i], journal->problem.vectors[VECTOR_LOWER][i]),
                                   journal->problem.vectors[VECTOR_UPPER][i]);
        if (entry->is_changed && fabs(point[i] - inside) <= ACROSS_BOUND * fabs(inside))
            point[i] = inside;
        entry->is_outside |= point[i] != inside || !isfinite(inside);
    }
}

qnes_status qnes_journal_load(qnes_journal *journal, journal_report report)
{
    journal_contents now = {0};
    qnes_status status = qnes_journal_load_contents(&journal->file, &now, report);
    if (status == QNES_OK)
        status = qnes_journal_match_problem(&now.header.problem, now.header.shape,
                                            &journal->problem, report);
    qnes_journal_free_contents(status == QNES_OK ? &journal->stored : &now);
    if (status != QNES_OK)
        return status;
    for (size_t i = 0; i < now.count; i++)
        hold_against_bounds(journal, &now.entries[i],
                            now.numbers + (now.entries[i].point - now.numbers));
    journal->stored = now;
    return QNES_OK;
}

/* An equality holds only within rounding, for which it needs a scale: its size in the first
 * samples, but no more than 1, as a start may lie far off. */
static void estimate_scales(const qnes_journal *journal, uint64_t rows)
{
    const journal_contents *stored = &journal->stored;
    const size_t first_samples = 2 * journal->shape.variables + 1;
    for (size_t j = journal->problem.scalars[SCALAR_INEQUALITIES]; j < journal->shape.constraints;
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
    const journal_entry *best = NULL;
    for (size_t i = begin; i < end; i++) {
        const journal_entry *entry = &journal->stored.entries[i];
        if (entry->is_outside)
            continue;
        if (!best ||
            qnes_is_better(solver, journal->scales, journal->sign * entry->value,
                           entry->constraints, journal->sign * best->value, best->constraints))
            best = entry;
    }
    return best;
}

static uint64_t within_budget(const qnes_journal *journal, uint64_t evaluations)
{
    return evaluations < journal->maxeval ? evaluations : journal->maxeval;
}

/* Into journal->stored.residuals. */
static qnes_status load_residuals(qnes_journal *journal, const journal_entry *entry)
{
    return qnes_journal_load_residuals(&journal->file, &journal->stored, entry,
                                       journal->stored.residuals,
                                       (journal_report){journal->path, &journal->divergence});
}

/* Continues from the rows that lie behind the solver, which count as `evaluations`. */
static qnes_status enter_leg(qnes_journal *journal, qnes_solver *solver, uint64_t evaluations)
{
    const double *residuals = journal->shape.residuals > 0 ? journal->stored.residuals : NULL;
    const journal_entry *best =
        qnes_journal_best(journal, solver, 0, within_budget(journal, journal->replayed));
    evaluations = within_budget(journal, evaluations);
    if (!best || !isfinite(best->value)) {
        qnes_continue_from(solver, journal->start, NAN, NULL, NULL, journal->scales, evaluations);
        return QNES_OK;
    }
    if (load_residuals(journal, best))
        return QNES_JOURNAL_ERROR;
    qnes_continue_from(solver, best->point, journal->sign * best->value, residuals,
                       best->constraints, journal->scales, evaluations);
    for (size_t i = 0; i < journal->replayed; i++) {
        const journal_entry *entry = &journal->stored.entries[i];
        if (entry->is_outside)
            continue;
        if (load_residuals(journal, entry))
            return QNES_JOURNAL_ERROR;
        qnes_remember(solver, entry->point, journal->sign * entry->value, residuals,
                      entry->constraints);
    }
    return QNES_OK;
}

/* A leg is numbered on from the rows before it. Where its first row's number does not fit, either
 * earlier rows have been deleted, and this row opens the leg, or the leg lacks its own first. */
static uint64_t evaluations_before_leg(qnes_journal *journal, qnes_solver *solver)
{
    const journal_entry *first = &journal->stored.entries[journal->replayed];
    const uint64_t claimed = first->evaluation - 1;
    if (claimed <= journal->replayed || enter_leg(journal, solver, claimed) != QNES_OK)
        return journal->replayed;
    const double *points = NULL;
    size_t count = 0;
    const bool opens_leg = qnes_ask(solver, &points, &count) != QNES_OK ||
                           qnes_journal_has_point(first, points, journal->shape);
    return opens_leg ? claimed : journal->replayed;
}

qnes_status qnes_journal_resume_last_leg(qnes_journal *journal, qnes_solver *solver)
{
    const journal_contents *stored = &journal->stored;
    journal->leg = stored->count > 0 ? stored->entries[stored->count - 1].leg : FIRST_LEG;
    if (journal->leg == FIRST_LEG)
        return QNES_OK;
    while (stored->entries[journal->replayed].leg < journal->leg)
        journal->replayed++;
    /* A replay of this leg would pass over a new start without a word. */
    if (journal->owes_start)
        return qnes_journal_begin_leg(journal, solver, stored->entries[journal->replayed]);
    return enter_leg(journal, solver, evaluations_before_leg(journal, solver));
}

static qnes_error explain(const qnes_journal *journal, const journal_entry *stranger)
{
    qnes_error cause = qnes_journal_explain(&journal->stored.header.problem, &journal->problem);
    for (size_t i = journal->replayed; i < journal->stored.count && !stranger->is_changed; i++)
        if (journal->stored.entries[i].is_changed)
            stranger = &journal->stored.entries[i];
    if (stranger->is_changed)
        (void)snprintf(cause.message, sizeof cause.message, "line %zu has been rounded or edited",
                       stranger->line_number);
    return cause;
}

qnes_status qnes_journal_begin_leg(qnes_journal *journal, qnes_solver *solver,
                                   journal_entry stranger)
{
    const journal_report report = {journal->path, &journal->divergence};
    const qnes_error cause = explain(journal, &stranger);
    /* The file may have gained rows that it lacked, and a later run will start from those too. */
    qnes_status status = qnes_journal_load(journal, report);
    if (status != QNES_OK)
        return status;
    journal->leg++;
    journal->replayed = journal->stored.count;
    status = enter_leg(journal, solver, journal->replayed);
    if (status == QNES_OK)
        (void)qnes_journal_fail(report,
                                "replay diverged at evaluation %" PRIu64
                                " (%s), so the run continues from "
                                "the best of its %" PRIu64 " points",
                                stranger.evaluation, cause.message, qnes_evaluations(solver));
    return status;
}
