/* The linear algebra has no pool of buffers that many threads or `ulimit -v` could exhaust, and no
 * lock that a fork could leave taken. */
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <nlopt_qnes.h>
#include <qnes.h>

#include "check.h"

enum {
    N = 200,
    THREADS = 300,
    BUSY_THREADS = 3,
    FORKS = 10,
    MOVES = 10,
    TOO_LITTLE = 256 << 10, /* bytes of address space for a run */
    ENOUGH = 32 << 20,
    STACK_BYTES = 128 << 10, /* musl's default, the smallest in use */
    PATIENCE_SECONDS = 300
};

typedef struct outcome {
    nlopt_result result;
    double value;
} outcome;

static pthread_barrier_t all_ready;
static atomic_bool forks_are_done;

static double bowl(unsigned n, const double *x, double *gradient, void *data)
{
    (void)gradient, (void)data;
    double sum = 0;
    for (unsigned i = 0; i < n; i++)
        sum += (i + 1) * (x[i] - 1) * (x[i] - 1);
    return sum;
}

/* A little more than one iteration of the paper's variant. */
static outcome minimise(void)
{
    nlopt_opt opt = nlopt_create(NLOPT_LN_QNES, N);
    nlopt_set_min_objective(opt, bowl, NULL);
    nlopt_set_param(opt, "qnes_variant", QNES_VARIANT_PAPER);
    nlopt_set_maxeval(opt, 3 * N);
    double x[N] = {0};
    outcome end = {0};
    end.result = nlopt_optimize(opt, x, &end.value);
    nlopt_destroy(opt);
    return end;
}

static void *work(void *end)
{
    pthread_barrier_wait(&all_ready);
    *(outcome *)end = minimise();
    return NULL;
}

static void test_many_threads(void)
{
    pthread_t threads[THREADS];
    outcome ends[THREADS];
    pthread_attr_t small_stack;
    pthread_attr_init(&small_stack);
    pthread_attr_setstacksize(&small_stack, STACK_BYTES);
    pthread_barrier_init(&all_ready, NULL, THREADS);
    for (int i = 0; i < THREADS; i++)
        if (!CHECK(pthread_create(&threads[i], &small_stack, work, &ends[i]) == 0))
            exit(EXIT_FAILURE);
    const outcome serial = minimise();
    for (int i = 0; i < THREADS; i++) {
        pthread_join(threads[i], NULL);
        CHECK_EQUAL(ends[i].result, NLOPT_MAXEVAL_REACHED);
        CHECK_EQUAL(ends[i].value, serial.value);
    }
}

static void *keep_busy(void *unused)
{
    while (!forks_are_done)
        minimise();
    return unused;
}

static void test_fork_while_others_compute(void)
{
    const outcome parents = minimise();
    pthread_t threads[BUSY_THREADS];
    for (int i = 0; i < BUSY_THREADS; i++)
        if (!CHECK(pthread_create(&threads[i], NULL, keep_busy, NULL) == 0))
            exit(EXIT_FAILURE);
    for (int i = 0; i < FORKS; i++) {
        const pid_t child = fork();
        if (child == 0) {
            alarm(PATIENCE_SECONDS);
            _exit(minimise().value != parents.value);
        }
        int status = -1;
        CHECK(waitpid(child, &status, 0) == child && status == 0);
    }
    forks_are_done = true;
    for (int i = 0; i < BUSY_THREADS; i++)
        pthread_join(threads[i], NULL);
}

static rlim_t address_space(void)
{
    char pages[32] = "";
    FILE *usage = fopen("/proc/self/statm", "r");
    if (!CHECK(usage && fgets(pages, sizeof pages, usage)))
        exit(EXIT_FAILURE);
    fclose(usage);
    return strtoul(pages, NULL, 10) * (rlim_t)sysconf(_SC_PAGESIZE);
}

/* RLIM_INFINITY lifts the cap. */
static void leave_spare(rlim_t bytes)
{
    struct rlimit cap;
    getrlimit(RLIMIT_AS, &cap);
    cap.rlim_cur = bytes == RLIM_INFINITY ? cap.rlim_max : address_space() + bytes;
    CHECK(setrlimit(RLIMIT_AS, &cap) == 0);
}

/* Whichever allocation the cap denies, the run says so. */
static void test_little_address_space(void)
{
    nlopt_result result = NLOPT_OUT_OF_MEMORY;
    rlim_t spare = TOO_LITTLE;
    for (; result == NLOPT_OUT_OF_MEMORY && spare <= ENOUGH; spare += TOO_LITTLE) {
        leave_spare(spare);
        result = minimise().result;
        leave_spare(RLIM_INFINITY);
        CHECK(spare > TOO_LITTLE || result == NLOPT_OUT_OF_MEMORY);
    }
    CHECK_EQUAL(result, NLOPT_MAXEVAL_REACHED);
}

/* A call that is denied memory leaves the run as it was, so that it can be made again. */
static void *ask_and_tell(void *solver)
{
    static double values[4 * N];
    const double *points;
    size_t count = 0;
    leave_spare(TOO_LITTLE);
    if (qnes_ask(solver, &points, &count) == QNES_OUT_OF_MEMORY) {
        leave_spare(RLIM_INFINITY);
        CHECK_EQUAL(qnes_ask(solver, &points, &count), QNES_OK);
    }
    leave_spare(RLIM_INFINITY);
    if (!CHECK(count > 0 && count <= sizeof values / sizeof *values))
        return NULL;
    for (size_t i = 0; i < count; i++)
        values[i] = bowl(N, points + i * N, NULL, NULL);
    CHECK_EQUAL(qnes_tell(solver, values, count), QNES_OK);
    return NULL;
}

static void test_run_moves_to_threads_that_have_little(void)
{
    qnes_settings settings = QNES_SETTINGS_INIT;
    settings.n = N;
    settings.start = (double[N]){0};
    settings.variant = QNES_VARIANT_PAPER;
    qnes_solver *solver;
    if (!CHECK_EQUAL(qnes_create(&settings, &solver, NULL), QNES_OK))
        return;
    rlim_t after_first = 0;
    for (int i = 0; i < MOVES; i++) {
        pthread_t thread;
        if (CHECK(pthread_create(&thread, NULL, ask_and_tell, solver) == 0))
            pthread_join(thread, NULL);
        after_first = i == 0 ? address_space() : after_first;
    }
    CHECK_MSG(address_space() < after_first + ENOUGH, "threads that have ended still hold memory");
    qnes_destroy(solver);
}

int main(void)
{
    alarm(PATIENCE_SECONDS);
    RUN(test_little_address_space);
    RUN(test_run_moves_to_threads_that_have_little);
    RUN(test_fork_while_others_compute);
    RUN(test_many_threads);
    return check_summary();
}
