/* Linux, macOS and the BSDs. */
#include "system.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

char *nlopt_qnes_copy_variable(const char *name)
{
#ifdef __linux__
    const char *value = secure_getenv(name);
#else
    const char *value = issetugid() ? NULL : getenv(name);
#endif
    return value && *value ? strdup(value) : NULL;
}

double nlopt_qnes_seconds(void)
{
    const double nanosecond = 1e-9;
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + nanosecond * (double)now.tv_nsec;
}

void nlopt_qnes_append_line(const char *path, const char *line)
{
    const int file = open(path, O_WRONLY | O_APPEND | O_CLOEXEC);
    if (file < 0)
        return;
    while (write(file, line, strlen(line)) < 0 && errno == EINTR)
        continue;
    close(file);
}

bool nlopt_qnes_is_in_loaded_file(const void *code)
{
    Dl_info place;
    return dladdr(code, &place) != 0;
}
