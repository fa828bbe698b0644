/* What the launcher shares with the module that it puts into the dynamic loader. */
#ifndef LOADER_H
#define LOADER_H

#include <stdbool.h>

/* Private to the two: the fork's path, and the file that lists every object loaded. */
#define FORK_VARIABLE "NLOPT_QNES_LAUNCHER_FORK"
#define OBJECTS_VARIABLE "NLOPT_QNES_LAUNCHER_OBJECTS"

/* Whether a library, given by name or path, is an NLopt with the fork's binary interface. */
bool fork_stands_in_for(const char *library);

#endif
