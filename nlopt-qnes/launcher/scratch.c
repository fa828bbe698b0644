/* The temporary files through which the launcher hears from the program. */
#include "launcher.h"

#include <err.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static scratch_files files;

static char *create_file(void)
{
    const char *chosen = getenv("TMPDIR");
    char folder[PATH_MAX];
    if (!realpath(chosen && chosen[0] ? chosen : P_tmpdir, folder))
        err(EXIT_LAUNCHER_FAILED, "cannot use the temporary folder (TMPDIR)");
    char *path = NULL;
    if (asprintf(&path, "%s/nlopt-qnes-XXXXXX", folder) < 0)
        err(EXIT_LAUNCHER_FAILED, NULL);
    int descriptor = mkstemp(path);
    if (descriptor < 0)
        err(EXIT_LAUNCHER_FAILED, "cannot create a file in %s (TMPDIR)", folder);
    close(descriptor);
    return path;
}

const scratch_files *create_scratch_files(void)
{
    if (atexit(remove_scratch_files) != 0)
        err(EXIT_LAUNCHER_FAILED, NULL);
    files.report = create_file();
    files.objects = create_file();
    files.input = create_file();
    return &files;
}

void remove_scratch_files(void)
{
    const char *paths[] = {files.report, files.objects, files.input};
    for (size_t i = 0; i < sizeof paths / sizeof *paths; i++)
        if (paths[i])
            unlink(paths[i]);
}
