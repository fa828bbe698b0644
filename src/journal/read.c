/* A journal as data, for a reader that does not resume it. */
#include "qnes_journal.h"

#include "parse.h"

static qnes_status load_contents(journal_contents *contents, journal_report report)
{
    journal_file file = JOURNAL_FILE_INIT;
    qnes_status status = qnes_journal_open_to_read(&file, report);
    if (status == QNES_OK)
        status = qnes_journal_load_contents(&file, contents, report);
    qnes_journal_close_file(&file);
    return status;
}

qnes_status qnes_journal_read(const char *path, qnes_journal_visitor visit, void *data,
                              qnes_error *error)
{
    const journal_report report = {path ? path : "NULL", error};
    if (!path || !visit)
        return qnes_journal_fail_with(report, QNES_INVALID_ARGS);
    journal_contents contents = {0};
    const qnes_status status = load_contents(&contents, report);
    const uint64_t *scalars = contents.problem.scalars;
    for (size_t i = 0; i < contents.count && status == QNES_OK; i++) {
        const journal_entry *entry = &contents.entries[i];
        const qnes_journal_row row = {.n = contents.shape.variables,
                                      .point = entry->point,
                                      .value = entry->value,
                                      .step_size = entry->step_size,
                                      .phase = entry->phase,
                                      .maximize = scalars[SCALAR_MAXIMIZE] != 0,
                                      .inequalities = (size_t)scalars[SCALAR_INEQUALITIES],
                                      .equalities = (size_t)scalars[SCALAR_EQUALITIES],
                                      .constraints = entry->constraints};
        visit(&row, data);
    }
    qnes_journal_free_contents(&contents);
    return status;
}
