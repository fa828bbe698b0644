/* Opening and closing a journal. Nothing is written to a file until it is known to be this run's.
 */
#include "leg.h"
#include "problem.h"
#include "run/settings.h"

#include <stdlib.h>
#include <string.h>

static qnes_journal *new_journal(const char *path, const qnes_settings *settings, bool maximize)
{
    qnes_journal *journal = malloc(sizeof *journal);
    if (!journal)
        return NULL;
    const size_t constraints = settings->inequalities + settings->equalities;
    *journal = (qnes_journal){
        .path = strdup(path),
        .shape = {settings->n, constraints, settings->residuals},
        .sign = maximize ? -1 : 1,
        .maxeval = settings->maxeval > 0 ? settings->maxeval : UINT64_MAX,
        .scales = calloc(constraints + 1, sizeof(double)),
        .start = calloc(settings->n + 1, sizeof(double)),
        .verifier = {.ranges = calloc(OWN_RESULTS + constraints, sizeof(journal_range))},
        .file = JOURNAL_FILE_INIT,
    };
    if (qnes_journal_make_problem(settings, maximize, &journal->problem) && journal->path &&
        journal->scales && journal->start && journal->verifier.ranges)
        return journal;
    qnes_journal_close(journal);
    return NULL;
}

/* Where the file has no more than a beginning of this run's header, as a new one does. */
static qnes_status complete_header(qnes_journal *journal, journal_report report)
{
    journal_text *header = &journal->text;
    qnes_journal_write_header(header, &journal->problem);
    if (!header->is_incomplete && journal->file.length >= header->length)
        return QNES_OK;
    size_t length = (size_t)journal->file.length;
    char *beginning = header->is_incomplete ? NULL : malloc(length + 1);
    if (!beginning)
        return qnes_journal_fail_with(report, QNES_OUT_OF_MEMORY);
    qnes_status status = qnes_journal_read_at(&journal->file, 0, beginning, &length, report);
    if (status == QNES_OK && memcmp(beginning, header->letters, length) == 0)
        status = qnes_journal_append(&journal->file, header->letters + length,
                                     header->length - length, report);
    free(beginning);
    return status;
}

/* Drops a torn last row, and leaves the file at the beginning of a line. */
static qnes_status mend_end(qnes_journal *journal, journal_report report)
{
    const char *line_end = journal->stored.header.layout.line_end;
    const qnes_status status =
        qnes_journal_cut(&journal->file, journal->stored.whole_length, report);
    if (status != QNES_OK || !journal->stored.lacks_line_end)
        return status;
    return qnes_journal_append(&journal->file, line_end, strlen(line_end), report);
}

/* The number of workers shapes the batches, so a replay needs the journal's own. */
static qnes_status adopt_workers(const qnes_journal *journal, qnes_settings settings,
                                 qnes_solver **solver, qnes_error *error)
{
    const journal_problem *stored = &journal->stored.header.problem;
    const uint64_t workers = stored->scalars[SCALAR_WORKERS];
    if (!stored->has_scalar[SCALAR_WORKERS] || workers == journal->problem.scalars[SCALAR_WORKERS])
        return QNES_OK;
    settings.workers = (size_t)workers;
    qnes_destroy(*solver);
    return qnes_create(&settings, solver, error);
}

static qnes_status prepare(qnes_journal *journal, const qnes_settings *settings,
                           qnes_solver **solver, journal_report report)
{
    qnes_status status = qnes_journal_open_to_append(&journal->file, report);
    if (status == QNES_OK)
        status = complete_header(journal, report);
    if (status == QNES_OK)
        status = qnes_journal_load(journal, report);
    if (status == QNES_OK)
        status = adopt_workers(journal, *settings, solver, report.error);
    if (status != QNES_OK)
        return status;
    journal->owes_start =
        qnes_journal_start_differs(&journal->stored.header.problem, &journal->problem);
    memcpy(journal->start, qnes_best_point(*solver), settings->n * sizeof *journal->start);
    journal->batch.slots = calloc(qnes_max_batch(*solver), sizeof *journal->batch.slots);
    return journal->batch.slots ? mend_end(journal, report)
                                : qnes_journal_fail_with(report, QNES_OUT_OF_MEMORY);
}

qnes_status qnes_journal_open(const char *path, const qnes_settings *settings, int maximize,
                              qnes_journal **journal, qnes_solver **solver, qnes_error *error)
{
    const journal_report report = {path ? path : "NULL", error};
    if (!journal) {
        if (solver)
            *solver = NULL;
        return qnes_journal_fail_with(report, QNES_INVALID_ARGS);
    }
    *journal = NULL;
    qnes_status status = qnes_create(settings, solver, error); /* bad settings make no file */
    if (status != QNES_OK || !path)
        return status;
    qnes_settings full;
    (void)settings_read(settings, &full, NULL); /* qnes_create has checked them */
    if (maximize && full.residuals > 0) {
        (void)qnes_journal_fail(report, "a sum of squares cannot be maximised");
        status = QNES_INVALID_ARGS;
    } else {
        *journal = new_journal(path, &full, maximize != 0);
        status = *journal ? prepare(*journal, &full, solver, report)
                          : qnes_journal_fail_with(report, QNES_OUT_OF_MEMORY);
    }
    if (status != QNES_OK) {
        qnes_journal_close(*journal);
        qnes_destroy(*solver);
        *journal = NULL;
        *solver = NULL;
    }
    return status;
}

void qnes_journal_close(qnes_journal *journal)
{
    if (!journal)
        return;
    qnes_journal_close_file(&journal->file);
    qnes_journal_free_contents(&journal->stored);
    qnes_journal_free_problem(&journal->problem);
    free(journal->batch.slots);
    free(journal->verifier.ranges);
    free(journal->text.letters);
    free(journal->start);
    free(journal->scales);
    free(journal->path);
    free(journal);
}
