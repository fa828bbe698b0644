/* Prints two runs side by side, pairing their optimisations in the order in which they ended. */
#include "launcher.h"

#include <stdio.h>

typedef struct row {
    size_t number;
    const char *side;
    const optimisation *call;
    bool with_violation;
} row;

static bool any_constrained(report run)
{
    for (size_t i = 0; i < run.count; i++)
        if (run.calls[i].constraints > 0)
            return true;
    return false;
}

static void print_rows(report original, report qnes, bool with_violation, void (*print)(row))
{
    for (size_t i = 0; i < original.count || i < qnes.count; i++) {
        if (i < original.count)
            print((row){i + 1, "original", &original.calls[i], with_violation});
        if (i < qnes.count)
            print((row){i + 1, "qnes", &qnes.calls[i], with_violation});
    }
}

static void print_csv_row(row line)
{
    const optimisation *call = line.call;
    printf("%zu,%s,%s,%d,%ld,", line.number, line.side, call->algorithm, call->replaced, call->n);
    if (call->finished)
        printf("%ld,%.17g,%s,%.6f,%.17g\n", call->evaluations, call->value, call->result,
               call->seconds, call->violation);
    else
        printf(",,%s,,\n", call->result);
}

void print_csv(report original, report qnes)
{
    puts("optimisation,run,algorithm,replaced,n,evaluations,value,result,seconds,violation");
    print_rows(original, qnes, true, print_csv_row);
}

enum {
    VIOLATION_WIDTH = 11
};

static const char *role_of_qnes(const optimisation *call)
{
    if (!call->replaced)
        return "";
    return call->inner ? "QN-ES in " : "QN-ES for ";
}

static void print_table_row(row line)
{
    const optimisation *call = line.call;
    char solver[2 * NAME_SIZE];
    (void)snprintf(solver, sizeof solver, "%s%s", role_of_qnes(call), call->algorithm);
    printf("%5zu %4ld  %-25s", line.number, call->n, solver);
    if (call->finished)
        printf(" %11ld %19.12g", call->evaluations, call->value);
    else
        printf(" %11s %19s", "", "");
    if (call->finished && call->constraints > 0)
        printf("%*.2g", VIOLATION_WIDTH, call->violation);
    else if (line.with_violation)
        printf("%*s", VIOLATION_WIDTH, "");
    if (call->finished)
        printf("  %-16s %9.4f\n", call->result, call->seconds);
    else
        printf("  %s\n", call->result);
}

typedef struct totals {
    long evaluations;
    double seconds;
    size_t unfinished;
} totals;

static totals add_up(report run)
{
    totals sum = {0};
    for (size_t i = 0; i < run.count; i++) {
        sum.evaluations += run.calls[i].evaluations;
        sum.seconds += run.calls[i].seconds;
        sum.unfinished += !run.calls[i].finished;
    }
    return sum;
}

static void print_total_row(const char *label, totals sum, int violation_width)
{
    printf("%-10s  %-25s %11ld %19s%*s  %-16s %9.4f\n", "total", label, sum.evaluations, "",
           violation_width, "", "", sum.seconds);
}

static void print_last_line(totals original, totals qnes)
{
    printf("In total: %ld evaluations originally, and %ld with QN-ES", original.evaluations,
           qnes.evaluations);
    if (original.unfinished + qnes.unfinished > 0)
        printf(", without those of unfinished calls");
    else if (original.evaluations > 0)
        printf(", or %.2f times as many", (double)qnes.evaluations / (double)original.evaluations);
    puts(".");
}

void print_table(report original, report qnes)
{
    const bool constrained = any_constrained(original) || any_constrained(qnes);
    const int width = constrained ? VIOLATION_WIDTH : 0;
    printf("%5s %4s  %-25s %11s %19s%*s  %-16s %9s\n", "call", "n", "algorithm", "evaluations",
           "final value", width, constrained ? "violation" : "", "result", "seconds");
    print_rows(original, qnes, constrained, print_table_row);
    if (original.count > 1 || qnes.count > 1) {
        print_total_row("original", add_up(original), width);
        print_total_row("with QN-ES", add_up(qnes), width);
    }
    if (original.count != qnes.count)
        printf("The runs made %zu and %zu calls, so a pair of rows may be different problems.\n",
               original.count, qnes.count);
    print_last_line(add_up(original), add_up(qnes));
}
