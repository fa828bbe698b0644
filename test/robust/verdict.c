#include "verdict.h"

#include <stdarg.h>
#include <stdio.h>

void blame(verdict *self, const char *fault, const char *format, ...)
{
    if (self->fault)
        return;
    self->fault = fault;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(self->detail, sizeof self->detail, format, arguments);
    va_end(arguments);
}

int report(const verdict *self, const char *format, ...)
{
    if (!self->fault)
        return 0;
    va_list arguments;
    va_start(arguments, format);
    printf("FAIL ");
    vprintf(format, arguments);
    printf(": %s: %s\n", self->fault, self->detail);
    va_end(arguments);
    return 1;
}
