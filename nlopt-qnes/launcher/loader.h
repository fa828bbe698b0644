/* What the launcher shares with the module that it puts into the dynamic loader. */
#ifndef LOADER_H
#define LOADER_H

#include <stdbool.h>

/* Private to the two: the fork's path, the file that lists every object loaded, and the bytes of
 * static thread-local storage that TLS_TUNABLE has been set to. */
#define FORK_VARIABLE "NLOPT_QNES_LAUNCHER_FORK"
#define OBJECTS_VARIABLE "NLOPT_QNES_LAUNCHER_OBJECTS"
#define TLS_VARIABLE "NLOPT_QNES_LAUNCHER_TLS"
#define TLS_TUNABLE "glibc.rtld.optional_static_tls"

/* library.c */

/* Whether a library's name, or that at the end of a path, is one of an NLopt with the fork's
 * binary interface. */
bool is_named_like_fork(const char *library);

/* Whether a file is NLopt 2.9, which gave the algorithms other numbers under the same name. */
bool is_renumbered(const char *path);

bool file_contains(const char *path, const char *text);

/* static_tls.c, in the module alone. Takes each library that the program starts with. */
void make_room_for_tls(const char *library);

#endif
