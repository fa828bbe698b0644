/* A survey measures the whole Hessian: a mirrored frame, then a point between each two of its
 * samples. It shows what no frame can, such as a saddle or a flat valley between the columns. */
#ifndef QNES_SURVEY_H
#define QNES_SURVEY_H

#include <stdbool.h>

#include "frame.h"

/* Up to here a survey is the cheaper proof of a minimum. Beyond, a push is (confirm.h). */
enum {
    SURVEY_MAX_DIMENSION = 10
};

typedef struct survey {
    int capacity;    /* columns for which there is room */
    int size;        /* columns surveyed */
    int row, column; /* the next pair of them */
    double *hessian, *eigenvalues, *product, *work;
    sequel done;

    bool complete;          /* every sample had a value */
    double lowest, highest; /* of the eigenvalues, which are 1 if the model was right */
    bool regular;  /* f looked as smooth as the model says, and curved upwards in all directions */
    bool resolved; /* the curvatures stood out from the noise */
    bool saddle;   /* the curvature along the first column is clearly negative */
} survey;

/* `any_size` makes room for surveys beyond SURVEY_MAX_DIMENSION. */
void survey_reserve(survey *self, int dimension, bool any_size, arena *memory);

void survey_begin(qnes_solver *solver, frame_plan plan, sequel done);

/* Replaces the model by what was measured, and says what that shows. */
void survey_adopt(qnes_solver *solver);

/* At a saddle the gradient gives no way out. This gives the first column a slope that leads
 * downhill or, where a bound is in the way, to the other side. */
void survey_tilt(qnes_solver *solver);

#endif
