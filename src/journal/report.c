#include "report.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* Only the end of a longer path is shown, which leaves most of a message for the cause. */
enum {
    SHOWN_PATH_LENGTH = 160
};

qnes_status qnes_journal_fail(journal_report report, const char *format, ...)
{
    if (!report.error)
        return QNES_JOURNAL_ERROR;
    const size_t length = strlen(report.path);
    const size_t hidden = length > SHOWN_PATH_LENGTH ? length - SHOWN_PATH_LENGTH : 0;
    char *message = report.error->message;
    const size_t used =
        (size_t)snprintf(message, sizeof report.error->message,
                         "journal %s%s: ", hidden ? "..." : "", report.path + hidden);
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message + used, sizeof report.error->message - used, format, arguments);
    va_end(arguments);
    return QNES_JOURNAL_ERROR;
}

qnes_status qnes_journal_fail_to(journal_report report, const char *action)
{
    return qnes_journal_fail(report, "cannot %s: %s", action, strerror(errno));
}

qnes_status qnes_journal_fail_with(journal_report report, qnes_status status)
{
    (void)qnes_journal_fail(report, "%s", qnes_describe(status));
    return status;
}
