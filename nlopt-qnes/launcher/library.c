/* Tells the copies of NLopt apart. */
#include "loader.h"

#include <fcntl.h>
#include <fnmatch.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

/* libnlopt.so.0 and libnlopt.so.1 have the same C functions and numbers, so one fork serves both.
 * Debian ships a second copy with _cxx, and a wheel adds a hash to the name of its own. */
#define LIBRARY_PATTERN "libnlopt?(_cxx)*(-+([0-9a-f])).so?(.[01]?(.*))"

bool is_named_like_fork(const char *library)
{
    return fnmatch(LIBRARY_PATTERN, basename(library), FNM_EXTMATCH) == 0;
}

bool file_contains(const char *path, const char *text)
{
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return false;
    struct stat facts;
    size_t size = fstat(file, &facts) == 0 ? (size_t)facts.st_size : 0;
    void *bytes = mmap(NULL, size, PROT_READ, MAP_PRIVATE, file, 0);
    close(file);
    if (bytes == MAP_FAILED)
        return false;
    bool found = memmem(bytes, size, text, strlen(text)) != NULL;
    munmap(bytes, size);
    return found;
}

/* It dropped one algorithm from the middle of the list. Much older releases list no names. */
bool is_renumbered(const char *path)
{
    return file_contains(path, "LD_TNEWTON_PRECOND") && !file_contains(path, "LD_LBFGS_NOCEDAL");
}
