/* A point is a singular point with a tail on each side: the last stretch, which binary64 cannot
 * sample, is extrapolated from a sequence that descends until its error is small enough. */
#ifndef SINGINT_LOCATE_POINT_H
#define SINGINT_LOCATE_POINT_H

#include "methods/locate/line/segment.h"

typedef enum point_finding {
    POINT_GOES_ON,
    POINT_MEASURED, /* the accounts hold both tails, whose lengths are point.side[].tail */
    POINT_DIVERGES,
    POINT_NOT_FINITE /* on a whole side */
} point_finding;

/* Places the point at the segment's centre, within its radius. The caller may then put what that
 * leaves unresolved in the errors of the accounts. */
void point_place(segment *segment, const setting *setting, bool is_final);

/* Places the point on a sample that is not finite. */
void point_place_at_slot(segment *segment, const setting *setting, int slot);

/* The radius that suits a foreseen point, by the step that the samples take between two slots. */
double point_foreseen_radius(const segment *segment, const setting *setting, int first, int last);

/* Places the point where it is expected within `error`, if that is sharp enough. */
bool point_place_foreseen(segment *segment, const setting *setting, double centre, double error,
                          double radius);

/* Whether the point is placed sharply enough for sequences. */
bool point_has_room(const segment *segment, const setting *setting);

point_finding point_start(segment *segment, const setting *setting);

point_finding point_read(segment *segment, const setting *setting);

#endif
