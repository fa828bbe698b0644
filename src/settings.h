/* Checks a caller's settings, and reads them with their defaults filled in. */
#ifndef QNES_SETTINGS_H
#define QNES_SETTINGS_H

#include "qnes.h"

qnes_status settings_check(const qnes_settings *settings, qnes_error *error);

double settings_lower(const qnes_settings *settings, size_t i);
double settings_upper(const qnes_settings *settings, size_t i);

/* Positive, and no wider than the bounds. */
double settings_step(const qnes_settings *settings, size_t i);

#endif
