/* Finds the fork beside the launcher, and sets the variables that make a program use it. */
#include "launcher.h"
#include "loader.h"

#include <dlfcn.h>
#include <err.h>
#include <libgen.h>
#include <limits.h>
#include <nlopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define FIRST_TLS_ROOM "8192"

/* NULL unsets the variable. */
void set_variable(const char *name, const char *value)
{
    if ((value ? setenv(name, value, 1) : unsetenv(name)) != 0)
        err(EXIT_LAUNCHER_FAILED, "cannot set %s", name);
}

char *join(const char *first, const char *separator, const char *second)
{
    char *text = NULL;
    if (asprintf(&text, "%s%s%s", first, separator, second) < 0)
        err(EXIT_LAUNCHER_FAILED, NULL);
    return text;
}

/* The libraries lie at a fixed path from the launcher: one in a build tree, one once installed. */
static char *find_library(const char *file)
{
    char launcher[PATH_MAX];
    if (!realpath("/proc/self/exe", launcher))
        err(EXIT_LAUNCHER_FAILED, "cannot find its own path");
    const char *folder = dirname(launcher);
    const char *routes[] = {"/" INSTALLED_LIBRARIES "/", "/../lib/"};
    for (size_t i = 0; i < sizeof routes / sizeof *routes; i++) {
        char *path = join(folder, routes[i], file);
        char *resolved = realpath(path, NULL);
        free(path);
        if (resolved)
            return resolved;
    }
    errx(EXIT_LAUNCHER_FAILED, "the installation is incomplete: no %s%s%s", folder, routes[0],
         file);
}

static void prepend_to_variable(const char *name, const char *item)
{
    const char *others = getenv(name);
    char *list = join(item, others ? ":" : "", others ? others : "");
    set_variable(name, list);
    free(list);
}

static void add_loader_module(void)
{
    char *module = find_library(MODULE_FILE);
    if (strchr(module, ':') || strlen(module) >= NAME_MAX)
        errx(EXIT_LAUNCHER_FAILED,
             "the dynamic loader takes no path with a colon or of %d bytes or more: %s", NAME_MAX,
             module);
    prepend_to_variable("LD_AUDIT", module);
    free(module);

    /* Room for the likes of jemalloc, which fits the smallest thread stack. See static_tls.c. */
    set_variable(TLS_VARIABLE, FIRST_TLS_ROOM);
    prepend_to_variable("GLIBC_TUNABLES", TLS_TUNABLE "=" FIRST_TLS_ROOM);
}

static double zero(unsigned n, const double *x, double *gradient, void *data)
{
    (void)n, (void)x, (void)gradient, (void)data;
    return 0;
}

#define LOOK_UP(library, function)                                                                 \
    (__extension__(__typeof__(&(function))) dlsym(library, #function))

/* Gives the reason why a trivial optimisation fails, or NULL. */
static const char *try_fork(const char *path)
{
    void *library = dlopen(path, RTLD_NOW);
    if (!library)
        return dlerror();
    nlopt_opt opt = LOOK_UP(library, nlopt_create)(NLOPT_LN_NELDERMEAD, 1);
    LOOK_UP(library, nlopt_set_min_objective)(opt, zero, NULL);
    LOOK_UP(library, nlopt_set_maxeval)(opt, 1);
    double x = 0;
    double value = 0;
    if (LOOK_UP(library, nlopt_optimize)(opt, &x, &value) > 0 || !opt)
        return NULL;
    return LOOK_UP(library, nlopt_get_errmsg)(opt);
}

/* Lets the fork judge the list of algorithms now, since many programs drop NLopt's messages. A
 * child does it, because a BLAS may start threads that would take the launcher's signals. */
static void check_fork(const char *path)
{
    pid_t child = fork_child();
    if (child == 0) {
        const char *fault = try_fork(path);
        if (fault)
            warnx("%s", fault);
        _exit(fault ? EXIT_FAILURE : EXIT_SUCCESS);
    }
    int status = 0;
    if (waitpid(child, &status, 0) < 0 || WIFSIGNALED(status))
        errx(EXIT_LAUNCHER_FAILED, "cannot load %s", path);
    if (status != 0)
        exit(EXIT_LAUNCHER_FAILED);
}

const scratch_files *prepare_environment(const char *replaced)
{
    char *fork_path = find_library(FORK_FILE);
    set_variable(FORK_VARIABLE, fork_path);
    set_variable(REPLACE_VARIABLE, replaced);
    set_variable(REPORT_VARIABLE, NULL);
    set_variable(JOURNAL_VARIABLE, NULL);
    check_fork(fork_path);
    free(fork_path);
    add_loader_module();

    const scratch_files *files = create_scratch_files();
    set_variable(REPORT_VARIABLE, files->report);
    set_variable(OBJECTS_VARIABLE, files->objects);
    return files;
}
