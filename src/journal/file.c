#include "file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

/* O_NONBLOCK keeps a pipe from blocking before it can be refused. */
static const int OPEN_FLAGS = O_CLOEXEC | O_NONBLOCK | O_NOCTTY;

/* As fopen does: the umask decides. */
static const mode_t NEW_FILE_MODE = S_IRUSR | S_IWUSR | S_IRGRP | S_IWGRP | S_IROTH | S_IWOTH;

static qnes_status open_regular(int *descriptor, int flags, journal_report report)
{
    struct stat facts;
    *descriptor = open(report.path, flags | OPEN_FLAGS, NEW_FILE_MODE);
    if (*descriptor < 0 || fstat(*descriptor, &facts) != 0)
        return qnes_journal_fail_to(report, "open it");
    return S_ISREG(facts.st_mode) ? QNES_OK : qnes_journal_fail(report, "is not a regular file");
}

/* A forked worker inherits descriptors, and would hold the lock after its parent was killed. A
 * mapping holds the lock just as well, and can be kept from children. */
static void keep_lock_from_children(journal_file *file)
{
#ifdef MADV_DONTFORK
    void *mapping = mmap(NULL, 1, PROT_NONE, MAP_PRIVATE, file->lock_descriptor, 0);
    if (mapping == MAP_FAILED)
        return;
    (void)madvise(mapping, 1, MADV_DONTFORK);
    (void)close(file->lock_descriptor);
    file->lock_descriptor = -1;
    file->lock_mapping = mapping;
    file->mapped_in = getpid();
#else
    (void)file;
#endif
}

qnes_status qnes_journal_open_to_read(journal_file *file, journal_report report)
{
    return open_regular(&file->descriptor, O_RDONLY, report);
}

qnes_status qnes_journal_open_to_append(journal_file *file, journal_report report)
{
    if (open_regular(&file->descriptor, O_RDWR | O_CREAT | O_APPEND, report) ||
        open_regular(&file->lock_descriptor, O_RDWR, report))
        return QNES_JOURNAL_ERROR;
    /* On a file system without locks, each append still notices another writer. */
    if (flock(file->lock_descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return qnes_journal_fail(report, "is in use by another run");
    keep_lock_from_children(file);
    return QNES_OK;
}

void qnes_journal_close_file(journal_file *file)
{
    if (file->last_sync)
        (void)fsync(file->descriptor);
    if (file->descriptor >= 0)
        (void)close(file->descriptor);
    if (file->lock_descriptor >= 0)
        (void)close(file->lock_descriptor);
    if (file->lock_mapping && file->mapped_in == getpid())
        (void)munmap(file->lock_mapping, 1);
}

qnes_status qnes_journal_load(journal_file *file, char **text, journal_report report)
{
    struct stat facts;
    if (fstat(file->descriptor, &facts) != 0)
        return qnes_journal_fail_to(report, "read it");
    const size_t size = (size_t)facts.st_size;
    *text = malloc(size + 1);
    if (!*text)
        return qnes_journal_fail_with(report, QNES_OUT_OF_MEMORY);
    for (file->length = 0; file->length < size;) {
        const ssize_t got = read(file->descriptor, *text + file->length, size - file->length);
        if (got == 0)
            break;
        if (got > 0)
            file->length += (size_t)got;
        else if (errno != EINTR)
            return qnes_journal_fail_to(report, "read it");
    }
    return QNES_OK;
}

qnes_status qnes_journal_cut(journal_file *file, size_t length, journal_report report)
{
    if (length != file->length && ftruncate(file->descriptor, (off_t)length) != 0)
        return qnes_journal_fail_to(report, "remove its torn end");
    file->length = length;
    return QNES_OK;
}

static bool write_all(int descriptor, const char *text, size_t length)
{
    for (size_t done = 0; done < length;) {
        const ssize_t put = write(descriptor, text + done, length - done);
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
    return fsync(file->descriptor) == 0 || errno == EINVAL || errno == EINTR;
}

qnes_status qnes_journal_append(journal_file *file, const char *text, size_t length,
                                journal_report report)
{
    struct stat facts;
    if (fstat(file->descriptor, &facts) != 0)
        return qnes_journal_fail_to(report, "write to it");
    if (facts.st_nlink == 0 || (size_t)facts.st_size != file->length)
        return qnes_journal_fail(report, "was changed, replaced or deleted during the run");
    if (write_all(file->descriptor, text, length) && sync_if_due(file)) {
        file->length += length;
        return QNES_OK;
    }
    const qnes_status status = qnes_journal_fail_to(report, "write to it");
    /* If this fails too, the next reader drops the torn row. */
    (void)!ftruncate(file->descriptor, (off_t)file->length);
    return status;
}
