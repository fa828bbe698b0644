/* What the recent steps say of the next iteration: its kind of frame, the frame's radius, and how
 * much of the Newton step to trust. Constants here were chosen on the benchmark's tuning half. */
#ifndef QNES_PACE_H
#define QNES_PACE_H

#include "metric.h"
#include "noise.h"

typedef enum frame_kind {
    FRAME_ONE_SIDED, /* d samples: the gradient */
    FRAME_MIRRORED,  /* 2d: also the curvature along each column */
    FRAME_FIRST,     /* 2d at the initial step, before anything is known of the scales */
    FRAME_TEST       /* 2d, well clear of the noise, for the stopping test */
} frame_kind;

typedef struct pace {
    double reach;     /* the length of the latest step, in the model's units */
    double log_share; /* a fading mean over the shares of the Newton step that were taken */
    int mirror_wait;  /* iterations until the next mirrored frame */
} pace;

void pace_reset(pace *self, double reach);
void pace_note_share(pace *self, double share);

/* The model asked for a step of only this length, whether or not it was taken. */
void pace_note_small_step(pace *self, double length);

/* Where f is smooth the shares are near 1. Kinks keep them far below. */
bool pace_is_smooth(const pace *self);

/* The share to try first, of a Newton step of this length. */
double pace_trusted_share(const pace *self, double length);

frame_kind pace_choose_frame(pace *self, bool workers_to_spare);

frame_plan pace_plan_first_frame(double value);

/* Changes *kind if noise rules it out. */
frame_plan pace_plan_frame(pace *self, const metric *metric, const noise *noise, frame_kind *kind);

#endif
