/* The model search's first samples: a mirrored frame along the axes. It finds steps that f can
 * bear, and gives the surface its first chart. */
#ifndef QNES_CALIBRATION_H
#define QNES_CALIBRATION_H

#include "ground/frame.h"
#include "ground/search.h"
#include "surface.h"

typedef struct calibration {
    frame frame;
    double *axes;
    double *slopes, *curvatures, *columns;
    double response; /* the largest change in f that the frame has met */
} calibration;

void calibration_reserve(calibration *self, int dimension, arena *memory);

/* Around the surface's centre. The frame is then proposed and absorbed as any other. */
void calibration_begin(calibration *self, const space *space, const surface *surface,
                       const double *steps);

/* Begins the surface at the leader, and changes `steps` to those that were taken. False if the
 * frame has met a wall, a penalty or a plateau. */
bool calibration_finish(calibration *self, const leader *leader, surface *surface, double *steps);

#endif
