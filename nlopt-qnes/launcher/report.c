/* Reads the lines that the fork appends, one for each optimisation. */
#include "launcher.h"

#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    ALGORITHM,
    REPLACED,
    DIMENSION,
    EVALUATIONS,
    VALUE,
    RESULT,
    SECONDS,
    FIELD_COUNT
};

static long whole_number(const char *text)
{
    const int decimal = 10;
    return strtol(text, NULL, decimal);
}

static bool parse(char *line, optimisation *call)
{
    char *fields[FIELD_COUNT];
    for (size_t i = 0; i < FIELD_COUNT; i++) {
        fields[i] = strsep(&line, " ");
        if (!fields[i])
            return false;
    }
    *call = (optimisation){.replaced = whole_number(fields[REPLACED]) != 0,
                           .n = whole_number(fields[DIMENSION]),
                           .evaluations = whole_number(fields[EVALUATIONS]),
                           .value = strtod(fields[VALUE], NULL),
                           .seconds = strtod(fields[SECONDS], NULL)};
    return snprintf(call->algorithm, NAME_SIZE, "%s", fields[ALGORITHM]) < NAME_SIZE &&
           snprintf(call->result, NAME_SIZE, "%s", fields[RESULT]) < NAME_SIZE;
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
        if (parse(line, &call))
            append(&run, &capacity, call);
        else
            warnx("the record of an optimisation is damaged, and left out");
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
