/* NLOPT_QNES_REPORT: an existing file, which gets a line for each nlopt_optimize of the program.
 * The launcher reads it. docs/c.md gives the format. */
#include <errno.h>
#include <fcntl.h>
#include <locale.h>
#include <stdio.h>
#include <unistd.h>

#include "adapter.h"

enum {
    LINE_SIZE = 256 /* two names of at most 32 letters, and five numbers of at most 24 */
};

/* Returns the line's length, or a negative number. */
static int format_line(char line[LINE_SIZE], nlopt_opt opt, bool redirected, double value,
                       nlopt_result result, double seconds)
{
    locale_t with_decimal_point = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!with_decimal_point)
        return -1;
    locale_t previous = uselocale(with_decimal_point);
    const char *result_name = nlopt_result_to_string(result);
    const int length = snprintf(
        line, LINE_SIZE, "%s %d %u %d %.17g %s %.6g\n", nlopt_algorithm_to_string(opt->algorithm),
        redirected, opt->n, opt->numevals, value, result_name ? result_name : "FAILURE", seconds);
    uselocale(previous);
    freelocale(with_decimal_point);
    return length;
}

/* One write to a file opened for appending keeps the lines of threads and processes apart. A
 * report that cannot be written does not spoil the optimisation, so errors are dropped. */
void nlopt_qnes_report(const char *path, nlopt_opt opt, bool redirected, double value,
                       nlopt_result result, double seconds)
{
    char line[LINE_SIZE];
    const int length = format_line(line, opt, redirected, value, result, seconds);
    if (length < 0)
        return;
    const int file = open(path, O_WRONLY | O_APPEND | O_CLOEXEC);
    if (file < 0)
        return;
    const ssize_t written = TEMP_FAILURE_RETRY(write(file, line, (size_t)length));
    (void)written;
    close(file);
}
