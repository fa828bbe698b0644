/* Windows has no fork. Checks run in the test's own process, and a hang or a crash fails it whole.
 */
#include <stdlib.h>

#include "verdict.h"

void cap_memory(void)
{
}

void *shared_memory(size_t size)
{
    void *memory = calloc(1, size);
    if (!memory)
        abort();
    return memory;
}

verdict isolate(void (*check)(const void *, verdict *), const void *argument, unsigned cpu_seconds)
{
    (void)cpu_seconds;
    verdict outcome = {0};
    check(argument, &outcome);
    return outcome;
}
