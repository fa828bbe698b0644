/* Checks a caller's settings. */
#ifndef QNES_SETTINGS_H
#define QNES_SETTINGS_H

#include "qnes.h"

qnes_status settings_check(const qnes_settings *settings, qnes_error *error);

#endif
