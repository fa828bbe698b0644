#include "settings.h"

#include <string.h>

#include "ground/space.h"
#include "status.h"

/* Offspring times variables. It holds a batch to 1.6 GB, as the limit on n does by default. */
static const double MAX_BATCH_NUMBERS = 2.0 * QNES_MAX_DIMENSION * QNES_MAX_DIMENSION;

static qnes_status check_sizes(const qnes_settings *settings, qnes_error *error)
{
    if (settings->n == 0)
        return status_fail(error, QNES_INVALID_ARGS, "n must be at least 1");
    if (settings->n > QNES_MAX_DIMENSION)
        return status_fail(error, QNES_TOO_LARGE, "n = %zu is past the limit of %d variables",
                           settings->n, QNES_MAX_DIMENSION);
    if (settings->residuals > QNES_MAX_RESIDUALS)
        return status_fail(error, QNES_TOO_LARGE, "%zu residuals are past the limit of %d",
                           settings->residuals, QNES_MAX_RESIDUALS);
    if ((double)settings->residuals * fmax((double)settings->n, (double)settings->population) >
        MAX_BATCH_NUMBERS)
        return status_fail(
            error, QNES_TOO_LARGE,
            "%zu residuals times n, or times the population, is past the limit of %.0f",
            settings->residuals, MAX_BATCH_NUMBERS);
    if (settings->population > QNES_MAX_POPULATION)
        return status_fail(error, QNES_TOO_LARGE, "population = %zu is past the limit of %d",
                           settings->population, QNES_MAX_POPULATION);
    if ((double)settings->population * (double)settings->n > MAX_BATCH_NUMBERS)
        return status_fail(error, QNES_TOO_LARGE,
                           "population = %zu times n = %zu is past the limit of %.0f",
                           settings->population, settings->n, MAX_BATCH_NUMBERS);
    return QNES_OK;
}

static qnes_status check_constraints(const qnes_settings *settings, qnes_error *error)
{
    double count = (double)settings->inequalities + (double)settings->equalities;
    if (count > QNES_MAX_CONSTRAINTS)
        return status_fail(error, QNES_TOO_LARGE, "%.0f constraints are past the limit of %d",
                           count, QNES_MAX_CONSTRAINTS);
    if ((double)settings->population * count > MAX_BATCH_NUMBERS)
        return status_fail(error, QNES_TOO_LARGE,
                           "population = %zu times %.0f constraints is past the limit of %.0f",
                           settings->population, count, MAX_BATCH_NUMBERS);
    for (size_t i = 0; settings->constraint_tol && i < (size_t)count; i++)
        if (!(settings->constraint_tol[i] >= 0))
            return status_fail(error, QNES_INVALID_ARGS,
                               "the tolerance of constraint %zu is negative or NaN", i);
    for (size_t i = 0; settings->linear && i < (size_t)count; i++)
        for (size_t j = 0; settings->linear[i] && j <= settings->n; j++)
            if (j < settings->n ? !isfinite(settings->linear[i][j]) : isnan(settings->linear[i][j]))
                return status_fail(error, QNES_INVALID_ARGS,
                                   "linear constraint %zu has a number that is not finite", i);
    return QNES_OK;
}

static qnes_status check_choices(const qnes_settings *settings, qnes_error *error)
{
    if (!settings->start)
        return status_fail(error, QNES_INVALID_ARGS, "start is NULL");
    if (settings->variant < QNES_VARIANT_DEFAULT || settings->variant > QNES_VARIANT_HEES)
        return status_fail(error, QNES_INVALID_ARGS, "variant must be 0, 1 or 2, not %d",
                           settings->variant);
    const struct {
        const char *name;
        double value;
    } rules[] = {{"stopval", settings->stopval},
                 {"ftol_rel", settings->ftol_rel},
                 {"ftol_abs", settings->ftol_abs},
                 {"xtol_rel", settings->xtol_rel}};
    for (size_t i = 0; i < sizeof rules / sizeof *rules; i++)
        if (isnan(rules[i].value))
            return status_fail(error, QNES_INVALID_ARGS, "%s is NaN", rules[i].name);
    return QNES_OK;
}

/* What is wrong with variable i, or NULL. */
static const char *variable_fault(const qnes_settings *settings, size_t i)
{
    double lower = settings_lower(settings, i);
    double upper = settings_upper(settings, i);
    if (lower != upper && !isfinite(settings->start[i]))
        return "the start is not finite";
    if (!(lower <= upper))
        return "the bounds are NaN, or the lower is above the upper";
    if (lower == upper && !isfinite(lower))
        return "it is fixed at infinity";
    if (lower < upper && (settings->start[i] < lower || settings->start[i] > upper))
        return "the start is outside the bounds";
    if (settings->restarts && !(isfinite(lower) && isfinite(upper)))
        return "a global search needs finite bounds";
    if (settings->step && lower < upper && !(isfinite(settings->step[i]) && settings->step[i] != 0))
        return "the initial step must be finite and not zero";
    if (settings->xtol_abs && isnan(settings->xtol_abs[i]))
        return "xtol_abs is NaN";
    if (settings->x_weights && !(isfinite(settings->x_weights[i]) && settings->x_weights[i] >= 0))
        return "x_weights must be finite and not negative";
    return NULL;
}

/* The bytes that the caller's members take, or 0 if no release had that size. Padding at the end
 * may hold anything. */
static size_t members_of(const qnes_settings *settings)
{
    static const size_t ENDS[] = {offsetof(qnes_settings, step_is_default),
                                  offsetof(qnes_settings, residuals), sizeof(qnes_settings)};
    size_t alignment = _Alignof(qnes_settings);
    for (size_t k = 0; k < sizeof ENDS / sizeof *ENDS; k++)
        if (settings->size == (ENDS[k] + alignment - 1) / alignment * alignment)
            return ENDS[k];
    return 0;
}

static qnes_status check(const qnes_settings *settings, qnes_error *error)
{
    qnes_status status = check_sizes(settings, error);
    if (status == QNES_OK)
        status = check_constraints(settings, error);
    if (status == QNES_OK)
        status = check_choices(settings, error);
    for (size_t i = 0; status == QNES_OK && i < settings->n; i++) {
        const char *fault = variable_fault(settings, i);
        if (fault)
            status = status_fail(error, QNES_INVALID_ARGS, "x[%zu]: %s", i, fault);
    }
    return status;
}

qnes_status settings_read(const qnes_settings *given, qnes_settings *full, qnes_error *error)
{
    if (!given)
        return status_fail(error, QNES_INVALID_ARGS, "settings is NULL");
    if (members_of(given) == 0)
        return status_fail(error, QNES_INVALID_ARGS,
                           "settings.size is %zu, not %zu: start from QNES_SETTINGS_INIT",
                           given->size, sizeof *full);
    *full = (qnes_settings)QNES_SETTINGS_INIT;
    memcpy(full, given, members_of(given));
    full->size = sizeof *full;
    return check(full, error);
}
