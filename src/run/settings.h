/* Reads and checks a caller's settings. */
#ifndef QNES_SETTINGS_H
#define QNES_SETTINGS_H

#include "qnes.h"

/* Writes them to `full`, with defaults for the members that an earlier release did not have. */
qnes_status settings_read(const qnes_settings *given, qnes_settings *full, qnes_error *error);

#endif
