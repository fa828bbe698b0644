/* --journal. The fork keeps the journals and their log, as ../series.c says. Many programs drop
 * NLopt's messages, so the launcher passes on those that are about a journal. */
#include "launcher.h"

#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define KEY_VARIABLE "NLOPT_QNES_LAUNCHER_KEY" /* makes one series of all processes' journals */

enum {
    KEY_SIZE = 48 /* two 64-bit numbers */
};

FILE *begin_journals(const char *path)
{
    char *folder = getcwd(NULL, 0); /* which the program may leave */
    if (!folder)
        err(EXIT_LAUNCHER_FAILED, "cannot find the working folder");
    char *first = join(path[0] == '/' ? "" : folder, path[0] == '/' ? "" : "/", path);
    char *log_path = join(first, ".", "log");
    FILE *log = fopen(log_path, "a+e");
    if (!log || fseek(log, 0, SEEK_END) != 0)
        err(EXIT_LAUNCHER_FAILED, "cannot keep a journal in %s", path);
    char key[KEY_SIZE];
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    (void)snprintf(key, sizeof key, "%lld.%09ld", (long long)now.tv_sec, now.tv_nsec);
    set_variable(KEY_VARIABLE, key);
    set_variable(JOURNAL_VARIABLE, first);
    free(log_path);
    free(first);
    free(folder);
    return log;
}

void end_journals(FILE *log, report run)
{
    char *line = NULL;
    for (size_t size = 0; getline(&line, &size, log) > 0;) {
        const char *notice = strstr(line, "journal ");
        if (notice)
            warnx("%.*s", (int)strcspn(notice, "\n"), notice);
    }
    free(line);
    (void)fclose(log);
    for (size_t i = 0; i < run.count; i++) {
        if (run.calls[i].inner) {
            warnx("%s keeps no journal, as QN-ES is only its local optimiser",
                  run.calls[i].algorithm);
            return;
        }
    }
}
