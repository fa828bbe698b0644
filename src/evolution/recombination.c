#include "recombination.h"

#include <gsl/gsl_sort_double.h>

#include "ground/vector.h"

void recombination_reserve(recombination *self, int dimension, int max_pairs, arena *memory)
{
    self->weights = arena_doubles(memory, (size_t)max_pairs);
    self->ranking = arena_take(memory, 2 * (size_t)max_pairs, sizeof(size_t));
    self->step = arena_doubles(memory, (size_t)dimension);
}

void recombination_reset(recombination *self, int pairs)
{
    double sum = 0;
    for (int rank = 0; rank < pairs; rank++) {
        self->weights[rank] = log((pairs + 0.5) / (rank + 1));
        sum += self->weights[rank];
    }
    vector_scale(pairs, 1 / sum, self->weights);
    self->mass = 1 / vector_dot(pairs, self->weights, self->weights);
}

void recombination_select(recombination *self, const offspring *offspring)
{
    int d = offspring->dimension;
    gsl_sort_index(self->ranking, offspring->values, 1, 2 * (size_t)offspring->pairs);
    vector_zero(d, self->step);
    for (int rank = 0; rank < offspring->pairs; rank++) {
        size_t child = self->ranking[rank];
        if (!isfinite(offspring->values[child]))
            break;
        int pair = (int)(child / 2);
        double weight = child % 2 ? -self->weights[rank] : self->weights[rank];
        vector_add(d, self->step, weight * offspring->lengths[pair],
                   matrix_column(offspring->units, d, pair), self->step);
    }
}
