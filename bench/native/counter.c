/* The one objective through which every solver is run. It counts, adds noise and records progress.
 * Each run has a process of its own, so the counter ends a run, whatever the solver, by exiting. */
#define _XOPEN_SOURCE 700
#include <math.h>
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/time.h>
#include <unistd.h>

/* A solver that computes this long without an evaluation hangs, as NEWUOA can after a NaN. */
enum {
    STALL_SECONDS = 1
};

typedef struct {
    double evaluation;
    double value;
} improvement;

/* Mirrored in trial.py. */
typedef enum {
    NOISE_UNIFORM,
    NOISE_MULTIPLICATIVE,
    NOISE_ADDITIVE
} noise_law;

/* Mirrored in runner.py. It lies in memory that is shared with the parent process. */
typedef struct {
    double (*objective)(const double *x, const void *data);
    const void *data;
    const double *scale; /* the objective's variables are the solver's times these */
    double *point;       /* room for that product */
    double noise;
    noise_law law;
    double target;
    uint64_t budget;
    uint64_t evaluations;
    double best;
    double least_seen; /* by the solver, so with noise */
    double returned;   /* the value without noise at that point */
    uint64_t improvements;
    improvement *history; /* has room for `budget` entries */
} counter;

static volatile sig_atomic_t evaluated_lately;

static void exit_if_stalled(int signal_number)
{
    (void)signal_number;
    if (!evaluated_lately)
        _exit(EXIT_SUCCESS);
    evaluated_lately = 0;
}

void begin_run(long seed)
{
    const struct sigaction action = {.sa_handler = exit_if_stalled, .sa_flags = SA_RESTART};
    const struct itimerval period = {{STALL_SECONDS, 0}, {STALL_SECONDS, 0}};
    sigaction(SIGVTALRM, &action, NULL);
    setitimer(ITIMER_VIRTUAL, &period, NULL);
    srand48(seed);
}

/* By Box and Muller's method. */
static double standard_normal(void)
{
    const double radius = sqrt(-2 * log(1 - drand48()));
    return radius * cos(2 * M_PI * drand48());
}

static double with_noise(const counter *run, double value)
{
    if (run->law == NOISE_ADDITIVE)
        return value + run->noise * standard_normal();
    const double draw = run->law == NOISE_UNIFORM ? 2 * drand48() - 1 : standard_normal();
    return value * (1 + run->noise * draw);
}

/* An nlopt_func. Progress is judged by the value without noise. */
double counted_objective(unsigned n, const double *x, const double *gradient, void *data)
{
    counter *run = data;
    (void)gradient;
    if (run->evaluations == run->budget)
        _exit(EXIT_SUCCESS);
    for (unsigned i = 0; i < n; i++)
        run->point[i] = run->scale[i] * x[i];
    const double value = run->objective(run->point, run->data);

    evaluated_lately = 1;
    run->evaluations++;
    if (value < run->best) {
        run->best = value;
        run->history[run->improvements++] = (improvement){(double)run->evaluations, value};
    }
    const double seen = with_noise(run, value);
    if (seen < run->least_seen) {
        run->least_seen = seen;
        run->returned = value;
    }
    if (value <= run->target)
        _exit(EXIT_SUCCESS);
    return seen;
}
