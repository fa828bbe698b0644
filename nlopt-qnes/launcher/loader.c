/* A module for the dynamic loader's auditing interface, rtld-audit(7), that gives the fork to a
 * program that asks for NLopt. Unlike LD_LIBRARY_PATH it holds against R's start-up script, an
 * rpath and dlopen of a full path. Unlike LD_PRELOAD it never mixes two versions of NLopt, and it
 * loads the fork only into the processes that use NLopt. */
#include "loader.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <limits.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Copied at start-up, since a program may overwrite its environment. */
static char fork_path[PATH_MAX];
static char objects_path[PATH_MAX];

static bool program_has_begun;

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

static bool find_in(const char *folder, const char *name, char path[PATH_MAX])
{
    char candidate[PATH_MAX];
    return snprintf(candidate, PATH_MAX, "%s/%s", folder, name) < PATH_MAX &&
           realpath(candidate, path);
}

/* Finds the file that `asker` would get. The loader lists its folders, but not its cache's. */
static bool locate(const char *name, void *asker, char path[PATH_MAX])
{
    if (strchr(name, '/'))
        return realpath(name, path);
    Dl_serinfo size;
    Dl_serinfo *folders =
        dlinfo(asker, RTLD_DI_SERINFOSIZE, &size) == 0 ? malloc(size.dls_size) : NULL;
    bool found = false;
    if (folders) {
        *folders = size;
        const unsigned count = dlinfo(asker, RTLD_DI_SERINFO, folders) == 0 ? size.dls_cnt : 0;
        const Dl_serpath *folder = folders->dls_serpath;
        for (unsigned i = 0; i < count && !found; i++)
            found = find_in(folder[i].dls_name, name, path);
    }
    free(folders);
    return found || find_in("/usr/local/lib", name, path);
}

/* The cookie is the link map of the object that asks, which dlinfo takes as its handle. A link such
 * as libnlopt.so has no version in its name, but its target has. */
char *la_objsearch(const char *name, uintptr_t *cookie, unsigned flag)
{
    if (flag != LA_SER_ORIG || !is_named_like_fork(name))
        return (char *)name;
    char path[PATH_MAX];
    void *asker = (void *)*cookie; /* NOLINT(performance-no-int-to-ptr) */
    if (locate(name, asker, path) && (!is_named_like_fork(path) || is_renumbered(path)))
        return (char *)name;
    return fork_path;
}

/* The first time that the list of objects is whole, those that the program starts with are in it.
 */
void la_activity(uintptr_t *cookie, unsigned flag)
{
    (void)cookie;
    program_has_begun |= flag == LA_ACT_CONSISTENT;
}

/* Lists each object, so that the launcher can find an NLopt that it could not replace. */
unsigned la_objopen(struct link_map *map, Lmid_t lmid, uintptr_t *cookie)
{
    (void)lmid;
    (void)cookie;
    if (!program_has_begun && map->l_name[0])
        make_room_for_tls(map->l_name);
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
