/* A journal as data, for a reader that does not resume it. */
#include "qnes_journal.h"

#include "contents.h"

static qnes_journal_row to_row(const journal_contents *contents, const journal_entry *entry)
{
    const uint64_t *scalars = contents->header.problem.scalars;
    const journal_shape shape = contents->header.shape;
    return (qnes_journal_row){.n = shape.variables,
                              .point = entry->point,
                              .value = entry->value,
                              .step_size = entry->step_size,
                              .phase = entry->phase,
                              .maximize = scalars[SCALAR_MAXIMIZE] != 0,
                              .inequalities =
                                  shape.constraints - (size_t)scalars[SCALAR_EQUALITIES],
                              .equalities = (size_t)scalars[SCALAR_EQUALITIES],
                              .constraints = entry->constraints,
                              .residual_count = shape.residuals,
                              .residuals = contents->residuals};
}

qnes_status qnes_journal_read(const char *path, qnes_journal_visitor visit, void *data,
                              qnes_error *error)
{
    const journal_report report = {path ? path : "NULL", error};
    if (!path || !visit)
        return qnes_journal_fail_with(report, QNES_INVALID_ARGS);
    journal_file file = JOURNAL_FILE_INIT;
    journal_contents contents = {0};
    qnes_status status = qnes_journal_open_to_read(&file, report);
    if (status == QNES_OK)
        status = qnes_journal_load_contents(&file, &contents, report);
    for (size_t i = 0; i < contents.count && status == QNES_OK; i++) {
        const qnes_journal_row row = to_row(&contents, &contents.entries[i]);
        status = qnes_journal_load_residuals(&file, &contents, &contents.entries[i],
                                             contents.residuals, report);
        if (status == QNES_OK)
            visit(&row, data);
    }
    qnes_journal_free_contents(&contents);
    qnes_journal_close_file(&file);
    return status;
}
