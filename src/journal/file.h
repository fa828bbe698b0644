/* The file under a journal: one writer at a time, and appends that happen whole or not at all. */
#ifndef QNES_JOURNAL_FILE_H
#define QNES_JOURNAL_FILE_H

#include "report.h"
#include "system.h"

#include <time.h>

typedef struct journal_file {
    int descriptor;
    journal_hold *hold; /* a reader has none */
    uint64_t length;    /* when it was opened, or last written by this run */
    time_t last_sync;
} journal_file;

#define JOURNAL_FILE_INIT                                                                          \
    {                                                                                              \
        .descriptor = -1                                                                           \
    }

/* Both open report.path. The file must be closed after an error too. */
qnes_status qnes_journal_open_to_read(journal_file *file, journal_report report);
qnes_status qnes_journal_open_to_append(journal_file *file, journal_report report);
void qnes_journal_close_file(journal_file *file);

/* Reads up to *length bytes from `offset` on, and says there how many the file had. */
qnes_status qnes_journal_read_at(const journal_file *file, uint64_t offset, char *text,
                                 size_t *length, journal_report report);

qnes_status qnes_journal_cut(journal_file *file, uint64_t length, journal_report report);
qnes_status qnes_journal_append(journal_file *file, const char *text, size_t length,
                                journal_report report);

#endif
