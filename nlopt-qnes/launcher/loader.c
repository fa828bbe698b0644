/* A module for the dynamic loader's auditing interface, rtld-audit(7), that gives the fork to a
 * program that asks for NLopt. Unlike LD_LIBRARY_PATH it holds against R's start-up script, an
 * rpath and dlopen of a full path. Unlike LD_PRELOAD it never mixes two versions of NLopt, and it
 * loads the fork only into the processes that use NLopt. */
#include "loader.h"

#include <fcntl.h>
#include <limits.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* Copied at start-up, since a program may overwrite its environment. */
static char fork_path[PATH_MAX];
static char objects_path[PATH_MAX];

static bool copy_variable(const char *name, char path[PATH_MAX])
{
    const char *value = getenv(name);
    return value && snprintf(path, PATH_MAX, "%s", value) < PATH_MAX;
}

/* Answering 0 makes the loader ignore this module. */
unsigned la_version(unsigned version)
{
    if (!copy_variable(FORK_VARIABLE, fork_path) || !copy_variable(OBJECTS_VARIABLE, objects_path))
        return 0;
    return version < LAV_CURRENT ? version : LAV_CURRENT;
}

char *la_objsearch(const char *name, uintptr_t *cookie, unsigned flag)
{
    (void)cookie;
    (void)flag;
    return fork_stands_in_for(name) ? fork_path : (char *)name;
}

/* Lists each object, so that the launcher can find an NLopt that it could not replace. */
unsigned la_objopen(struct link_map *map, Lmid_t lmid, uintptr_t *cookie)
{
    (void)lmid;
    (void)cookie;
    char path[PATH_MAX];
    if (!realpath(map->l_name[0] ? map->l_name : "/proc/self/exe", path))
        return 0;
    int objects = open(objects_path, O_WRONLY | O_APPEND | O_CLOEXEC);
    if (objects >= 0) {
        (void)dprintf(objects, "%s\n", path);
        close(objects);
    }
    return 0;
}
