#include "format.h"

#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

const char *const qnes_journal_scalar_keys[SCALARS] = {"variables", "maximize",     "variant",
                                                       "restarts",  "population",   "seed",
                                                       "workers",   "inequalities", "equalities"};
const char *const qnes_journal_vector_keys[VECTORS] = {"start", "step", "lower", "upper"};
const double qnes_journal_blanks[VECTORS] = {NAN, NAN, -HUGE_VAL, HUGE_VAL};

/* The 32-bit FNV-1a hash of Fowler, Noll and Vo. */
static const uint32_t FNV_OFFSET_BASIS = 2166136261U;
static const uint32_t FNV_PRIME = 16777619U;

/* IEEE 754's quiet NaN, which stands for every NaN, since text keeps no payload. */
static const uint64_t NAN_BITS = 0x7FF8000000000000U;

journal_shape qnes_journal_shape(const journal_problem *problem)
{
    const uint64_t *scalars = problem->scalars;
    return (journal_shape){(size_t)scalars[SCALAR_VARIABLES],
                           (size_t)(scalars[SCALAR_INEQUALITIES] + scalars[SCALAR_EQUALITIES])};
}

int qnes_journal_scalars_in(uint64_t version)
{
    return version == PLAIN_VERSION ? SCALAR_INEQUALITIES : SCALARS;
}

size_t qnes_journal_check_column(journal_shape shape)
{
    return LEADING_COLUMNS + shape.variables + shape.constraints;
}

void qnes_journal_column_name(size_t column, journal_shape shape, char *name, size_t capacity)
{
    static const char *const leading[LEADING_COLUMNS] = {"leg", "evaluation", "phase", "step_size",
                                                         "value"};
    if (column < LEADING_COLUMNS)
        (void)snprintf(name, capacity, "%s", leading[column]);
    else if (column < LEADING_COLUMNS + shape.variables)
        (void)snprintf(name, capacity, "x%zu", column - LEADING_COLUMNS + 1);
    else if (column < qnes_journal_check_column(shape))
        (void)snprintf(name, capacity, "c%zu", column - LEADING_COLUMNS - shape.variables + 1);
    else
        (void)snprintf(name, capacity, "check");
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

void qnes_journal_check(const journal_entry *entry, journal_shape shape,
                        char check[CHECK_LENGTH + 1])
{
    uint32_t hash = hash_integer(FNV_OFFSET_BASIS, entry->leg);
    hash = hash_integer(hash, entry->evaluation);
    for (const char *letter = entry->phase; *letter; letter++)
        hash = hash_byte(hash, (unsigned char)*letter);
    hash = hash_number(hash, entry->step_size);
    hash = hash_number(hash, entry->value);
    for (size_t i = 0; i < shape.variables; i++)
        hash = hash_number(hash, entry->point[i]);
    for (size_t i = 0; i < shape.constraints; i++)
        hash = hash_number(hash, entry->constraints[i]);
    (void)snprintf(check, CHECK_LENGTH + 1, "h%08" PRIx32, hash);
}

bool qnes_journal_has_point(const journal_entry *entry, const double *point, journal_shape shape)
{
    for (size_t i = 0; i < shape.variables; i++)
        if (entry->point[i] != point[i])
            return false;
    return true;
}

int qnes_journal_compare_entries(const void *left, const void *right)
{
    const journal_entry *first = left;
    const journal_entry *second = right;
    if (first->leg != second->leg)
        return first->leg < second->leg ? -1 : 1;
    return (first->evaluation > second->evaluation) - (first->evaluation < second->evaluation);
}
