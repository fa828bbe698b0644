/* Runs the program so that its caller cannot tell that the launcher stands in between. */
#include "launcher.h"

#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

pid_t fork_child(void)
{
    (void)signal(SIGCHLD, SIG_DFL); /* were it ignored, the child's status would be lost */
    pid_t launcher = getpid();
    pid_t child = fork();
    if (child < 0)
        err(EXIT_LAUNCHER_FAILED, "cannot start a process");
    if (child == 0 && (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != launcher))
        _exit(EXIT_LAUNCHER_FAILED);
    return child;
}

static sigset_t awaited_signals(void)
{
    const int numbers[] = {SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGALRM};
    sigset_t set;
    sigemptyset(&set);
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
        sigaddset(&set, numbers[i]);
    return set;
}

static bool asks_to_stop(int number)
{
    return number == SIGHUP || number == SIGINT || number == SIGQUIT || number == SIGTERM;
}

/* The terminal sends these to the whole process group, so the program has them already. */
static bool came_from_keyboard(const siginfo_t *sent)
{
    return sent->si_code == SI_KERNEL && (sent->si_signo == SIGINT || sent->si_signo == SIGQUIT);
}

static outcome wait_and_forward(pid_t child, const sigset_t *awaited)
{
    outcome ended = {0};
    while (waitpid(child, &ended.status, WNOHANG) == 0) {
        siginfo_t sent;
        if (sigwaitinfo(awaited, &sent) < 0 || sent.si_signo == SIGCHLD)
            continue;
        ended.interrupted |= asks_to_stop(sent.si_signo);
        if (!came_from_keyboard(&sent))
            kill(child, sent.si_signo);
    }
    return ended;
}

/* Returns only on failure, with its errno. */
static int execute(char *const command[], int input, int output)
{
    if ((input == STDIN_FILENO || dup2(input, STDIN_FILENO) >= 0) &&
        (output == STDOUT_FILENO || dup2(output, STDOUT_FILENO) >= 0))
        execvp(command[0], command);
    return errno;
}

/* A pipe that closes on exec tells a failure to start from the program's own status. */
static pid_t start(char *const command[], int input, int output, const sigset_t *mask)
{
    int channel[2];
    if (pipe2(channel, O_CLOEXEC) != 0)
        err(EXIT_LAUNCHER_FAILED, "cannot make a pipe");
    int cause = 0;
    pid_t child = fork_child();
    if (child == 0) {
        sigprocmask(SIG_SETMASK, mask, NULL);
        cause = execute(command, input, output);
        _exit(write(channel[1], &cause, sizeof cause) < 0 ? EXIT_CANNOT_EXECUTE : EXIT_FAILURE);
    }
    close(channel[1]);
    if (read(channel[0], &cause, sizeof cause) > 0) {
        errno = cause;
        err(cause == ENOENT ? EXIT_NOT_FOUND : EXIT_CANNOT_EXECUTE, "cannot run %s", command[0]);
    }
    close(channel[0]);
    return child;
}

outcome run_command(char *const command[], int input, int output)
{
    sigset_t awaited = awaited_signals();
    sigset_t inherited;
    sigprocmask(SIG_BLOCK, &awaited, &inherited);
    outcome ended = wait_and_forward(start(command, input, output, &inherited), &awaited);

    /* A signal that came as the program ended must not cut short the launcher's last steps. */
    const struct timespec no_wait = {0};
    for (int number = 0; number >= 0; number = sigtimedwait(&awaited, NULL, &no_wait))
        ended.interrupted |= asks_to_stop(number);
    sigprocmask(SIG_SETMASK, &inherited, NULL);
    return ended;
}

void exit_like(outcome ended)
{
    if (WIFEXITED(ended.status))
        exit(WEXITSTATUS(ended.status));
    remove_scratch_files();
    prctl(PR_SET_DUMPABLE, 0); /* the launcher's core must not replace the program's */
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    (void)signal(WTERMSIG(ended.status), SIG_DFL);
    (void)raise(WTERMSIG(ended.status));
    const int shell_offset = 128; /* process 1 of a container is immune, so say it as shells do */
    exit(shell_offset + WTERMSIG(ended.status));
}
