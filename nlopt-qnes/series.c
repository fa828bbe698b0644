/* NLOPT_QNES_JOURNAL: a program's optimisations keep the journals run.csv, run-2.csv and so on.
 *
 * The library keeps no state, so it counts them in run.csv.log. That gets a line
 *
 *     PROGRAM THREAD FRAME MESSAGE
 *
 * as each begins and ends. PROGRAM is new with each start of the process, or of the launcher. FRAME
 * is a place on the thread's stack, and 0 at the end. An optimisation further down that stack is
 * part of the objective. A replay will skip it, so it must not be counted. */
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "adapter.h"

enum {
    LINE_SIZE = 2 * sizeof(system_name) + 2 * sizeof(qnes_error),
    SUFFIX_SIZE = 24, /* of ".log", or of a dash and a 64-bit number */
    HEXADECIMAL = 16
};

struct journal_series {
    system_name program, thread;
    bool has_begun;
    char *journal;
    char log[];
};

/* What the log says of this thread's last optimisation. */
typedef struct series_place {
    uint64_t number; /* among those of the program, from 1 */
    uintmax_t frame;
} series_place;

/* What follows the word, or NULL if the text begins otherwise. */
static const char *after(const char *text, const char *word)
{
    const size_t length = strlen(word);
    return text && strncmp(text, word, length) == 0 && text[length] == ' ' ? text + length + 1
                                                                           : NULL;
}

/* Creates the log if need be. */
static bool read_log(const journal_series *series, series_place *last)
{
    FILE *log = fopen(series->log, "a+");
    if (!log)
        return false;
    rewind(log);
    uint64_t begun = 0;
    *last = (series_place){0};
    for (char line[LINE_SIZE]; fgets(line, sizeof line, log);) {
        const char *thread = after(line, series->program.letters);
        const char *frame = thread ? strchr(thread, ' ') : NULL;
        if (!frame)
            continue;
        const uintmax_t address = strtoumax(frame, NULL, HEXADECIMAL);
        begun += address != 0;
        if (after(thread, series->thread.letters))
            *last = (series_place){.number = begun, .frame = address};
    }
    return fclose(log) == 0;
}

static void write_log(const journal_series *series, uintmax_t frame, const char *message)
{
    char line[LINE_SIZE];
    snprintf(line, sizeof line, "%s %s %" PRIxMAX " %s\n", series->program.letters,
             series->thread.letters, frame, message);
    nlopt_qnes_append_line(series->log, line);
}

static journal_series *new_series(const char *first)
{
    const size_t size = strlen(first) + SUFFIX_SIZE;
    journal_series *series = calloc(1, sizeof *series + 2 * size);
    if (!series)
        return NULL;
    snprintf(series->log, size, "%s.log", first);
    series->journal = series->log + size;
    series->thread = nlopt_qnes_name_thread();
    series->program = nlopt_qnes_name_process();
    char *launch = nlopt_qnes_copy_variable("NLOPT_QNES_LAUNCHER_KEY");
    if (launch)
        snprintf(series->program.letters, sizeof series->program.letters, "%s", launch);
    free(launch);
    return series;
}

static void name_journal(journal_series *series, const char *first, uint64_t number)
{
    const char *dot = strrchr(first, '.');
    const char *extension = dot && !strpbrk(dot, "/\\") ? dot : first + strlen(first);
    char suffix[SUFFIX_SIZE] = "";
    if (number > 1)
        snprintf(suffix, sizeof suffix, "-%" PRIu64, number);
    snprintf(series->journal, strlen(first) + SUFFIX_SIZE, "%.*s%s%s", (int)(extension - first),
             first, suffix, extension);
}

/* A binding that jumps out of an optimisation, as R's does, leaves its frame in the log. The next
 * one is then at the same place, or above. */
static nlopt_result take_number(run_state *run, const char *first)
{
    journal_series *series = run->series = new_series(first);
    if (!series)
        return nlopt_qnes_end_with_status(run, QNES_OUT_OF_MEMORY);
    const uintmax_t frame = (uintptr_t)__builtin_frame_address(0);
    series_place last;
    if (!read_log(series, &last))
        return nlopt_qnes_end(run, NLOPT_FAILURE, "journal %.200s: cannot open %.200s: %s", first,
                              series->log, strerror(errno));
    if (last.frame > frame)
        return KEEP_GOING;
    const uint64_t previous = last.number;
    write_log(series, frame, "begins");
    series->has_begun = true;
    if (!read_log(series, &last) || last.number == previous)
        return nlopt_qnes_end(run, NLOPT_FAILURE, "journal %.200s: cannot write to %.200s", first,
                              series->log);
    name_journal(series, first, last.number);
    run->journal_path = series->journal;
    return KEEP_GOING;
}

nlopt_result nlopt_qnes_join_series(run_state *run)
{
    char *first = nlopt_qnes_copy_variable("NLOPT_QNES_JOURNAL");
    const nlopt_result result = first ? take_number(run, first) : KEEP_GOING;
    free(first);
    return result;
}

void nlopt_qnes_leave_series(journal_series *series, const char *ending)
{
    if (series && series->has_begun)
        write_log(series, 0, ending);
    free(series);
}
