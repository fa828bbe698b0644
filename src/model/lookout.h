/* Watches the model search for what a smooth model cannot follow: noise, kinks, walls and long,
 * curved valleys. */
#ifndef QNES_LOOKOUT_H
#define QNES_LOOKOUT_H

#include "ground/search.h"
#include "surface.h"

enum {
    PROBE_POINTS = 3
};

typedef struct lookout {
    int evaluations;
    int misses;    /* values in a row that were no better */
    double walls;  /* a fading count of the values that could not be used */
    double record; /* the lowest level so far, and the count of evaluations there */
    int record_at;

    double collapse; /* the log of how far failures have shrunk the region, net of growth */
    double worst_collapse;
    double flattest; /* the least log curvature so far, in coordinates */

    double probe[1 + PROBE_POINTS]; /* the centre's value, and those on the line so far */
    int probed;
    double probed_size, probed_value; /* at the latest probe of the noise */
} lookout;

void lookout_begin(lookout *self, double value);

/* After each batch, with what became of its first point. */
void lookout_values(lookout *self, int count, bool usable, bool better);

/* After each change of the radius by this factor. */
void lookout_radius(lookout *self, double factor, bool failed);

/* After each update of the surface. */
void lookout_surface(lookout *self, const surface *surface);

/* Whether the trust region has collapsed while the curvature grew, as it does on a kink. */
bool lookout_sees_kink(const lookout *self, const surface *surface);

/* Whether it has collapsed at any time. */
bool lookout_saw_collapse(const lookout *self);

/* Whether many of the latest values could not be used; and whether any recent one could not. */
bool lookout_sees_wall(const lookout *self);
bool lookout_remembers_wall(const lookout *self);

/* Whether the search has taken longer than a bowl needs, and still has a way to go. */
bool lookout_sees_crawl(const lookout *self, const surface *surface);

bool lookout_sees_no_progress(const lookout *self, const surface *surface);

/* Whether noise hides all that the search has seen, as after too small a first step. */
bool lookout_is_drowned(const surface *surface);

/* A probe is a few values on a very short line from the centre. It sets the surface's noise. */
bool lookout_wants_probe(const lookout *self, const surface *surface);
void lookout_propose_probe(const lookout *self, const surface *surface, batch *batch);

/* True once the probe is complete. */
bool lookout_absorb_probe(lookout *self, surface *surface, const batch *batch);

#endif
