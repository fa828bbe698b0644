/* Says why a program ran without QN-ES. */
#include "launcher.h"
#include "loader.h"

#include <err.h>
#include <search.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int compare_texts(const void *first, const void *second)
{
    return strcmp(first, second);
}

/* Adds a text to a set, and says whether it was new. */
static bool first_sight(void **seen, const char *text)
{
    if (tfind(text, seen, compare_texts))
        return false;
    char *copy = strdup(text);
    if (!copy || !tsearch(copy, seen, compare_texts))
        err(EXIT_LAUNCHER_FAILED, NULL);
    return true; /* NOLINT(clang-analyzer-unix.Malloc): the set owns the copy */
}

/* Every copy of NLopt holds this message, stripped or not. It is put together here, lest the
 * launcher be taken for one. */
static bool holds_nlopt(const char *path)
{
    static const char *volatile function = "nlopt_optimize";
    char message[NAME_SIZE];
    (void)snprintf(message, sizeof message, "NULL args to %s", function);
    return file_contains(path, message);
}

/* Says what keeps a file's NLopt from being replaced. False if it has none. */
static bool explain_object(const char *path)
{
    if (!holds_nlopt(path))
        return false;
    const char *name = basename(path);
    if (file_contains(path, REPORT_VARIABLE))
        warnx("the program loaded NLopt, but no optimisation came to its end");
    else if (is_renumbered(path))
        warnx("%s holds NLopt 2.9, whose algorithms have other numbers than in all other releases; "
              "use a build of the program for NLopt 2.10 or later",
              path);
    else if (strncmp(name, "libnlopt.so.", strlen("libnlopt.so.")) == 0)
        warnx("%s is another version of NLopt than libnlopt.so.0 and libnlopt.so.1, which this "
              "fork stands in for; it needs a fork of that version (-DNLOPT_VERSION)",
              path);
    else if (strncmp(name, "lib", strlen("lib")) == 0 && strcasestr(name, "nlopt"))
        warnx("%s looks like NLopt under another name; put this before the command: env "
              "LD_PRELOAD=%s",
              path, getenv(FORK_VARIABLE));
    else
        warnx("%s has NLopt linked statically; link it to the shared library instead (for "
              "Python's nlopt package, install nlopt-qnes in its place)",
              path);
    return true;
}

static bool explain_loaded_objects(const char *objects)
{
    FILE *list = fopen(objects, "re");
    if (!list)
        return false;
    bool explained = false;
    void *seen = NULL;
    char *path = NULL;
    size_t path_size = 0;
    while (getline(&path, &path_size, list) > 0) {
        path[strcspn(path, "\n")] = '\0';
        if (first_sight(&seen, path))
            explained |= explain_object(path);
    }
    free(path);
    tdestroy(seen, free);
    (void)fclose(list);
    return explained;
}

/* A wholly static program has no loader to list it, so look for it as execvp does. */
static bool explain_program(const char *program)
{
    if (strchr(program, '/'))
        return explain_object(program);
    for (const char *folder = getenv("PATH"); folder;) {
        char path[FILENAME_MAX];
        int length = (int)strcspn(folder, ":");
        (void)snprintf(path, sizeof path, "%.*s%s%s", length, folder, length ? "/" : "", program);
        if (access(path, X_OK) == 0)
            return explain_object(path);
        folder = folder[length] ? folder + length + 1 : NULL;
    }
    return false;
}

static void explain_algorithms(report run, const char *replaced)
{
    void *seen = NULL;
    for (size_t i = 0; i < run.count; i++) {
        const optimisation *call = &run.calls[i];
        if (!first_sight(&seen, call->algorithm))
            continue;
        if (ran_qnes(call))
            warnx("the program's %s runs QN-ES already", call->algorithm);
        else
            warnx("the program asked for %s, and --replace is %s", call->algorithm, replaced);
    }
    tdestroy(seen, free);
}

void explain_no_replacement(report run, const char *replaced, const char *program,
                            const char *objects)
{
    warnx("no call was redirected to QN-ES");
    if (run.count > 0)
        explain_algorithms(run, replaced);
    else if (!explain_loaded_objects(objects) && !explain_program(program))
        warnx("%s loaded no NLopt; a child of it is out of reach if it is wholly static, is "
              "set-user-ID or starts with a cleared environment",
              program);
}
