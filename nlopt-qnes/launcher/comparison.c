/* Prints two runs side by side, pairing their optimisations in the order in which they ended. */
#include "launcher.h"

#include <stdio.h>
#include <string.h>

typedef void row_printer(size_t number, const char *side, const optimisation *call);

static void print_rows(report original, report qnes, row_printer *print)
{
    for (size_t i = 0; i < original.count || i < qnes.count; i++) {
        if (i < original.count)
            print(i + 1, "original", &original.calls[i]);
        if (i < qnes.count)
            print(i + 1, "qnes", &qnes.calls[i]);
    }
}

static void print_csv_row(size_t number, const char *side, const optimisation *call)
{
    printf("%zu,%s,%s,%d,%ld,%ld,%.17g,%s,%.6f\n", number, side, call->algorithm, call->replaced,
           call->n, call->evaluations, call->value, call->result, call->seconds);
}

void print_csv(report original, report qnes)
{
    puts("optimisation,run,algorithm,replaced,n,evaluations,value,result,seconds");
    print_rows(original, qnes, print_csv_row);
}

static const char *role_of_qnes(const optimisation *call)
{
    if (!call->replaced)
        return "";
    bool is_outer = strstr(call->algorithm, "AUGLAG") || strstr(call->algorithm, "MLSL");
    return is_outer ? "QN-ES in " : "QN-ES for ";
}

static void print_table_row(size_t number, const char *side, const optimisation *call)
{
    (void)side;
    char solver[2 * NAME_SIZE];
    (void)snprintf(solver, sizeof solver, "%s%s", role_of_qnes(call), call->algorithm);
    printf("%5zu %4ld  %-25s %11ld %19.12g  %-16s %9.4f\n", number, call->n, solver,
           call->evaluations, call->value, call->result, call->seconds);
}

static void print_total(const char *label, report run)
{
    long evaluations = 0;
    double seconds = 0;
    for (size_t i = 0; i < run.count; i++) {
        evaluations += run.calls[i].evaluations;
        seconds += run.calls[i].seconds;
    }
    printf("%-10s  %-25s %11ld %19s  %-16s %9.4f\n", "total", label, evaluations, "", "", seconds);
}

void print_table(report original, report qnes)
{
    printf("%5s %4s  %-25s %11s %19s  %-16s %9s\n", "call", "n", "algorithm", "evaluations",
           "final value", "result", "seconds");
    print_rows(original, qnes, print_table_row);
    if (original.count > 1 || qnes.count > 1) {
        print_total("original", original);
        print_total("with QN-ES", qnes);
    }
    if (original.count != qnes.count)
        printf("The runs made %zu and %zu calls, so a pair of rows may be different problems.\n",
               original.count, qnes.count);
}
