/* Checks for tests in C and C++. A check that fails prints its place, and the test goes on.
 *
 *     static void test_sum(void) { CHECK(1 + 1 == 2); }
 *     int main(void) { RUN(test_sum); return check_summary(); }
 *
 * Each check yields whether it held. Use them from one thread. */
#ifndef QNES_TEST_CHECK_H
#define QNES_TEST_CHECK_H

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) CHECK_MSG(condition, "%s", #condition)
#define CHECK_MSG(condition, ...) check_that((condition) ? 1 : 0, __FILE__, __LINE__, __VA_ARGS__)
#define CHECK_EQUAL(actual, expected) CHECK_NEAR(actual, expected, 0)
#define CHECK_NEAR(actual, expected, tolerance)                                                    \
    check_near((double)(actual), (double)(expected), tolerance, #actual, __FILE__, __LINE__)
#define CHECK_CONTAINS(text, part) check_contains(text, part, __FILE__, __LINE__)
#define RUN(test) check_run(test, #test)

typedef struct check_counts {
    long checks, failures;
} check_counts;

/* Weak, so that all source files of a test share one tally. */
__attribute__((weak)) check_counts check_tally;

__attribute__((format(printf, 4, 5))) static inline int
check_that(int held, const char *file, int line, const char *format, ...)
{
    check_tally.checks++;
    if (held)
        return 1;
    check_tally.failures++;
    va_list arguments;
    va_start(arguments, format);
    fprintf(stderr, "%s:%d: failed: ", file, line);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    return 0;
}

static inline int check_near(double actual, double expected, double tolerance, const char *what,
                             const char *file, int line)
{
    return check_that(actual == expected || fabs(actual - expected) <= tolerance, file, line,
                      "%s is %.17g, not within %g of %.17g", what, actual, tolerance, expected);
}

static inline int check_contains(const char *text, const char *part, const char *file, int line)
{
    return check_that(text && strstr(text, part), file, line, "\"%s\" lacks \"%s\"",
                      text ? text : "(null)", part);
}

static inline void check_run(void (*test)(void), const char *name)
{
    const long failures_before = check_tally.failures;
    test();
    fprintf(stderr, "%s %s\n", check_tally.failures == failures_before ? "ok    " : "FAILED", name);
}

/* The exit status of the test. One that checked nothing has failed. */
static inline int check_summary(void)
{
    fprintf(stderr, "%ld of %ld checks failed\n", check_tally.failures, check_tally.checks);
    return check_tally.checks > 0 && check_tally.failures == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}

#endif
