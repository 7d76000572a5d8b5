/* A site is a singular point with a tail on each side: the last stretch, which binary64 cannot
 * sample, is extrapolated from a ladder that descends until its error is small enough. */
#ifndef SINGINT_LOCATE_SITE_H
#define SINGINT_LOCATE_SITE_H

#include "methods/locate/piece.h"

typedef enum site_finding {
    SITE_GOES_ON,
    SITE_MEASURED, /* the accounts hold both tails, whose lengths are site.side[].tail */
    SITE_DIVERGES,
    SITE_NOT_FINITE /* on a whole side */
} site_finding;

/* Places the site at the piece's centre, within its radius. The caller may then put what that
 * leaves unresolved in the errors of the accounts. */
void site_place(piece *piece, const setting *setting, bool is_final);

/* Places the site on a sample that is not finite. */
void site_place_at_slot(piece *piece, const setting *setting, int slot);

/* The radius that suits a foreseen site, by the step that the samples take between two slots. */
double site_foreseen_radius(const piece *piece, const setting *setting, int first, int last);

/* Places the site where it is expected within `error`, if that is sharp enough. */
bool site_place_foreseen(piece *piece, const setting *setting, double centre, double error,
                         double radius);

/* Whether the site is placed sharply enough for ladders. */
bool site_has_room(const piece *piece, const setting *setting);

site_finding site_start(piece *piece, const setting *setting);

site_finding site_read(piece *piece, const setting *setting);

#endif
