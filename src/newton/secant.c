#include "secant.h"

void secant_align(model *model)
{
    for (int j = model->free - 1; j > 0; j--) {
        model_rotate(model, j - 1, j, model->step[j - 1], model->step[j]);
        model->step[j] = 0;
    }
}
