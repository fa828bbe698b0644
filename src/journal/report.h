/* The journal's error messages, each of which begins with the file's name. */
#ifndef QNES_JOURNAL_REPORT_H
#define QNES_JOURNAL_REPORT_H

#include "qnes.h"

#include <stdio.h>

/* To MinGW's compiler, "printf" is Microsoft's, which lacks %zu. */
#ifdef __MINGW_PRINTF_FORMAT
#define JOURNAL_PRINTF __MINGW_PRINTF_FORMAT
#else
#define JOURNAL_PRINTF printf
#endif

typedef struct journal_report {
    const char *path;
    qnes_error *error; /* may be NULL */
} journal_report;

/* Words the error, and returns QNES_JOURNAL_ERROR. */
qnes_status qnes_journal_fail(journal_report report, const char *format, ...)
    __attribute__((format(JOURNAL_PRINTF, 2, 3)));

/* The same for a call into the system that has set errno: "cannot <action>: <cause>". */
qnes_status qnes_journal_fail_to(journal_report report, const char *action);

/* Words the error as qnes_describe does, and returns `status`. */
qnes_status qnes_journal_fail_with(journal_report report, qnes_status status);

#endif
