/* Threads that each have their own nlopt_opt get the serial results. */
#include <pthread.h>
#include <stdlib.h>

#include "random_problem.h"

enum {
    THREADS = 32,
    RUNS_PER_THREAD = 8
};

typedef struct worker {
    pthread_t thread;
    unsigned first_seed;
    ending endings[RUNS_PER_THREAD];
    verdict outcomes[RUNS_PER_THREAD];
} worker;

/* Held until all threads exist. macOS has no barriers. */
static pthread_rwlock_t gate = PTHREAD_RWLOCK_INITIALIZER;

static ending run_seed(unsigned seed, verdict *outcome)
{
    random_problem drawn;
    draw_problem(&drawn, ANY_PROBLEM, NULL, seed);
    return run(&drawn.problem, &drawn.how, outcome);
}

static void *work(void *argument)
{
    worker *self = argument;
    pthread_rwlock_rdlock(&gate);
    pthread_rwlock_unlock(&gate);
    for (unsigned i = 0; i < RUNS_PER_THREAD; i++)
        self->endings[i] = run_seed(self->first_seed + i, &self->outcomes[i]);
    return NULL;
}

static int compare_with_serial(worker *self)
{
    int failures = 0;
    for (unsigned i = 0; i < RUNS_PER_THREAD; i++) {
        const ending serial = run_seed(self->first_seed + i, &self->outcomes[i]);
        expect_same_run(&self->endings[i], &serial, &self->outcomes[i]);
        failures += report(&self->outcomes[i], "threads, seed %u", self->first_seed + i);
    }
    return failures;
}

/* The threads go first, so that they also race for whatever is set up on first use. */
int main(void)
{
    static worker workers[THREADS];
    pthread_rwlock_wrlock(&gate);
    for (unsigned i = 0; i < THREADS; i++) {
        workers[i].first_seed = 1 + i * RUNS_PER_THREAD;
        if (pthread_create(&workers[i].thread, NULL, work, &workers[i]) != 0)
            abort();
    }
    pthread_rwlock_unlock(&gate);
    for (unsigned i = 0; i < THREADS; i++)
        pthread_join(workers[i].thread, NULL);
    int failures = 0;
    for (unsigned i = 0; i < THREADS; i++)
        failures += compare_with_serial(&workers[i]);
    return failures > 0;
}
