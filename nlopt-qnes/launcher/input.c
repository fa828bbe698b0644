/* Gives both runs of a comparison the same standard input. A file is rewound, and a terminal is
 * simply shared. A pipe is recorded as it arrives: reading it ahead would hang on one that stays
 * open and that the program never reads. */
#include "launcher.h"

#include <err.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

/* Appends what standard input has next to the record. False at its end. */
static bool record_more(int record)
{
    struct pollfd input = {.fd = STDIN_FILENO, .events = POLLIN};
    poll(&input, 1, -1);

    /* Bytes that have been read must reach the record before the feeder is ended. */
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, &before);
    char bytes[PIPE_BUF];
    ssize_t count = read(STDIN_FILENO, bytes, sizeof bytes);
    bool recorded = count > 0 && write(record, bytes, (size_t)count) == count;
    if (count > 0 && !recorded)
        warn("the program's input is cut short, as it cannot be recorded");
    sigprocmask(SIG_SETMASK, &before, NULL);
    return recorded;
}

static void feed(int record, int program)
{
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    (void)signal(SIGTERM, SIG_DFL);

    char bytes[PIPE_BUF];
    for (off_t sent = 0;;) {
        ssize_t count = pread(record, bytes, sizeof bytes, sent);
        if (count < 0 || (count == 0 && !record_more(record)))
            return;
        if (write(program, bytes, (size_t)count) != count)
            return;
        sent += count;
    }
}

replay begin_input(const char *record)
{
    replay input = {.descriptor = STDIN_FILENO, .start = lseek(STDIN_FILENO, 0, SEEK_CUR)};
    if (input.start >= 0 || isatty(STDIN_FILENO) || fcntl(STDIN_FILENO, F_GETFD) < 0)
        return input;
    int channel[2];
    int recording = open(record, O_RDWR | O_APPEND | O_CLOEXEC);
    if (recording < 0 || pipe2(channel, O_CLOEXEC) != 0)
        err(EXIT_LAUNCHER_FAILED, "cannot record standard input");
    input.descriptor = channel[0];
    input.feeder = fork_child();
    if (input.feeder == 0) {
        close(channel[0]);
        feed(recording, channel[1]);
        _exit(0);
    }
    close(channel[1]);
    close(recording);
    return input;
}

void end_input(replay input)
{
    if (input.feeder > 0) {
        close(input.descriptor);
        kill(input.feeder, SIGTERM);
        waitpid(input.feeder, NULL, 0);
    } else if (input.start >= 0) {
        lseek(STDIN_FILENO, input.start, SEEK_SET);
    }
}
