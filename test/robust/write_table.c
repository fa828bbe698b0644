/* Rewrites the table of hard cases, between its markers, in the page named on the command line. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tally.h"

static const char opening[] = "<!-- table: written by make robustness -->\n";
static const char closing[] = "<!-- end of table -->\n";

static const solver *const columns[] = {solvers, solvers + QNES_SOLVERS, solvers + QNES_SOLVERS + 1,
                                        solvers + QNES_SOLVERS + 2};

/* Returns whether every seed passed. The peers draw no random numbers of their own. */
static bool write_cell(FILE *table, const hard_case *row, const solver *contender)
{
    const attempt how = {.solver = contender, .seed = 1};
    const bool seeds_differ = contender == solvers || depends_on_seed(&row->problem);
    const tally sum = tally_seeds(try_for_answer, row, how, seeds_differ ? CASE_SEEDS : 1);
    if (sum.passed == sum.tried)
        fprintf(table, " %.0f |", sum.median_calls);
    else if (sum.passed == 0)
        fprintf(table, " **%s** |", sum.first_failure.fault);
    else
        fprintf(table, " **%s** (%u of %u) |", sum.first_failure.fault, sum.tried - sum.passed,
                sum.tried);
    return sum.passed == sum.tried;
}

static void write_table(FILE *table)
{
    int passed[LENGTH(columns)] = {0};
    fprintf(table, "| case | input | QN-ES |");
    for (size_t i = 1; i < LENGTH(columns); i++)
        fprintf(table, " %s |", columns[i]->name);
    fprintf(table, "\n|---|---|--:|--:|--:|--:|\n");
    for (const hard_case *row = hard_cases; row < hard_cases + hard_case_count; row++) {
        fprintf(stderr, "%td/%zu %s\n", row - hard_cases + 1, hard_case_count, row->name);
        fprintf(table, "| %s | %s |", row->name, row->input);
        for (size_t i = 0; i < LENGTH(columns); i++)
            passed[i] += write_cell(table, row, columns[i]);
        fprintf(table, "\n");
    }
    fprintf(table, "| **passed on every seed** | of %zu cases |", hard_case_count);
    for (size_t i = 0; i < LENGTH(columns); i++)
        fprintf(table, " %d |", passed[i]);
    int major = 0, minor = 0, bugfix = 0;
    nlopt_version(&major, &minor, &bugfix);
    fprintf(table, "\n\nMeasured with NLopt %d.%d.%d.\n", major, minor, bugfix);
}

/* Returns NULL if the file cannot be read. */
static char *read_text(const char *path)
{
    FILE *file = fopen(path, "r");
    if (!file)
        return NULL;
    char *text = NULL;
    size_t capacity = 0;
    const bool has_text = getdelim(&text, &capacity, '\0', file) > 0;
    fclose(file);
    if (has_text)
        return text;
    free(text);
    return NULL;
}

/* The page is replaced only once its successor is whole. */
static bool rewrite(const char *path, const char *page, const char *table, const char *rest)
{
    char draft_path[FILENAME_MAX];
    snprintf(draft_path, sizeof draft_path, "%s.new", path);
    FILE *draft = fopen(draft_path, "w");
    if (!draft)
        return false;
    fprintf(draft, "%.*s%s\n", (int)(table - page), page, opening);
    write_table(draft);
    fprintf(draft, "\n%s", rest);
    const bool written = !ferror(draft);
    return fclose(draft) == 0 && written && rename(draft_path, path) == 0;
}

int main(int argc, char **argv)
{
    char *page = argc == 2 ? read_text(argv[1]) : NULL;
    const char *table = page ? strstr(page, opening) : NULL;
    const char *rest = table ? strstr(table, closing) : NULL;
    const bool done = rest && rewrite(argv[1], page, table, rest);
    if (!rest)
        fprintf(stderr, "usage: %s PAGE, a file with the lines\n%s%s", argv[0], opening, closing);
    else if (!done)
        perror(argv[1]);
    free(page);
    return !done;
}
