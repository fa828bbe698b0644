/* Windows. A writer shares its file for reading alone, which is the lock, and also keeps other
 * programs from replacing or deleting it. */
#include "system.h"

#ifdef _WIN32

#include <errno.h>
#include <fcntl.h>
#include <io.h>
#include <share.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <windows.h>

struct journal_hold {
    SRWLOCK mutex;
};

/* A path is UTF-8. One that cannot be is taken in the system's code page, as fopen would. */
static int open_shared(const char *path, int flags, int sharing)
{
    const bool is_utf8 = MultiByteToWideChar(CP_UTF8, MB_ERR_INVALID_CHARS, path, -1, NULL, 0) > 0;
    const UINT code_page = is_utf8 ? CP_UTF8 : CP_ACP;
    const int length = MultiByteToWideChar(code_page, 0, path, -1, NULL, 0);
    wchar_t *wide = calloc((size_t)length + 1, sizeof *wide);
    if (!wide)
        return -1;
    (void)MultiByteToWideChar(code_page, 0, path, -1, wide, length);
    _doserrno = 0;
    const int descriptor =
        _wsopen(wide, flags | _O_BINARY | _O_NOINHERIT, sharing, _S_IREAD | _S_IWRITE);
    if (descriptor < 0 && _doserrno == ERROR_SHARING_VIOLATION)
        errno = EBUSY;
    free(wide);
    return descriptor;
}

int qnes_system_open_to_read(const char *path)
{
    return open_shared(path, _O_RDONLY, _SH_DENYNO);
}

int qnes_system_open_to_append(const char *path, journal_hold **hold)
{
    *hold = malloc(sizeof **hold);
    if (!*hold)
        return -1;
    InitializeSRWLock(&(*hold)->mutex);
    return open_shared(path, _O_RDWR | _O_CREAT | _O_APPEND, _SH_DENYWR);
}

void qnes_system_release(journal_hold *hold)
{
    free(hold);
}

void qnes_system_lock_threads(journal_hold *hold)
{
    AcquireSRWLockExclusive(&hold->mutex);
}

void qnes_system_unlock_threads(journal_hold *hold)
{
    ReleaseSRWLockExclusive(&hold->mutex);
}

bool qnes_system_is_displaced(const journal_hold *hold)
{
    (void)hold;
    return false;
}

bool qnes_system_truncate(int descriptor, uint64_t length)
{
    return _chsize_s(descriptor, (__int64)length) == 0;
}

bool qnes_system_sync(int descriptor)
{
    return _commit(descriptor) == 0;
}

#endif
