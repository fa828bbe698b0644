/* A row is repeated until its stored value agrees with the new ones. As a rule the first repeat
 * does. Otherwise further ones tell noise, under which they scatter, from another objective. */
#include "verify.h"

#include <float.h>
#include <inttypes.h>

/* Enough for noise to show even in values as coarse as counts. */
enum {
    REPEATS_OF_A_ROW = 8
};

/* The share of a value by which another compiler or BLAS may change it. */
static const double ROUNDING = 1e-10;

/* A spreadsheet saves what it shows: 9 or 10 digits of most numbers, but 3 of one like 1.23E-05. */
enum {
    SHOWN_DIGITS = 9,
    SHOWN_DIGITS_WITH_EXPONENT = 3
};

/* How many times as much as its coordinates a result may change, each relative to its size. */
static const double SENSITIVITY = 100;

static double result(const journal_entry *entry, size_t index)
{
    if (index >= OWN_RESULTS)
        return entry->constraints[index - OWN_RESULTS];
    return index == 0 ? entry->value : entry->projection;
}

/* The share of a number that may be lost when it is cut to so many digits, or to `fewest`. */
static double share_lost(int digits, int fewest)
{
    return pow(10, 1 - (digits > fewest ? digits : fewest));
}

/* The digits that another program has left a row, as its longest number shows. */
static int digits_kept(const journal_entry *entry, journal_shape shape)
{
    int most = entry->is_changed ? qnes_journal_digits(entry->value) : DBL_DECIMAL_DIG;
    for (size_t i = 0; i < shape.variables && most < DBL_DIG; i++) {
        const int digits = qnes_journal_digits(entry->point[i]);
        most = digits > most ? digits : most;
    }
    return most;
}

/* A result near zero carries the rounding of larger terms. Their size is taken from the median of
 * the values, or the largest of another result, which may be zero in most rows. A result equal to
 * the one before may be a penalty, and has no say. */
static bool is_rounding(double difference, double share, const journal_contents *stored,
                        size_t index)
{
    size_t rows = 0;
    size_t large = 0;
    for (size_t i = 0; i < stored->count; i++) {
        const double size = fabs(result(&stored->entries[i], index));
        if (isfinite(size) && (i == 0 || size != fabs(result(&stored->entries[i - 1], index)))) {
            rows++;
            large += difference <= share * size;
        }
    }
    return large > (index == 0 ? rows / 2 : 0);
}

static bool agrees(journal_verifier *verifier, const journal_contents *stored, size_t index,
                   double now)
{
    journal_range *range = &verifier->ranges[index];
    const double then = result(verifier->entry, index);
    if (verifier->repeats % REPEATS_OF_A_ROW == 0)
        *range = (journal_range){HUGE_VAL, -HUGE_VAL};
    if (isfinite(now))
        *range = (journal_range){fmin(range->low, now), fmax(range->high, now)};
    if (!isfinite(then))
        return !isfinite(now);
    /* A noisy value may miss the range by its width: in the end, 4 standard deviations or so. */
    const double distance = fmax(range->low - then, then - range->high);
    if (distance <= range->high - range->low)
        return true;
    const int kept = digits_kept(verifier->entry, stored->header.shape);
    const double own_share = share_lost(qnes_journal_digits(then), SHOWN_DIGITS_WITH_EXPONENT);
    return (kept < DBL_DIG && distance <= own_share * fabs(then)) ||
           is_rounding(distance, fmax(ROUNDING, SENSITIVITY * share_lost(kept, SHOWN_DIGITS)),
                       stored, index);
}

static qnes_status refute(journal_verifier *verifier, const journal_entry *repeat, size_t index,
                          journal_report report)
{
    verifier->is_refuted = true;
    const journal_entry *entry = verifier->entry;
    journal_cell name = index == 0 ? (journal_cell){"the value"}
                                   : (journal_cell){"a weighted sum of the residuals"};
    if (index >= OWN_RESULTS)
        name = qnes_journal_column_name(
            (journal_column){KIND_CONSTRAINT, (uint32_t)(index - OWN_RESULTS)});
    return qnes_journal_fail(
        report,
        "belongs to another objective: %s of evaluation %" PRIu64 " is %s in the file and %s "
        "now. Has the function or its data changed%s? Use another file, or turn verification off",
        name.text, entry->evaluation, qnes_journal_spell_number(result(entry, index), DBL_DIG).text,
        qnes_journal_spell_number(result(repeat, index), DBL_DIG).text,
        entry->is_changed ? ", or was that row edited or coarsely rounded" : "");
}

qnes_status qnes_journal_verify(journal_verifier *verifier, const journal_contents *stored,
                                const journal_entry *repeat, journal_report report)
{
    size_t differing = SIZE_MAX;
    for (size_t index = OWN_RESULTS + stored->header.shape.constraints; index-- > 0;)
        if (!agrees(verifier, stored, index, result(repeat, index)))
            differing = index;
    if (differing == SIZE_MAX) {
        verifier->entry = NULL;
        return QNES_OK;
    }
    if (++verifier->repeats % REPEATS_OF_A_ROW != 0)
        return QNES_OK;
    const journal_range range = verifier->ranges[differing];
    if (range.low == range.high || verifier->repeats == CANDIDATES * REPEATS_OF_A_ROW)
        return refute(verifier, repeat, differing, report);
    verifier->entry = verifier->candidates[verifier->repeats / REPEATS_OF_A_ROW];
    return QNES_OK;
}
