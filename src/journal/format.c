#include "format.h"

#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char *const qnes_journal_scalar_keys[SCALARS] = {
    "variables", "maximize", "variant",      "restarts",   "population",
    "seed",      "workers",  "inequalities", "equalities", "residuals"};
const char *const qnes_journal_vector_keys[VECTORS] = {"start", "step", "lower", "upper"};
const double qnes_journal_blanks[VECTORS] = {NAN, NAN, -HUGE_VAL, HUGE_VAL};

static const char *const KIND_NAMES[KINDS] = {"leg", "evaluation", "phase", "step_size", "value",
                                              "x",   "c",          "r",     "check"};

/* Its multiples, less their whole parts, are spread evenly and never repeat (Weyl's sequence). */
static const double GOLDEN_RATIO = 1.618033988749895;

/* The 32-bit FNV-1a hash of Fowler, Noll and Vo. */
static const uint32_t FNV_OFFSET_BASIS = 2166136261U;
static const uint32_t FNV_PRIME = 16777619U;

/* IEEE 754's quiet NaN, which stands for every NaN, since text keeps no payload. */
static const uint64_t NAN_BITS = 0x7FF8000000000000U;

int qnes_journal_scalars_in(uint64_t version)
{
    if (version == PLAIN_VERSION)
        return SCALAR_INEQUALITIES;
    return version == CONSTRAINED_VERSION ? SCALAR_RESIDUALS : SCALARS;
}

size_t qnes_journal_cells_of(journal_kind kind, journal_shape shape)
{
    switch (kind) {
    case KIND_VARIABLE:
        return shape.variables;
    case KIND_CONSTRAINT:
        return shape.constraints;
    case KIND_RESIDUAL:
        return shape.residuals;
    default:
        return kind != KIND_FOREIGN;
    }
}

static bool is_numbered(journal_kind kind)
{
    return kind >= KIND_VARIABLE && kind <= KIND_RESIDUAL;
}

journal_cell qnes_journal_column_name(journal_column column)
{
    journal_cell name;
    if (is_numbered(column.kind))
        (void)snprintf(name.text, sizeof name.text, "%s%" PRIu32, KIND_NAMES[column.kind],
                       column.index + 1);
    else
        (void)snprintf(name.text, sizeof name.text, "%s", KIND_NAMES[column.kind]);
    return name;
}

journal_column qnes_journal_named_column(journal_cell name)
{
    const char *digits = name.text + 1;
    const bool has_number =
        name.text[0] != '\0' && digits[0] > '0' && digits[strspn(digits, "0123456789")] == '\0';
    const unsigned long number = has_number ? strtoul(digits, NULL, 0) : 0;
    for (journal_kind kind = 0; kind < KINDS; kind++) {
        if (!is_numbered(kind) && strcmp(name.text, KIND_NAMES[kind]) == 0)
            return (journal_column){kind, 0};
        if (is_numbered(kind) && has_number && name.text[0] == KIND_NAMES[kind][0] &&
            number <= QNES_MAX_RESIDUALS)
            return (journal_column){kind, (uint32_t)number - 1};
    }
    return (journal_column){KIND_FOREIGN, 0};
}

double qnes_journal_project(const double *residuals, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        const double multiple = (double)(i + 1) * GOLDEN_RATIO;
        sum += residuals[i] * (multiple - floor(multiple));
    }
    return sum;
}

static uint32_t hash_byte(uint32_t hash, unsigned char byte)
{
    return (hash ^ byte) * FNV_PRIME;
}

static uint32_t hash_integer(uint32_t hash, uint64_t integer)
{
    for (size_t i = 0; i < sizeof integer; i++)
        hash = hash_byte(hash, (unsigned char)(integer >> (CHAR_BIT * i)));
    return hash;
}

static uint32_t hash_number(uint32_t hash, double number)
{
    uint64_t bits = 0; /* for either zero: a spreadsheet drops the sign */
    if (isnan(number))
        bits = NAN_BITS;
    else if (number != 0)
        memcpy(&bits, &number, sizeof bits);
    return hash_integer(hash, bits);
}

static uint32_t hash_numbers(uint32_t hash, const double *numbers, size_t count)
{
    for (size_t i = 0; i < count; i++)
        hash = hash_number(hash, numbers[i]);
    return hash;
}

journal_cell qnes_journal_check(const journal_entry *entry, journal_shape shape)
{
    uint32_t hash = hash_integer(FNV_OFFSET_BASIS, entry->leg);
    hash = hash_integer(hash, entry->evaluation);
    for (const char *letter = entry->phase; *letter; letter++)
        hash = hash_byte(hash, (unsigned char)*letter);
    hash = hash_number(hash, entry->step_size);
    hash = hash_number(hash, entry->value);
    hash = hash_numbers(hash, entry->point, shape.variables);
    hash = hash_numbers(hash, entry->constraints, shape.constraints);
    hash = hash_numbers(hash, entry->residuals, shape.residuals);
    journal_cell check;
    (void)snprintf(check.text, sizeof check.text, "h%08" PRIx32, hash);
    return check;
}

bool qnes_journal_has_point(const journal_entry *entry, const double *point, journal_shape shape)
{
    for (size_t i = 0; i < shape.variables; i++)
        if (entry->point[i] != point[i])
            return false;
    return !entry->is_changed;
}

bool qnes_journal_same_number(double left, double right)
{
    return left == right || (isnan(left) && isnan(right));
}
