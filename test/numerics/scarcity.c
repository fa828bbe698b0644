/* The linear algebra has no pool of buffers that many threads, or `ulimit -v`, could exhaust. */
#include <pthread.h>
#include <sys/resource.h>
#include <unistd.h>

#include <nlopt_qnes.h>

#include "check.h"

enum {
    N = 200,
    THREADS = 300,
    STACK_BYTES = 128 << 10, /* musl's default, the smallest in use */
    PATIENCE_SECONDS = 300
};

typedef struct outcome {
    nlopt_result result;
    double value;
} outcome;

static pthread_barrier_t all_ready;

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

static nlopt_result minimise_with_spare(rlim_t bytes)
{
    char pages[32] = "";
    FILE *usage = fopen("/proc/self/statm", "r");
    if (!CHECK(usage && fgets(pages, sizeof pages, usage)))
        exit(EXIT_FAILURE);
    fclose(usage);
    struct rlimit before;
    getrlimit(RLIMIT_AS, &before);
    const rlim_t used = strtoul(pages, NULL, 10) * (rlim_t)sysconf(_SC_PAGESIZE);
    CHECK(setrlimit(RLIMIT_AS, &(struct rlimit){used + bytes, before.rlim_max}) == 0);
    const nlopt_result result = minimise().result;
    setrlimit(RLIMIT_AS, &before);
    return result;
}

static void test_little_address_space(void)
{
    CHECK_EQUAL(minimise_with_spare(256 << 10), NLOPT_OUT_OF_MEMORY);
    CHECK_EQUAL(minimise_with_spare(32 << 20), NLOPT_MAXEVAL_REACHED);
}

int main(void)
{
    alarm(PATIENCE_SECONDS);
    RUN(test_little_address_space);
    RUN(test_many_threads);
    return check_summary();
}
