#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "verdict.h"

static void insist(bool succeeded, const char *call)
{
    if (!succeeded) {
        perror(call);
        abort();
    }
}

static void set_limit(int resource, rlim_t amount)
{
    struct rlimit limit;
    insist(getrlimit(resource, &limit) == 0, "getrlimit");
    limit.rlim_cur = amount < limit.rlim_max ? amount : limit.rlim_max;
    insist(setrlimit(resource, &limit) == 0, "setrlimit");
}

void cap_memory(void)
{
    if (CAN_CAP_MEMORY)
        set_limit(RLIMIT_AS, (rlim_t)1 << 30);
}

void *shared_memory(size_t size)
{
    void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    insist(memory != MAP_FAILED, "mmap");
    return memory;
}

static void judge_exit(int status, unsigned cpu_seconds, verdict *outcome)
{
    if (WIFSIGNALED(status) && WTERMSIG(status) == SIGXCPU)
        blame(outcome, "times out", "still running after %u s of processor time", cpu_seconds);
    else if (WIFSIGNALED(status))
        blame(outcome, "crashes", "signal %d", WTERMSIG(status));
    else if (WEXITSTATUS(status) != 0)
        blame(outcome, "crashes", "exit status %d", WEXITSTATUS(status));
}

verdict isolate(void (*check)(const void *, verdict *), const void *argument, unsigned cpu_seconds)
{
    verdict *shared = shared_memory(sizeof *shared);
    fflush(NULL);
    const pid_t child = fork();
    insist(child >= 0, "fork");
    if (child == 0) {
        set_limit(RLIMIT_CPU, cpu_seconds);
        set_limit(RLIMIT_CORE, 0);
        check(argument, shared);
        fflush(NULL);
        _exit(0);
    }
    int status = 0;
    insist(waitpid(child, &status, 0) == child, "waitpid");
    verdict outcome = *shared;
    munmap(shared, sizeof *shared);
    judge_exit(status, cpu_seconds, &outcome);
    return outcome;
}
