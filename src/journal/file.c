#include "file.h"

#include "qnes_journal.h"

#include <errno.h>
#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>

static const double GIGA = 1e9;

static qnes_status check_length(uint64_t length, journal_report report)
{
    if (length <= QNES_JOURNAL_MAX_BYTES)
        return QNES_OK;
    return qnes_journal_fail(report, "cannot be larger than %g GB", QNES_JOURNAL_MAX_BYTES / GIGA);
}

static qnes_status check_opened(journal_file *file, journal_report report)
{
    struct stat facts;
    if (file->descriptor < 0 && errno == EBUSY)
        return qnes_journal_fail(report, "is in use by another run or program");
    if (file->descriptor < 0 || fstat(file->descriptor, &facts) != 0)
        return qnes_journal_fail_to(report, "open it");
    if (!S_ISREG(facts.st_mode))
        return qnes_journal_fail(report, "is not a regular file");
    file->length = (uint64_t)facts.st_size;
    return check_length(file->length, report);
}

qnes_status qnes_journal_open_to_read(journal_file *file, journal_report report)
{
    file->descriptor = qnes_system_open_to_read(report.path);
    return check_opened(file, report);
}

qnes_status qnes_journal_open_to_append(journal_file *file, journal_report report)
{
    file->descriptor = qnes_system_open_to_append(report.path, &file->hold);
    return check_opened(file, report);
}

void qnes_journal_close_file(journal_file *file)
{
    if (file->last_sync)
        (void)qnes_system_sync(file->descriptor);
    if (file->descriptor >= 0)
        (void)close(file->descriptor);
    if (file->hold)
        qnes_system_release(file->hold);
}

/* Windows and macOS move no more than this in one call. */
static unsigned portion(size_t length)
{
    return length < INT_MAX ? (unsigned)length : INT_MAX;
}

qnes_status qnes_journal_read_at(const journal_file *file, uint64_t offset, char *text,
                                 size_t *length, journal_report report)
{
    const size_t wanted =
        *length < file->length - offset ? *length : (size_t)(file->length - offset);
    if (lseek(file->descriptor, (off_t)offset, SEEK_SET) < 0)
        return qnes_journal_fail_to(report, "read it");
    for (*length = 0; *length < wanted;) {
        const ssize_t got = read(file->descriptor, text + *length, portion(wanted - *length));
        if (got == 0)
            break;
        if (got > 0)
            *length += (size_t)got;
        else if (errno != EINTR)
            return qnes_journal_fail_to(report, "read it");
    }
    return QNES_OK;
}

qnes_status qnes_journal_cut(journal_file *file, uint64_t length, journal_report report)
{
    if (length != file->length && !qnes_system_truncate(file->descriptor, length))
        return qnes_journal_fail_to(report, "remove its torn end");
    file->length = length;
    return QNES_OK;
}

static bool write_all(int descriptor, const char *text, size_t length)
{
    for (size_t done = 0; done < length;) {
        const ssize_t put = write(descriptor, text + done, portion(length - done));
        if (put >= 0)
            done += (size_t)put;
        else if (errno != EINTR)
            return false;
    }
    return true;
}

/* A written row outlives the process. To outlive the machine it must reach the disk, which takes
 * milliseconds, so a cheap objective waits for that only once a second. */
static bool sync_if_due(journal_file *file)
{
    const time_t now = time(NULL);
    if (now == file->last_sync)
        return true;
    file->last_sync = now;
    return qnes_system_sync(file->descriptor);
}

qnes_status qnes_journal_append(journal_file *file, const char *text, size_t length,
                                journal_report report)
{
    struct stat facts;
    if (fstat(file->descriptor, &facts) != 0)
        return qnes_journal_fail_to(report, "write to it");
    if (qnes_system_is_displaced(file->hold) || (uint64_t)facts.st_size != file->length)
        return qnes_journal_fail(report, "was changed, replaced or deleted during the run");
    if (check_length(file->length + length, report))
        return QNES_JOURNAL_ERROR;
    if (write_all(file->descriptor, text, length) && sync_if_due(file)) {
        file->length += length;
        return QNES_OK;
    }
    const qnes_status status = qnes_journal_fail_to(report, "write to it");
    /* If this fails too, the next reader drops the torn row. */
    (void)qnes_system_truncate(file->descriptor, file->length);
    return status;
}
