/* Batch objectives and qnes_threads. */
#include <pthread.h>
#include <stdatomic.h>
#include <time.h>

#include "probe.h"

#ifndef _WIN32
#include <sys/wait.h>
#include <unistd.h>
#endif

enum {
    N = 5,
    WORKERS = 4
};

#ifdef _WIN32
static const long SHORTEST_PAUSE_NS = 1000000; /* it takes less than a millisecond for none */
#else
static const long SHORTEST_PAUSE_NS = 50000;
#endif

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static atomic_int running, most_running;
static unsigned largest_batch;

/* Each call pauses for a time of its own, so that values arrive out of order. */
static double threaded_objective(unsigned n, const double *x, double *gradient, void *data)
{
    static atomic_uint turn;
    const int now_running = ++running;
    nanosleep(&(struct timespec){.tv_nsec = SHORTEST_PAUSE_NS * (turn++ % 5)}, NULL);
    running--;

    pthread_mutex_lock(&lock);
    if (now_running > most_running)
        most_running = now_running;
    const double value = probe_objective(n, x, gradient, data);
    pthread_mutex_unlock(&lock);
    return value;
}

static void backward_batch(unsigned count, unsigned n, const double *points, double *values,
                           void *data)
{
    if (count > largest_batch)
        largest_batch = count;
    for (size_t i = count; i-- > 0;)
        values[i] = probe_objective(n, points + i * n, NULL, data);
}

typedef enum mode {
    THREADS,
    BATCHES,
    MODES
} mode;

/* The first variable is fixed. */
static void open_parallel(probe *p, mode how, bool maximize)
{
    probe_open(p, NLOPT_LN_QNES, N, rosenbrock);
    p->sign = maximize ? -1 : 1;
    p->start[0] = 1;
    nlopt_set_lower_bound(p->opt, 0, 1);
    nlopt_set_upper_bound(p->opt, 0, 1);
    nlopt_set_xtol_rel(p->opt, 1e-8);
    if (how == THREADS) {
        nlopt_set_param(p->opt, "qnes_threads", WORKERS);
        (maximize ? nlopt_set_max_objective : nlopt_set_min_objective)(p->opt, threaded_objective,
                                                                       p);
    } else {
        (maximize ? nlopt_qnes_set_max_batch_objective
                  : nlopt_qnes_set_min_batch_objective)(p->opt, backward_batch, p, WORKERS);
    }
}

static void test_results_do_not_depend_on_the_order(void)
{
    for (int maximize = 0; maximize <= 1; maximize++) {
        probe p[MODES];
        for (mode how = 0; how < MODES; how++) {
            open_parallel(&p[how], how, maximize);
            CHECK(probe_run(&p[how]) > 0);
            CHECK_NEAR(probe_error(&p[how]), 0, 1e-6);
            probe_close(&p[how]);
        }
        CHECK_EQUAL(p[THREADS].calls, p[BATCHES].calls);
        for (int i = 0; i < N; i++)
            CHECK_EQUAL(p[THREADS].x[i], p[BATCHES].x[i]);
    }
    CHECK(most_running > 1 && most_running <= WORKERS);
    CHECK(largest_batch >= WORKERS);
}

static void test_stopping_rules(void)
{
    for (mode how = 0; how < MODES; how++) {
        probe p;
        open_parallel(&p, how, true);
        for (int limit = 1; limit <= 30; limit++) {
            nlopt_set_maxeval(p.opt, limit);
            CHECK_EQUAL(probe_run(&p), NLOPT_MAXEVAL_REACHED);
            CHECK_EQUAL(p.calls, limit);
        }
        nlopt_set_maxeval(p.opt, 0);
        for (p.stop_at = 30; p.stop_at > 0; p.stop_at--) {
            CHECK_EQUAL(probe_run(&p), NLOPT_FORCED_STOP);
            CHECK(p.calls < p.stop_at + (int)(how == THREADS ? WORKERS : largest_batch));
        }
        nlopt_set_stopval(p.opt, -0.1);
        CHECK_EQUAL(probe_run(&p), NLOPT_STOPVAL_REACHED);
        CHECK(p.value >= -0.1);
        nlopt_set_maxtime(p.opt, 1e-9);
        CHECK_EQUAL(probe_run(&p), NLOPT_MAXTIME_REACHED);
        probe_close(&p);
    }
}

static void test_batch_objective_is_copied_and_replaced(void)
{
    probe p;
    open_parallel(&p, BATCHES, false);
    probe_run(&p);
    const uint64_t trace = p.trace;
    nlopt_opt copy = nlopt_copy(p.opt);
    nlopt_destroy(p.opt);
    p.opt = copy;
    probe_run(&p);
    CHECK(p.trace == trace);

    largest_batch = 0;
    nlopt_set_min_objective(p.opt, probe_objective, &p);
    probe_run(&p);
    CHECK_EQUAL(largest_batch, 0);
    probe_close(&p);
}

static void test_batch_objective_needs_qnes(void)
{
    nlopt_opt other = nlopt_create(NLOPT_LN_BOBYQA, N), opt = nlopt_create(NLOPT_GN_QNES, N);
    CHECK_EQUAL(nlopt_qnes_set_min_batch_objective(other, backward_batch, NULL, 1),
                NLOPT_INVALID_ARGS);
    CHECK_CONTAINS(nlopt_get_errmsg(other), "not LN_BOBYQA");
    CHECK_EQUAL(nlopt_qnes_set_min_batch_objective(opt, NULL, NULL, 1), NLOPT_INVALID_ARGS);
    CHECK_EQUAL(nlopt_qnes_set_min_batch_objective(NULL, backward_batch, NULL, 1),
                NLOPT_INVALID_ARGS);
    nlopt_destroy(other);
    nlopt_destroy(opt);
}

#ifndef _WIN32
/* A pool of threads that outlived the parent's run would be missing in the child, and awaited. */
static void test_threads_in_a_forked_child(void)
{
    probe p;
    open_parallel(&p, THREADS, false);
    probe_run(&p);
    const pid_t child = fork();
    if (child == 0) {
        alarm(120);
        const double parents_value = p.value;
        _exit(probe_run_unchecked(&p) > 0 && p.value == parents_value ? 0 : 1);
    }
    int status = -1;
    CHECK(waitpid(child, &status, 0) == child);
    CHECK_EQUAL(status, 0);
    probe_close(&p);
}
#endif

int main(void)
{
    RUN(test_results_do_not_depend_on_the_order);
    RUN(test_stopping_rules);
    RUN(test_batch_objective_is_copied_and_replaced);
    RUN(test_batch_objective_needs_qnes);
#ifndef _WIN32
    RUN(test_threads_in_a_forked_child);
#endif
    return check_summary();
}
