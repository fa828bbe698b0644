/* Tells from the model search's progress what smooth models cannot follow: noise, kinks, walls and
 * long, curved valleys. */
#ifndef QNES_DIAGNOSIS_H
#define QNES_DIAGNOSIS_H

#include "step.h"

typedef struct diagnosis {
    const step *step;
    const surrogate *surrogate;
    double first_value; /* set by the search: f when it began */

    int evaluations;
    int misses;     /* values in a row that were no better */
    int stuck;      /* plans in a row that came no closer to the constraints */
    double walls;   /* a fading count of the values that could not be used */
    double *record; /* f and the constraints where the merit was lowest, and the evaluations then */
    int record_at;

    double collapse; /* the log of how far failures have shrunk the region, net of growth */
    double worst_collapse;
    double widest;   /* the greatest log size of the region */
    double flattest; /* the least log curvature so far, in coordinates */
} diagnosis;

void diagnosis_reserve(diagnosis *self, const step *step, arena *memory);

/* At the surrogate's centre. */
void diagnosis_begin(diagnosis *self);

/* After each batch, with what became of its first point. */
void diagnosis_note_values(diagnosis *self, bool meets_wall, bool better);

/* After each change of the radius by this factor. */
void diagnosis_note_radius(diagnosis *self, double factor, bool failed);

/* After each plan of a step. */
void diagnosis_note_plan(diagnosis *self);

/* How far f has changed since the search began. */
double diagnosis_descent(const diagnosis *self);

/* Whether the noise matters beside f, or beside the descent. */
bool diagnosis_is_loud(const diagnosis *self);

/* Whether the trust region has collapsed while the curvature grew, as it does on a kink. */
bool diagnosis_sees_kink(const diagnosis *self);

/* Whether it has collapsed at any time. */
bool diagnosis_saw_collapse(const diagnosis *self);

/* Whether many of the latest values could not be used, or the constraints are out of reach; and
 * whether any recent value could not be used. */
bool diagnosis_sees_wall(const diagnosis *self);
bool diagnosis_remembers_wall(const diagnosis *self);

/* Whether the search has taken longer than a bowl needs, and still has a way to go. */
bool diagnosis_sees_crawl(const diagnosis *self);

bool diagnosis_sees_no_progress(const diagnosis *self);

/* Whether noise hides all that the search has seen, as after too small a first step. */
bool diagnosis_is_drowned(const diagnosis *self);

#endif
