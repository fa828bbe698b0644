/* The default gives the right answer to every hard case, and the other QN-ES solvers keep the
 * guarantees on it. */
#include <stdio.h>

#include "options.h"
#include "tally.h"

enum {
    GUARANTEE_SEEDS = 2 /* the property tests add many more */
};

static int test_case(const hard_case *row, const solver *contender, const options *chosen)
{
    const bool must_answer = contender == solvers || contender >= solvers + QNES_SOLVERS;
    const unsigned usual_seeds = must_answer && !UNDER_QEMU ? CASE_SEEDS : GUARANTEE_SEEDS;
    const attempt how = {.solver = contender,
                         .seed = chosen->first_seed,
                         .perturbs = !row->needs_exact_start && !row->answer.is_start,
                         .dump = chosen->dump};
    const tally sum = tally_seeds(must_answer ? try_for_answer : try_for_guarantees, row, how,
                                  chosen->seeds > 0 ? chosen->seeds : usual_seeds);
    if (must_answer && sum.passed == sum.tried)
        printf("ok   %s: %.0f calls\n", row->name, sum.median_calls);
    return report(&sum.first_failure, "%s --solver %s --seed %u (%u of %u seeds fail)", row->name,
                  contender->name, sum.first_failed_seed, sum.tried - sum.passed, sum.tried);
}

int main(int argc, char **argv)
{
    const options chosen = parse_options(argc, argv);
    const solver *first = chosen.solver ? chosen.solver : solvers;
    const solver *last = chosen.solver ? chosen.solver : solvers + QNES_SOLVERS - 1;
    int cases = 0, failures = 0;
    for (const hard_case *row = hard_cases; row < hard_cases + hard_case_count; row++) {
        if (!is_selected(&chosen, row->name))
            continue;
        cases++;
        for (const solver *contender = first; contender <= last; contender++)
            failures += test_case(row, contender, &chosen);
    }
    printf("%d cases, %d failures\n", cases, failures);
    if (failures > 0)
        printf("To see one run: %s CASE --solver NAME --seed N --dump\n", argv[0]);
    return cases == 0 || failures > 0;
}
