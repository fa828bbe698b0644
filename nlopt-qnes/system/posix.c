/* Linux, macOS and the BSDs. */
#include "system.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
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

/* Linux gives the time of the start in field 22, the twentieth after the name in brackets. Without
 * that, the parent's id stands in. */
system_name nlopt_qnes_name_process(void)
{
    const int fields_to_start = 20;
    char facts[BUFSIZ] = "";
    FILE *file = fopen("/proc/self/stat", "r");
    if (file) {
        facts[fread(facts, 1, sizeof facts - 1, file)] = '\0';
        fclose(file);
    }
    const char *field = strrchr(facts, ')');
    for (int i = 0; field && i < fields_to_start; i++)
        field = strchr(field + 1, ' ');
    system_name name;
    snprintf(name.letters, sizeof name.letters, "%ld-%lld", (long)getpid(),
             field ? strtoll(field, NULL, 0) : (long long)getppid());
    return name;
}

system_name nlopt_qnes_name_thread(void)
{
    system_name name;
    snprintf(name.letters, sizeof name.letters, "%ld-%jx", (long)getpid(),
             (uintmax_t)(uintptr_t)pthread_self());
    return name;
}

bool nlopt_qnes_is_in_loaded_file(const void *code)
{
    Dl_info place;
    return dladdr(code, &place) != 0;
}
