/* What the adapter needs beyond C11 and POSIX threads. posix.c and windows.c each give all of it.
 */
#ifndef NLOPT_QNES_SYSTEM_H
#define NLOPT_QNES_SYSTEM_H

#include <stdbool.h>

/* A copy of an environment variable, for the caller to free. NULL if it is unset or empty, or if
 * the program has more rights than its user. */
char *nlopt_qnes_copy_variable(const char *name);

/* A steady clock. nlopt_seconds will not do: it has another origin on each thread. */
double nlopt_qnes_seconds(void);

/* Adds a line to an existing file in one piece, so that the lines of threads and processes stay
 * apart. Errors are dropped. */
void nlopt_qnes_append_line(const char *path, const char *line);

enum {
    SYSTEM_NAME_SIZE = 48 /* two 64-bit numbers */
};

/* One word. */
typedef struct system_name {
    char letters[SYSTEM_NAME_SIZE];
} system_name;

/* The first differs between two starts of a program, though a container gives both one process id.
 * The second differs from that of any other thread that is running, in any process. */
system_name nlopt_qnes_name_process(void);
system_name nlopt_qnes_name_thread(void);

/* Whether code lies in the program or a library, as opposed to having been made at run time. */
bool nlopt_qnes_is_in_loaded_file(const void *code);

#endif
