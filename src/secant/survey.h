/* A survey measures the whole Hessian: a mirrored frame, then a point between each two of its
 * samples. It shows what no frame can, such as a saddle or a flat valley between the columns. */
#ifndef QNES_SURVEY_H
#define QNES_SURVEY_H

#include "metric.h"
#include "noise.h"

/* Up to here a survey is the cheaper proof of a minimum. Beyond, a push is (strategy/confirm.h). */
enum {
    SURVEY_MAX_DIMENSION = 10
};

typedef struct survey {
    int capacity;    /* columns for which there is room */
    bool loosens;    /* it takes in the held coordinates that do not press on their bounds */
    bool framed;     /* its frame is complete */
    int size;        /* columns surveyed */
    int row, column; /* the next pair of them */
    double *hessian, *eigenvalues, *product, *work;

    bool complete;          /* every sample had a value, and the eigenvalues were found */
    double lowest, highest; /* of the eigenvalues, which are 1 if the model was right */
    bool regular;  /* f looked as smooth as the model says, and curved upwards in all directions */
    bool resolved; /* the curvatures stood out from the noise */
    bool saddle;   /* the curvature along the first column is clearly negative */
} survey;

/* `any_size` makes room for surveys beyond SURVEY_MAX_DIMENSION. */
void survey_reserve(survey *self, int dimension, bool any_size, arena *memory);

/* To be called once its frame has been begun. */
void survey_begin(survey *self, bool loosens);
void survey_propose(const survey *self, frame *frame, const metric *metric, batch *batch);

/* True once the survey is complete. */
bool survey_absorb(survey *self, frame *frame, metric *metric, const batch *batch, double noise);

/* Replaces the model by what was measured, and says what that shows. */
void survey_adopt(survey *self, const frame *frame, metric *metric, const noise *noise);

/* At a saddle the gradient gives no way out. This gives the first column a slope that leads
 * downhill or, where a bound is in the way, to the other side. */
void survey_tilt(const survey *self, metric *metric, double radius);

#endif
