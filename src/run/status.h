/* Statuses in words. */
#ifndef QNES_STATUS_H
#define QNES_STATUS_H

#include "qnes.h"

/* Writes the message to `error`, unless that is NULL, and returns `status`. */
qnes_status status_fail(qnes_error *error, qnes_status status, const char *format, ...)
#if defined(__GNUC__)
    __attribute__((format(printf, 3, 4)))
#endif
    ;

#endif
