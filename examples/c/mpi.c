/* Ask and tell over MPI. Rank 0 owns the solver, and all ranks share each batch.
 *
 *     mpicc mpi.c $(pkg-config --cflags --libs qnes) -lm -o mpi && mpirun -n 4 ./mpi */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <mpi.h>
#include <qnes.h>

enum {
    N = 6,
    ROOT = 0
};

static double rosenbrock(const double *x)
{
    double sum = 0;
    for (int i = 0; i + 1 < N; i++)
        sum += 100 * pow(x[i + 1] - x[i] * x[i], 2) + pow(1 - x[i], 2);
    return sum;
}

_Noreturn static void fail(const char *cause)
{
    fprintf(stderr, "%s\n", cause);
    MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
    exit(EXIT_FAILURE);
}

static qnes_solver *create_solver(int ranks)
{
    const double start[N] = {0};
    qnes_settings settings = QNES_SETTINGS_INIT;
    settings.n = N;
    settings.start = start;
    settings.xtol_rel = 1e-8;
    settings.workers = (size_t)ranks;

    qnes_solver *solver;
    qnes_error error;
    if (qnes_create(&settings, &solver, &error) != QNES_OK)
        fail(error.message);
    return solver;
}

/* Called by all ranks, of which only the root has the batch. Each evaluates every ranks-th point,
 * and leaves the other values 0, so that a sum puts them together. Returns the values. */
static double *evaluate_together(const double *batch, int count, int rank, int ranks)
{
    double *values = calloc((size_t)count, (1 + N) * sizeof *values);
    if (!values)
        fail("out of memory");
    double *points = values + count;
    if (batch)
        memcpy(points, batch, (size_t)count * N * sizeof *points);
    MPI_Bcast(points, count * N, MPI_DOUBLE, ROOT, MPI_COMM_WORLD);

    for (int i = rank; i < count; i += ranks)
        values[i] = rosenbrock(points + (size_t)i * N);
    MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    return values;
}

/* `solver` is NULL but on the root. A batch of no points tells the others that the run is over. */
static qnes_status search(qnes_solver *solver, int rank, int ranks)
{
    for (;;) {
        const double *batch = NULL;
        size_t size = 0;
        const qnes_status status = solver ? qnes_ask(solver, &batch, &size) : QNES_OK;
        int count = (int)size;
        MPI_Bcast(&count, 1, MPI_INT, ROOT, MPI_COMM_WORLD);
        if (count == 0)
            return status;

        double *values = evaluate_together(batch, count, rank, ranks);
        if (solver)
            qnes_tell(solver, values, size);
        free(values);
    }
}

int main(int argc, char **argv)
{
    int rank, ranks;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);

    qnes_solver *solver = rank == ROOT ? create_solver(ranks) : NULL;
    const qnes_status ending = search(solver, rank, ranks);
    if (solver) {
        const double *x = qnes_best_point(solver);
        printf("%d ranks: minimum at (%.5f, ..., %.5f): %s\n", ranks, x[0], x[N - 1],
               qnes_describe(ending));
        qnes_destroy(solver);
    }
    MPI_Finalize();
    return ending < 0;
}
