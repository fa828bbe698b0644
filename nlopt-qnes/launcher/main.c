/* nlopt-qnes: runs an unmodified program with QN-ES in place of the algorithms that it asks for. */
#include "launcher.h"

#include <err.h>
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define DEFAULT_REPLACED "LN_NEWUOA,LN_NEWUOA_BOUND,LN_BOBYQA"

static const char usage[] =
    "usage: nlopt-qnes run [--replace LIST] [--journal FILE] -- COMMAND [ARGUMENT...]\n"
    "       nlopt-qnes compare [--replace LIST] [--csv] -- COMMAND [ARGUMENT...]\n"
    "\n"
    "  run             run COMMAND with QN-ES in place of NLopt's NEWUOA and BOBYQA\n"
    "  compare         run COMMAND twice, as it is and with QN-ES, and print each\n"
    "                  optimisation's evaluations, final value, violation of the\n"
    "                  constraints, result and time\n"
    "\n"
    "  --replace LIST  the algorithms to replace; by default $" REPLACE_VARIABLE ",\n"
    "                  or else " DEFAULT_REPLACED ".\n"
    "                  all: these, COBYLA, Nelder-Mead, SBPLX and PRAXIS\n"
    "  --journal FILE  record each evaluation, so that the same command resumes after\n"
    "                  a crash; by default $" JOURNAL_VARIABLE ". After run.csv,\n"
    "                  further optimisations use run-2.csv and so on\n"
    "  --csv           print the comparison as CSV\n"
    "  --help          print this text\n"
    "  --version       print the version, and that of the NLopt inside\n";

typedef struct request {
    bool compare;
    bool csv;
    const char *replaced;
    const char *journal; /* or NULL */
    char **command;
} request;

static _Noreturn void print_and_exit(const char *text)
{
    exit(fputs(text, stdout) < 0 || fflush(stdout) != 0 ? EXIT_LAUNCHER_FAILED : EXIT_SUCCESS);
}

static _Noreturn void refuse(const char *reason, const char *word)
{
    errx(EXIT_LAUNCHER_FAILED, "%s%s\nTry 'nlopt-qnes --help'.", reason, word);
}

/* Reads options up to the next word that is none. */
static void read_options(int count, char **arguments, request *asked)
{
    static const struct option options[] = {
        {"replace", required_argument, NULL, 'r'}, {"journal", required_argument, NULL, 'j'},
        {"csv", no_argument, NULL, 'c'},           {"help", no_argument, NULL, 'h'},
        {"version", no_argument, NULL, 'v'},       {0}};
    for (;;) {
        const char *word = arguments[optind];
        switch (getopt_long(count, arguments, "+:h", options, NULL)) {
        case -1:
            return;
        case 'r':
            asked->replaced = optarg;
            break;
        case 'j':
            asked->journal = optarg;
            break;
        case 'c':
            asked->csv = true;
            break;
        case 'h':
            print_and_exit(usage);
        case 'v':
            print_and_exit("nlopt-qnes " LAUNCHER_VERSION " on NLopt " FORK_NLOPT_VERSION "\n");
        case ':':
            refuse("a value must follow ", word);
        default:
            refuse("unknown option ", word);
        }
    }
}

static const char *read_variable(const char *name, const char *otherwise)
{
    const char *value = getenv(name);
    return value && value[0] ? value : otherwise;
}

static request read_request(int count, char **arguments)
{
    request asked = {.replaced = read_variable(REPLACE_VARIABLE, DEFAULT_REPLACED)};
    if (count > 1 && arguments[1][0] != '-') {
        asked.compare = strcmp(arguments[1], "compare") == 0;
        if (!asked.compare && strcmp(arguments[1], "run") != 0)
            refuse("unknown subcommand ", arguments[1]);
        optind = 2;
    }
    bool has_subcommand = optind == 2;
    read_options(count, arguments, &asked);
    if (!has_subcommand)
        refuse("the first argument must be run or compare", "");
    if (optind == count)
        refuse("no command to ", arguments[1]);
    if (asked.csv && !asked.compare)
        refuse("only compare takes ", "--csv");
    if (!asked.replaced[0])
        refuse("no algorithm follows ", "--replace");
    if (asked.journal && asked.compare)
        refuse("only run takes ", "--journal");
    if (asked.journal && !asked.journal[0])
        refuse("no file follows ", "--journal");
    if (!asked.journal && !asked.compare)
        asked.journal = read_variable(JOURNAL_VARIABLE, NULL);
    asked.command = arguments + optind;
    return asked;
}

static outcome run(const request *asked, const scratch_files *files)
{
    FILE *log = asked->journal ? begin_journals(asked->journal) : NULL;
    outcome ended = run_command(asked->command, STDIN_FILENO, STDOUT_FILENO);
    report qnes = take_report(files->report);
    if (log)
        end_journals(log, qnes);
    if (!any_ran_qnes(qnes))
        explain_no_replacement(qnes, asked->replaced, asked->command[0], files->objects);
    free(qnes.calls);
    return ended;
}

/* The program's output goes to standard error, which leaves standard output to the table. */
static outcome run_one_side(const request *asked, const scratch_files *files, const char *replaced)
{
    set_variable(REPLACE_VARIABLE, replaced);
    replay input = begin_input(files->input);
    outcome ended = run_command(asked->command, input.descriptor, STDERR_FILENO);
    end_input(input);
    return ended;
}

static outcome compare(const request *asked, const scratch_files *files)
{
    outcome first = run_one_side(asked, files, NULL);
    if (first.interrupted)
        return first;
    report original = take_report(files->report);

    /* A program that fails under its own algorithm may still succeed under QN-ES. */
    bool worth_repeating = original.count > 0 || first.status != 0;
    outcome second = worth_repeating ? run_one_side(asked, files, asked->replaced) : first;
    report qnes = take_report(files->report);

    if (original.count + qnes.count > 0)
        (asked->csv ? print_csv : print_table)(original, qnes);
    if (fflush(stdout) != 0)
        err(EXIT_LAUNCHER_FAILED, "cannot write the comparison");
    if (!any_replaced(qnes)) {
        explain_no_replacement(qnes, asked->replaced, asked->command[0], files->objects);
        if (first.status == 0 && second.status == 0)
            exit(EXIT_LAUNCHER_FAILED);
    }
    free(original.calls);
    free(qnes.calls);
    return second.status != 0 ? second : first;
}

int main(int count, char **arguments)
{
    request asked = read_request(count, arguments);
    /* These two may lie in the environment, which changes. */
    char *replaced = join(asked.replaced, "", "");
    char *journal = asked.journal ? join(asked.journal, "", "") : NULL;
    asked.replaced = replaced;
    asked.journal = journal;
    const scratch_files *files = prepare_environment(replaced);
    set_variable(MODE_VARIABLE, asked.compare ? "compare" : "run");
    outcome ended = asked.compare ? compare(&asked, files) : run(&asked, files);
    free(journal);
    free(replaced);
    exit_like(ended);
}
