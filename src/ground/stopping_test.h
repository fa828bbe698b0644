/* The one rule by which a search ends: what its model leaves to gain, or to move, is within the
 * tolerance, and at trial points around the minimum f rises as that model says. An ending that has
 * not shown this is rough. It is only a claim, which a restart must regain. */
#ifndef QNES_STOPPING_TEST_H
#define QNES_STOPPING_TEST_H

#include "tolerance.h"

typedef struct claim {
    qnes_status ending; /* QNES_OK while there is none */
    double value;
    double rise; /* of the value at which the restart began */
} claim;

/* What a model leaves to do at x. */
typedef struct prospect {
    const double *x;
    double value;
    const double *distances; /* for each coordinate */
    double gain;
    double resolution; /* a gain that cannot be told from rounding */
} prospect;

/* The tolerance that is met, else QNES_PRECISION_REACHED if nothing can be done, else QNES_OK. */
qnes_status stopping_test_ending(const tolerance *tolerance, prospect left);

/* Whether a trial point shows a smooth, strict minimum. */
bool stopping_test_agrees(double rise, double predicted);

/* False while a restart has too far to go for a tolerance to end it. */
bool stopping_test_allows(const claim *claim, prospect left);

#endif
