/* The verdicts of one solver on one hard case, over several seeds. */
#ifndef ROBUST_TALLY_H
#define ROBUST_TALLY_H

#include "cases.h"

typedef struct tally {
    unsigned tried, passed;
    double median_calls; /* of the seeds that passed */
    verdict first_failure;
    unsigned first_failed_seed;
} tally;

/* Tries seeds from how.seed on, but none after a hang, since each hang takes seconds. */
tally tally_seeds(verdict (*try_seed)(const hard_case *, const attempt *), const hard_case *row,
                  attempt how, unsigned seeds);

#endif
