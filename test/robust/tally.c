#include "tally.h"

#include <gsl/gsl_statistics_double.h>
#include <stdlib.h>
#include <string.h>

tally tally_seeds(verdict (*try_seed)(const hard_case *, const attempt *), const hard_case *row,
                  attempt how, unsigned seeds)
{
    tally sum = {0};
    double *calls = calloc(seeds, sizeof *calls);
    if (!calls)
        abort();
    for (bool hung = false; sum.tried < seeds && !hung; sum.tried++, how.seed++) {
        const verdict outcome = try_seed(row, &how);
        if (!outcome.fault) {
            calls[sum.passed++] = (double)outcome.calls;
        } else if (!sum.first_failure.fault) {
            sum.first_failure = outcome;
            sum.first_failed_seed = how.seed;
        }
        hung = outcome.fault && strcmp(outcome.fault, "times out") == 0;
    }
    sum.median_calls = gsl_stats_median(calls, 1, sum.passed);
    free(calls);
    return sum;
}
