/* A journal: a CSV file that gets a row for each evaluation, so that a run can be taken up again
 * after a crash. docs/journal.md describes the format. A journalled run is the loop of qnes.h:
 *
 *     qnes_journal_open(path, &settings, 0, &journal, &solver, &error);
 *     while (qnes_journal_ask(journal, solver, &points, &count) == QNES_OK) {
 *         for (size_t i = 0; i < count; i++) {
 *             if (qnes_journal_recall(journal, i, &values[i]))
 *                 continue;
 *             values[i] = f(points + i * n);
 *             qnes_journal_record(journal, i, values[i], &error);
 *         }
 *         qnes_tell(solver, values, count);
 *     }
 *     qnes_journal_close(journal);
 *     qnes_destroy(solver);
 *
 * A NULL path gives a NULL journal, which recalls and records nothing, so the same loop serves a
 * run without one. `error` may be NULL. */
#ifndef QNES_JOURNAL_H
#define QNES_JOURNAL_H

#include "qnes.h"

#ifdef __cplusplus
extern "C" {
#endif

/* A larger file is refused, and a run stops rather than write one. */
#define QNES_JOURNAL_MAX_BYTES UINT64_C(100000000000)

typedef struct qnes_journal qnes_journal;

/* Takes the place of qnes_create: makes the solver, and creates or resumes the file at `path`.
 * A resumed run may have other stopping rules, bounds or start; it keeps the journal's own number
 * of workers.
 *
 * `maximize` says that the solver is told the negated objective. Recall and record deal in the
 * values that the solver is told, and the file shows the objective's own.
 *
 * A file that is damaged, of another problem or in use gives QNES_JOURNAL_ERROR and is left as it
 * was. On any error *journal and *solver are NULL. */
QNES_API qnes_status qnes_journal_open(const char *path, const qnes_settings *settings,
                                       int maximize, qnes_journal **journal, qnes_solver **solver,
                                       qnes_error *error);

/* Releases the file. The solver stays the caller's to destroy. */
QNES_API void qnes_journal_close(qnes_journal *journal);

/* Takes the place of qnes_ask. Where the solver asks for other points than the journal holds, it
 * moves the solver to the journal's best point and count, so take the result of a run from
 * qnes_best_point, qnes_best_value and qnes_evaluations. */
QNES_API qnes_status qnes_journal_ask(qnes_journal *journal, qnes_solver *solver,
                                      const double **points, size_t *count);

/* A resumed run verifies that the objective has not changed: its first batch is the best stored
 * point, to be evaluated and recorded like any other. A few more such batches follow if the value
 * differs. Unless that is from rounding or noise, qnes_journal_record and every later ask then give
 * QNES_JOURNAL_ERROR. The solver ignores the values of these batches, and does not count them. */
QNES_API int qnes_journal_is_verifying(const qnes_journal *journal);

/* Before the first ask, 0 turns that off. */
QNES_API void qnes_journal_set_verify(qnes_journal *journal, int verify);

/* If an earlier run evaluated point `index` of the batch, sets *value and returns nonzero. */
QNES_API int qnes_journal_recall(const qnes_journal *journal, size_t index, double *value);

/* Appends the row of point `index`, once, between ask and tell. Threads may recall and record at
 * the same time and in any order. After QNES_JOURNAL_ERROR (a full disk, say) the file is whole
 * and lacks only this row. */
QNES_API qnes_status qnes_journal_record(qnes_journal *journal, size_t index, double value,
                                         qnes_error *error);

/* The same two for a run with constraints: one number for each, as in qnes_tell_constrained. */
QNES_API int qnes_journal_recall_constrained(const qnes_journal *journal, size_t index,
                                             double *value, double *constraints);
QNES_API qnes_status qnes_journal_record_constrained(qnes_journal *journal, size_t index,
                                                     double value, const double *constraints,
                                                     qnes_error *error);

/* The same two with a row of settings.residuals numbers in place of the value, as in qnes_tell.
 * Where that is 0, the row is the value. `constraints` may be NULL if there are none. */
QNES_API int qnes_journal_recall_residuals(const qnes_journal *journal, size_t index,
                                           double *residuals, double *constraints);
QNES_API qnes_status qnes_journal_record_residuals(qnes_journal *journal, size_t index,
                                                   const double *residuals,
                                                   const double *constraints, qnes_error *error);

/* NULL, or a sentence for the user once this run has had to leave the journal's path. */
QNES_API const char *qnes_journal_divergence(const qnes_journal *journal);

/* One evaluation. Later releases may add members at the end. */
typedef struct qnes_journal_row {
    size_t n;
    const double *point;
    double value; /* the objective's own */
    double step_size;
    const char *phase;
    int maximize;
    size_t inequalities;
    size_t equalities;
    const double *constraints; /* the inequalities, then the equalities */
    size_t residual_count;
    const double *residuals; /* the value is the sum of their squares */
} qnes_journal_row;

typedef void (*qnes_journal_visitor)(const qnes_journal_row *row, void *data);

/* Calls `visit` for each row, in the order in which the points were asked for. A row is valid
 * during its call. Changes nothing, and may be used while a run writes to the file. One that has
 * lost its settings reads as a minimisation whose constraints are all inequalities. */
QNES_API qnes_status qnes_journal_read(const char *path, qnes_journal_visitor visit, void *data,
                                       qnes_error *error);

#ifdef __cplusplus
}
#endif

#endif
