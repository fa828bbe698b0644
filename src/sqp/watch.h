/* Watches the search for what smooth models cannot follow. As the trust region narrows, the bend
 * within it should fall with the square of its width. A kink's falls with the width, and noise
 * stays. A probe, which is a few samples on a short line, tells those two apart. */
#ifndef QNES_WATCH_H
#define QNES_WATCH_H

#include "models.h"

enum {
    WATCH_DECADES = 20,
    WATCH_PROBE_POINTS = 4
};

typedef struct watch {
    models *models;
    double width;                      /* the region's least, in initial steps */
    double curvatures[WATCH_DECADES];  /* as last seen at each width; 0 if never */
    double sharpnesses[WATCH_DECADES]; /* the same over the slope, so that no multiplier tells */
    bool is_rough;                     /* both have grown as the width has fallen */

    double probed_width; /* at the latest probe, or HUGE_VAL */
    double probed_value; /* |f| there */
    int silent_probes;   /* that found no noise, while the roughness lasted */
    bool has_noise;
    double record; /* the lowest merit since the noise was heard, */
    int idle;      /* and the fits since then */
    double walls;  /* a fading count of the points that could not be evaluated */
} watch;

void watch_begin(watch *self, models *models);

/* After each step or look, and after each fit, with the merit at the centre. */
void watch_point(watch *self, bool usable);
void watch_fit(watch *self, mixture lagrangian, double level);

bool watch_sees_no_progress(const watch *self);
bool watch_sees_wall(const watch *self);
bool watch_remembers_wall(const watch *self);
bool watch_suspects_kink(const watch *self);
bool watch_sees_kink(const watch *self);
bool watch_wants_probe(const watch *self);

void watch_propose_probe(const watch *self, batch *batch);

/* Sets each model's noise, if the Lagrangian has any. */
void watch_absorb_probe(watch *self, const batch *batch, const double *multipliers);

/* Whether a probe finds any of the Lagrangian's noise where the search now stands. */
bool watch_still_hears_noise(const watch *self, const batch *batch, const double *multipliers);

/* The width at which the Lagrangian's bend stands out from this noise. */
double watch_clear_width(const watch *self, double noise);

#endif
