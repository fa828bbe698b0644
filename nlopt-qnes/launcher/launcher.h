/* The parts of the nlopt-qnes command. A failure of the launcher itself ends the process. */
#ifndef LAUNCHER_H
#define LAUNCHER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>
#include <sys/types.h>

/* As in env(1) and timeout(1), which also pass on another program's status. */
enum {
    EXIT_LAUNCHER_FAILED = 125,
    EXIT_CANNOT_EXECUTE = 126,
    EXIT_NOT_FOUND = 127
};

#define REPLACE_VARIABLE "NLOPT_QNES_REPLACE"
#define REPORT_VARIABLE "NLOPT_QNES_REPORT"
#define JOURNAL_VARIABLE "NLOPT_QNES_JOURNAL"
#define MODE_VARIABLE "NLOPT_QNES_LAUNCHER_MODE" /* asks the fork for a fuller report */

/* scratch.c */

typedef struct scratch_files {
    char *report;  /* a line for each optimisation, from the fork */
    char *objects; /* a line for each object loaded, from the loader module */
    char *input;   /* standard input so far, for a second run */
} scratch_files;

/* The files are removed at exit. */
const scratch_files *create_scratch_files(void);
void remove_scratch_files(void);

/* environment.c: what a program needs in order to run on the fork */

void set_variable(const char *name, const char *value);
char *join(const char *first, const char *separator,
           const char *second); /* for the caller to free */
const scratch_files *prepare_environment(const char *replaced);

/* process.c */

typedef struct outcome {
    int status;       /* as from waitpid */
    bool interrupted; /* someone asked the launcher to stop */
} outcome;

/* Runs a command on the given descriptors, forwards signals to it, and waits. */
outcome run_command(char *const command[], int input, int output);
_Noreturn void exit_like(outcome ended);

/* Forks a child that cannot outlive the launcher. */
pid_t fork_child(void);

/* input.c: the same standard input for each run */

typedef struct replay {
    int descriptor; /* for the program to read */
    off_t start;    /* where a seekable input began */
    pid_t feeder;   /* the process that fills a pipe, or 0 */
} replay;

replay begin_input(const char *record);
void end_input(replay input);

/* report.c */

enum {
    NAME_SIZE = 48 /* NLopt's longest name has 26 letters */
};

typedef struct optimisation {
    char algorithm[NAME_SIZE]; /* that the program asked for */
    char result[NAME_SIZE];
    char key[NAME_SIZE]; /* the same in the lines of a call's beginning and end */
    bool replaced;
    bool inner;    /* QN-ES replaced only the local optimiser */
    bool finished; /* if not, the program left the call by an error or died in it */
    long n;
    long constraints;
    long evaluations;
    double value;
    double violation;
    double seconds;
} optimisation;

typedef struct report {
    optimisation *calls;
    size_t count;
} report;

/* Reads the file and empties it for the next run. */
report take_report(const char *path);
bool any_replaced(report run);
bool ran_qnes(const optimisation *call); /* by replacement, or because the program named it */
bool any_ran_qnes(report run);

/* journal.c. The first gives the log, for the second to read and close. */

FILE *begin_journals(const char *path);
void end_journals(FILE *log, report run);

/* diagnosis.c */

void explain_no_replacement(report run, const char *replaced, const char *program,
                            const char *objects);

/* comparison.c */

void print_table(report original, report qnes);
void print_csv(report original, report qnes);

#endif
