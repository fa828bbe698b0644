#include "pace.h"

/* The weight of the latest share in the fading mean, and the range to which it is held. */
static const double FADING = 0.3;
static const double LEAST_SHARE = 0.01;
static const double GREATEST_SHARE = 10;

/* Below this typical share f counts as kinked. Above the other, the model is too stiff. */
static const double KINKED_SHARE = 0.3;
static const double STIFF_SHARE = 1.5;

/* The first trial is at most this many times the latest step, and the typical share. */
static const double MAX_REACH_GROWTH = 4;
static const double MAX_SHARE_GROWTH = 2;

/* A step of length 0, as at a saddle, must leave the next frame a radius. */
static const double MAX_REACH_FALL = 1e-4;

/* Iterations between mirrored frames. Curvatures cost as much as a further gradient, and are worth
 * it only now and then: sooner if the model is stiff. */
enum {
    MIRROR_WAIT = 7,
    STIFF_HASTE = 3
};

/* A frame's radius is this share of the latest step, so that its slopes are those at x. A mirrored
 * one is wider, to see curvature. */
static const double ONE_SIDED_RADIUS = 1e-6;
static const double MIRRORED_RADIUS = 1e-2;

/* A radius is also at least this many times the square root of the noise. */
static const double CLEARANCE[] = {[FRAME_ONE_SIDED] = 10, [FRAME_MIRRORED] = 5, [FRAME_TEST] = 30};

/* If noise makes a one-sided frame wider than this share of the latest step, it is mirrored. */
static const double MAX_ONE_SIDED_RADIUS = 0.05;

/* A rise counts as a wall if it is this many times |f|, and this many times what was expected. */
static const double WALL_OVER_VALUE = 10;
static const double WALL_OVER_EXPECTED = 1e8;

void pace_reset(pace *self, double reach)
{
    *self = (pace){.reach = reach, .mirror_wait = MIRROR_WAIT};
}

void pace_note_share(pace *self, double share)
{
    self->log_share += FADING * (log(clamp(share, LEAST_SHARE, GREATEST_SHARE)) - self->log_share);
}

void pace_note_small_step(pace *self, double length)
{
    self->reach = clamp(length, MAX_REACH_FALL * self->reach, self->reach);
}

bool pace_is_smooth(const pace *self)
{
    return self->log_share > log(KINKED_SHARE);
}

double pace_trusted_share(const pace *self, double length)
{
    double usual = smaller(MAX_SHARE_GROWTH * exp(self->log_share), 1);
    return smaller(MAX_REACH_GROWTH * self->reach / length, usual);
}

frame_kind pace_choose_frame(pace *self, bool workers_to_spare)
{
    if (!pace_is_smooth(self))
        return FRAME_ONE_SIDED; /* curvatures would undo what the secants have learnt of kinks */
    self->mirror_wait -= self->log_share > log(STIFF_SHARE) ? 1 + STIFF_HASTE : 1;
    return self->mirror_wait <= 0 || workers_to_spare ? FRAME_MIRRORED : FRAME_ONE_SIDED;
}

frame_plan pace_plan_first_frame(double value)
{
    double ceiling = value != 0 ? WALL_OVER_VALUE * fabs(value) : HUGE_VAL;
    return (frame_plan){.samples = 2, .radius = 1, .ceiling = ceiling, .blind = true};
}

static double frame_radius(const pace *self, const noise *noise, frame_kind kind)
{
    double share = kind == FRAME_ONE_SIDED ? ONE_SIDED_RADIUS : MIRRORED_RADIUS;
    return larger(share * self->reach, CLEARANCE[kind] * sqrt(noise->level));
}

frame_plan pace_plan_frame(pace *self, const metric *metric, const noise *noise, frame_kind *kind)
{
    bool too_noisy = *kind == FRAME_ONE_SIDED && noise->level > noise->rounding &&
                     frame_radius(self, noise, *kind) > MAX_ONE_SIDED_RADIUS * self->reach;
    if (too_noisy)
        *kind = FRAME_MIRRORED;
    if (*kind != FRAME_ONE_SIDED)
        self->mirror_wait = MIRROR_WAIT;

    double radius = frame_radius(self, noise, *kind);
    double expected = radius * (radius + self->reach + vector_norm(metric->free, metric->gradient));
    double ceiling = larger(WALL_OVER_EXPECTED * expected, WALL_OVER_VALUE * fabs(metric->value));
    return (frame_plan){
        .samples = *kind == FRAME_ONE_SIDED ? 1 : 2, .radius = radius, .ceiling = ceiling};
}
