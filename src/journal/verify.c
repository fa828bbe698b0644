/* A row is repeated until its stored value agrees with the new ones. As a rule the first repeat
 * does. Otherwise further ones tell noise, under which they scatter, from another objective. */
#include "verify.h"

#include <inttypes.h>

/* Enough for noise to show even in values as coarse as counts. */
enum {
    REPEATS_OF_A_ROW = 8
};

/* The share of a value by which another compiler or BLAS may change it. */
static const double ROUNDING = 1e-10;

/* Result 0 is the value, and the constraints follow. */
static double result(const journal_entry *entry, size_t index)
{
    return index == 0 ? entry->value : entry->constraints[index - 1];
}

/* A result near zero carries the rounding of larger terms. Their size is taken from the median of
 * the values, or the largest of a constraint, which may be zero in most rows. A result equal to
 * the one before may be a penalty, and has no say. */
static bool is_rounding(double difference, const journal_contents *stored, size_t index)
{
    size_t rows = 0;
    size_t large = 0;
    for (size_t i = 0; i < stored->count; i++) {
        const double size = fabs(result(&stored->entries[i], index));
        if (isfinite(size) && (i == 0 || size != fabs(result(&stored->entries[i - 1], index)))) {
            rows++;
            large += difference <= ROUNDING * size;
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
    return distance <= range->high - range->low || is_rounding(distance, stored, index);
}

static qnes_status refute(journal_verifier *verifier, const journal_entry *repeat, size_t index,
                          journal_report report)
{
    verifier->is_refuted = true;
    return qnes_journal_fail(
        report,
        "belongs to another objective: %s%s of evaluation %" PRIu64 " is %s in the file and %s "
        "now. Has the function or its data changed? Use another file, or turn verification off",
        index == 0 ? "the value" : "c", index == 0 ? "" : qnes_journal_spell_integer(index).text,
        verifier->entry->evaluation, qnes_journal_spell_number(result(verifier->entry, index)).text,
        qnes_journal_spell_number(result(repeat, index)).text);
}

qnes_status qnes_journal_verify(journal_verifier *verifier, const journal_contents *stored,
                                const journal_entry *repeat, journal_report report)
{
    size_t differing = SIZE_MAX;
    for (size_t index = 1 + stored->shape.constraints; index-- > 0;)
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
