/* A frame: samples of f along each column of Z. One sample gives a slope; a mirrored pair gives a
 * curvature too. Samples that fail, or that say nothing, are taken again in a further batch. */
#ifndef QNES_FRAME_H
#define QNES_FRAME_H

#include "batch.h"

/* The samples along one column, at x + offset z. */
typedef struct ray {
    int count;   /* with a value */
    int pending; /* in the current batch */
    double offset[2];
    double rise[2];   /* f there, less f(x) */
    int source[2];    /* the index of each in the latest batch, or −1 if it is older */
    double response;  /* the greatest among the samples, as for frame_absorb */
    double radius[2]; /* ahead and behind */
    double limit[2];  /* of offsets ahead and behind, set by bounds and by failures */
    int failures, widenings;

    double slope;
    double curvature; /* NaN unless measured */
} ray;

/* A step that changes an output by less than this share shows no curvature above rounding. */
static const double FRAME_FAINT_RESPONSE = 2e-6;

typedef struct frame_plan {
    int samples; /* along each column: 1 or 2 */
    double radius;
    double ceiling; /* a rise above this is a wall, not a slope */
    bool blind;     /* column j is for coordinate j, and nothing is known of its scale */
} frame_plan;

/* The arrays must stay as they are until the frame is complete. */
typedef struct frame_origin {
    const space *space;
    const double *x;
    double value;
    const double *factor; /* Z */
    int columns;
} frame_origin;

typedef struct frame {
    frame_origin origin;
    frame_plan plan;
    ray *rays;
} frame;

void frame_reserve(frame *self, int dimension, arena *memory);
void frame_begin(frame *self, frame_origin origin, frame_plan plan);
void frame_propose(frame *self, batch *batch);

/* True once the frame is complete. `responses` say by what share each point has changed the
 * outputs, which tells a blind frame the rays to widen. If they are NULL, f is the only output. */
bool frame_absorb(frame *self, const double *values, const double *responses, double noise);

/* The length of the gradient within the first `columns` columns. */
double frame_slope_norm(const frame *self, int columns);

#endif
