/* NLOPT_QNES_REPORT: an existing file, which gets a line for each nlopt_optimize of the program.
 * The launcher reads it. docs/c.md gives the format. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "adapter.h"

enum {
    LINE_SIZE = 256,   /* two names of at most 32 letters, and five numbers */
    NUMBER_SIZE = 32,  /* a double has at most 24 letters, but a locale's point may be longer */
    EXACT_DIGITS = 17, /* give a double back bit for bit */
    CLOCK_DIGITS = 6
};

typedef struct number_text {
    char letters[NUMBER_SIZE];
} number_text;

/* With a decimal point, whatever the program's locale has in its place. */
static number_text format_number(double number, int digits)
{
    number_text text;
    snprintf(text.letters, sizeof text.letters, "%.*g", digits, number);
    char *point = text.letters + strspn(text.letters, "-0123456789");
    if (isfinite(number) && *point != '\0' && *point != 'e') {
        const char *fraction = point + strcspn(point, "0123456789");
        *point = '.';
        memmove(point + 1, fraction, strlen(fraction) + 1);
    }
    return text;
}

/* A report that cannot be written does not spoil the optimisation. */
void nlopt_qnes_report(nlopt_opt opt, bool redirected, double value, nlopt_result result,
                       double seconds)
{
    char *path = nlopt_qnes_copy_variable("NLOPT_QNES_REPORT");
    if (!path)
        return;
    const char *result_name = nlopt_result_to_string(result);
    char line[LINE_SIZE];
    snprintf(line, sizeof line, "%s %d %u %d %s %s %s\n", nlopt_algorithm_to_string(opt->algorithm),
             redirected, opt->n, opt->numevals, format_number(value, EXACT_DIGITS).letters,
             result_name ? result_name : "FAILURE", format_number(seconds, CLOCK_DIGITS).letters);
    nlopt_qnes_append_line(path, line);
    free(path);
}
