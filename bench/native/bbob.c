/* A problem of COCO as an objective of the counter. Its least value is 0. */

/* Mirrored in bbob.py. */
typedef struct {
    void (*evaluate)(void *problem, const double *x, double *value);
    void *problem;
    double minimum;
} coco_problem;

double objective(const double *x, const void *data)
{
    const coco_problem *coco = data;
    double value = 0;
    coco->evaluate(coco->problem, x, &value);
    return value - coco->minimum;
}
