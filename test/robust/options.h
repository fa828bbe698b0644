/* The command line that picks cases out of a test program. */
#ifndef ROBUST_OPTIONS_H
#define ROBUST_OPTIONS_H

#include <stdbool.h>

#include "solvers.h"

typedef struct options {
    const char *prefix;   /* of the names of the cases to run */
    const solver *solver; /* NULL: the program's choice */
    unsigned first_seed;
    unsigned seeds; /* 0: the program's choice */
    bool dump;
} options;

/* Prints the usage and exits on a bad command line. */
options parse_options(int argc, char **argv);

bool is_selected(const options *chosen, const char *name);

#endif
