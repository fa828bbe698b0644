/* Opening and closing a journal. Nothing is written to a file until it is known to be this run's.
 */
#include "journal.h"
#include "problem.h"
#include "run/settings.h"

#include <stdlib.h>
#include <string.h>

static qnes_journal *new_journal(const char *path, const journal_problem *problem, uint64_t maxeval)
{
    qnes_journal *journal = malloc(sizeof *journal);
    if (!journal)
        return NULL;
    const journal_shape shape = qnes_journal_shape(problem);
    *journal = (qnes_journal){
        .path = strdup(path),
        .shape = shape,
        .sign = problem->scalars[SCALAR_MAXIMIZE] ? -1 : 1,
        .maxeval = maxeval > 0 ? maxeval : UINT64_MAX,
        .scales = calloc(shape.constraints + 1, sizeof(double)),
        .verifier = {.ranges = calloc(1 + shape.constraints, sizeof(journal_range))},
        .file = JOURNAL_FILE_INIT,
        .writer = {.dialect = JOURNAL_DIALECT_INIT,
                   .text = malloc(qnes_journal_writer_capacity(shape))},
    };
    if (journal->path && journal->writer.text && journal->scales && journal->verifier.ranges)
        return journal;
    qnes_journal_close(journal);
    return NULL;
}

static qnes_status allocate_batch(journal_batch *batch, size_t capacity, journal_report report)
{
    batch->recalled = calloc(capacity, sizeof(const journal_entry *));
    batch->recorded = calloc(capacity, sizeof *batch->recorded);
    return batch->recalled && batch->recorded ? QNES_OK
                                              : qnes_journal_fail_with(report, QNES_OUT_OF_MEMORY);
}

/* Drops a torn last row, and leaves the file at the beginning of a line. */
static qnes_status mend_end(qnes_journal *journal, const char *text, journal_report report)
{
    const size_t length = journal->stored.whole_length;
    const char *line_end = journal->writer.dialect.line_end;
    const qnes_status status = qnes_journal_cut(&journal->file, length, report);
    if (status != QNES_OK || text[length - 1] == '\n' || text[length - 1] == '\r')
        return status;
    return qnes_journal_append(&journal->file, line_end, strlen(line_end), report);
}

/* Reads the file's text, or completes its header where it has no more than the beginning of one. */
static qnes_status take_up(qnes_journal *journal, const journal_problem *problem, const char *text,
                           journal_report report)
{
    journal_writer *writer = &journal->writer;
    const size_t length = journal->file.length;
    qnes_journal_write_header(writer, problem);
    if (length < writer->length && memcmp(text, writer->text, length) == 0) {
        journal->stored.problem.scalars[SCALAR_WORKERS] = problem->scalars[SCALAR_WORKERS];
        return qnes_journal_append(&journal->file, writer->text + length, writer->length - length,
                                   report);
    }
    qnes_status status =
        qnes_journal_parse((journal_span){text, text + length}, &journal->stored, report);
    if (status == QNES_OK)
        status = qnes_journal_match_problem(&journal->stored.problem, problem, report);
    if (status != QNES_OK)
        return status;
    writer->dialect = journal->stored.dialect;
    return mend_end(journal, text, report);
}

static qnes_status attach_file(qnes_journal *journal, const journal_problem *problem,
                               journal_report report)
{
    char *text = NULL;
    qnes_status status = qnes_journal_open_to_append(&journal->file, report);
    if (status == QNES_OK)
        status = qnes_journal_load(&journal->file, &text, report);
    if (status == QNES_OK)
        status = take_up(journal, problem, text, report);
    free(text);
    return status;
}

static qnes_status prepare(qnes_journal *journal, const journal_problem *problem,
                           qnes_settings settings, qnes_solver **solver, journal_report report)
{
    qnes_status status = attach_file(journal, problem, report);
    /* The number of workers shapes the batches, so a replay needs the journal's own. */
    settings.workers = (size_t)journal->stored.problem.scalars[SCALAR_WORKERS];
    if (status == QNES_OK && settings.workers != problem->scalars[SCALAR_WORKERS]) {
        qnes_destroy(*solver);
        status = qnes_create(&settings, solver, report.error);
    }
    return status == QNES_OK ? allocate_batch(&journal->batch, qnes_max_batch(*solver), report)
                             : status;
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
    const journal_problem problem = qnes_journal_problem(&full, maximize != 0);
    *journal = new_journal(path, &problem, full.maxeval);
    status = *journal ? prepare(*journal, &problem, full, solver, report)
                      : qnes_journal_fail_with(report, QNES_OUT_OF_MEMORY);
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
    free(journal->batch.recalled);
    free(journal->batch.recorded);
    free(journal->verifier.ranges);
    free(journal->writer.text);
    free(journal->scales);
    free(journal->path);
    free(journal);
}
