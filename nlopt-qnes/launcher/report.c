/* Reads the lines that the fork appends as each optimisation begins and ends. */
#include "launcher.h"

#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A program may bring an older fork of its own, whose lines end after SECONDS. */
enum {
    ALGORITHM,
    REPLACED,
    DIMENSION,
    EVALUATIONS,
    VALUE,
    RESULT,
    SECONDS,
    KEY,
    INNER,
    CONSTRAINTS,
    VIOLATION,
    FIELD_COUNT
};

static long whole_number(const char *text)
{
    const int decimal = 10;
    return strtol(text, NULL, decimal);
}

static bool copy_name(char target[NAME_SIZE], const char *name)
{
    return snprintf(target, NAME_SIZE, "%s", name) < NAME_SIZE;
}

static bool parse(char *line, optimisation *call)
{
    const char *fields[FIELD_COUNT];
    for (size_t i = 0; i < FIELD_COUNT; i++) {
        if (!line && i <= SECONDS)
            return false;
        fields[i] = line ? strsep(&line, " ") : "";
    }
    *call = (optimisation){.replaced = whole_number(fields[REPLACED]) != 0,
                           .inner = whole_number(fields[INNER]) != 0,
                           .finished = strcmp(fields[RESULT], "UNFINISHED") != 0,
                           .n = whole_number(fields[DIMENSION]),
                           .constraints = whole_number(fields[CONSTRAINTS]),
                           .evaluations = whole_number(fields[EVALUATIONS]),
                           .value = strtod(fields[VALUE], NULL),
                           .violation = strtod(fields[VIOLATION], NULL),
                           .seconds = strtod(fields[SECONDS], NULL)};
    return copy_name(call->algorithm, fields[ALGORITHM]) &&
           copy_name(call->result, fields[RESULT]) && copy_name(call->key, fields[KEY]);
}

static void forget_beginning(report *run, const optimisation *ended)
{
    for (size_t i = run->count; ended->key[0] && i-- > 0;) {
        optimisation *call = &run->calls[i];
        if (!call->finished && strcmp(call->key, ended->key) == 0) {
            run->count--;
            memmove(call, call + 1, (run->count - i) * sizeof *call);
            return;
        }
    }
}

static void append(report *run, size_t *capacity, optimisation call)
{
    if (run->count == *capacity) {
        *capacity = 2 * *capacity + 1;
        run->calls = reallocarray(run->calls, *capacity, sizeof call);
        if (!run->calls)
            err(EXIT_LAUNCHER_FAILED, NULL);
    }
    run->calls[run->count++] = call;
}

report take_report(const char *path)
{
    report run = {0};
    FILE *file = fopen(path, "r+e");
    if (!file) {
        warn("cannot read the list of optimisations, %s", path);
        return run;
    }
    char *line = NULL;
    size_t line_size = 0;
    size_t capacity = 0;
    while (getline(&line, &line_size, file) > 0) {
        optimisation call;
        if (!parse(line, &call)) {
            warnx("the record of an optimisation is damaged, and left out");
            continue;
        }
        if (call.finished)
            forget_beginning(&run, &call);
        append(&run, &capacity, call);
    }
    free(line);
    if (ftruncate(fileno(file), 0) != 0 || fclose(file) != 0)
        err(EXIT_LAUNCHER_FAILED, "cannot empty %s", path);
    return run;
}

bool any_replaced(report run)
{
    for (size_t i = 0; i < run.count; i++)
        if (run.calls[i].replaced)
            return true;
    return false;
}

bool ran_qnes(const optimisation *call)
{
    return call->replaced || call->inner || strstr(call->algorithm, "_QNES");
}

bool any_ran_qnes(report run)
{
    for (size_t i = 0; i < run.count; i++)
        if (ran_qnes(&run.calls[i]))
            return true;
    return false;
}
