#include "loader.h"

#include <fnmatch.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* Debian ships NLopt twice: with the algorithms written in C++, and without. */
#define LIBRARY_PATTERN "libnlopt?(_cxx).so." FORK_SOVERSION "?(.*)"

bool fork_stands_in_for(const char *library)
{
    if (strncmp(basename(library), "libnlopt", strlen("libnlopt")) != 0)
        return false;
    /* A link such as libnlopt.so has no version in its name, but its target has. */
    char target[PATH_MAX];
    if (strchr(library, '/') && realpath(library, target))
        library = target;
    return fnmatch(LIBRARY_PATTERN, basename(library), FNM_EXTMATCH) == 0;
}
