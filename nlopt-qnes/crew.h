/* Threads that belong to one run. As none outlives it, a forked child can start its own. */
#ifndef NLOPT_QNES_CREW_H
#define NLOPT_QNES_CREW_H

#include <stddef.h>

typedef struct crew crew;
typedef void (*crew_task)(void *data, size_t index);

/* `size` counts the caller. A system that grants fewer threads gets a smaller crew. NULL if memory
 * runs out. */
crew *nlopt_qnes_start_crew(unsigned size, crew_task task, void *data);

/* Does the task for each index below `count`, starting them in order, and waits for all. */
void nlopt_qnes_share_out(crew *team, size_t count);

/* Lets running tasks finish, and starts no more. Takes NULL. */
void nlopt_qnes_dismiss_crew(crew *team);

#endif
