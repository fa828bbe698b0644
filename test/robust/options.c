#include "options.h"

#include <getopt.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static _Noreturn void refuse(const char *program)
{
    fprintf(stderr,
            "usage: %s [PREFIX] [--solver NAME] [--seed FIRST] [--seeds COUNT] [--dump]\n"
            "PREFIX selects by name. --seed alone runs one seed. --dump prints every evaluation,\n"
            "and stays in one process for a debugger. The solvers are:",
            program);
    for (int i = 0; i < ALL_SOLVERS; i++)
        fprintf(stderr, " %s", solvers[i].name);
    fprintf(stderr, "\n");
    exit(2);
}

static const solver *parse_solver(const char *name, const char *program)
{
    for (int i = 0; i < ALL_SOLVERS; i++)
        if (strcmp(name, solvers[i].name) == 0)
            return &solvers[i];
    refuse(program);
}

static unsigned parse_number(const char *text, const char *program)
{
    char *end = NULL;
    const unsigned long number = strtoul(text, &end, 10);
    if (end == text || *end != '\0' || number > INT_MAX)
        refuse(program);
    return (unsigned)number;
}

options parse_options(int argc, char **argv)
{
    static const struct option known[] = {{"solver", required_argument, NULL, 'o'},
                                          {"seed", required_argument, NULL, 's'},
                                          {"seeds", required_argument, NULL, 'c'},
                                          {"dump", no_argument, NULL, 'd'},
                                          {0}};
    options chosen = {.first_seed = 1};
    for (int flag = 0; (flag = getopt_long(argc, argv, "", known, NULL)) != -1;) {
        if (flag == 'o') {
            chosen.solver = parse_solver(optarg, argv[0]);
        } else if (flag == 's') {
            chosen.first_seed = parse_number(optarg, argv[0]);
            chosen.seeds = chosen.seeds > 0 ? chosen.seeds : 1;
        } else if (flag == 'c') {
            chosen.seeds = parse_number(optarg, argv[0]);
        } else if (flag == 'd') {
            chosen.dump = true;
        } else {
            refuse(argv[0]);
        }
    }
    if (argc > optind + 1)
        refuse(argv[0]);
    chosen.prefix = optind < argc ? argv[optind] : "";
    return chosen;
}

bool is_selected(const options *chosen, const char *name)
{
    return strncmp(name, chosen->prefix, strlen(chosen->prefix)) == 0;
}
