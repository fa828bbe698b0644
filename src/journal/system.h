/* What the journal needs of the operating system: system_posix.c or system_windows.c. */
#ifndef QNES_JOURNAL_SYSTEM_H
#define QNES_JOURNAL_SYSTEM_H

#include <stdbool.h>
#include <stdint.h>

/* A writer's hold on its file, against other runs and between its own threads. */
typedef struct journal_hold journal_hold;

/* Each gives a descriptor in binary mode, or -1 and errno. A writer creates the file if need be,
 * and gets EBUSY if another has it. *hold is to be released unless it is NULL. */
int qnes_system_open_to_read(const char *path);
int qnes_system_open_to_append(const char *path, journal_hold **hold);
void qnes_system_release(journal_hold *hold);

void qnes_system_lock_threads(journal_hold *hold);
void qnes_system_unlock_threads(journal_hold *hold);

/* Whether the file's path has come to lead to another file, or to none. */
bool qnes_system_is_displaced(const journal_hold *hold);

/* Each gives false and errno if it fails. */
bool qnes_system_truncate(int descriptor, uint64_t length);
bool qnes_system_sync(int descriptor);

#endif
