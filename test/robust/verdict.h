/* The outcome of a check, and a way to get one from code that may hang or crash. */
#ifndef ROBUST_VERDICT_H
#define ROBUST_VERDICT_H

#include <stdbool.h>
#include <stddef.h>

typedef struct verdict {
    const char *fault; /* a string literal of a few words; NULL: passed */
    char detail[1024];
    long calls;
} verdict;

/* Records a fault, unless an earlier one stands. */
void blame(verdict *self, const char *fault, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Prints a fault, if there is one, after the formatted name of the check. Returns 1 if so. */
int report(const verdict *self, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Zeroed memory in which a child of `isolate` can leave results for its parent. */
void *shared_memory(size_t size);

/* Runs a check in a child process, so that a hang or a crash becomes its verdict. */
verdict isolate(void (*check)(const void *, verdict *), const void *argument, unsigned cpu_seconds);

/* Caps the address space at 1 GiB for good, if CAN_CAP_MEMORY. */
void cap_memory(void);

#if defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define SANITIZED 1
#endif
#endif
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#undef SANITIZED
#define SANITIZED 1
#endif
#ifndef SANITIZED
#define SANITIZED 0
#endif

/* Sanitizers slow a test several times, and QEMU's floating point over twenty times. */
#define SLOWED (SANITIZED || UNDER_QEMU)

#endif
