#include "methods/locate/line/rounding.h"

#include "numerics/numbers.h"

/* Rounding inside the integrand smears a singularity over about this many ulps of the box, so a
 * levelling off that close to it is not believed. Within the second figure's share of the box from
 * zero, the ulp is that of the place itself. */
static const double SMEAR_ULPS = 16, NEAR_ZERO = 0x1p-30;
/* Five samples this share of the rounding apart span all of it. At zero, a bracket takes the second
 * figure's share of its segment for a point. */
static const double FINEST_ROUNDING = 0.25, FINEST_SHARE = 0x1p-56;
/* Chords below this share of a line cross at a small angle; the gain has a limit. */
static const double SHALLOW_CHORD = 0.125, MOST_ROUNDING_GAIN = 1e5, TANGENT_ROUNDING_ULPS = 4;

double rounding_at(const setting *setting, double centre) {
    const double box = setting->length, size = fabs(centre);
    return SMEAR_ULPS * setting->rounding_gain *
           larger(spacing(size > NEAR_ZERO * box ? larger(size, box) : size),
                  setting->least_spacing);
}

double rounding_finest_step(const setting *setting, double centre, double length) {
    return larger(FINEST_ROUNDING * rounding_at(setting, centre), FINEST_SHARE * length);
}

void rounding_allow_for_chord(setting *setting, double chord, double opening) {
    const double length = setting->length;
    setting->rounding_gain = clamp(lesser(opening, SHALLOW_CHORD * length / chord),
                                   setting->rounding_gain, MOST_ROUNDING_GAIN);
    if (!setting->is_outer)
        setting->rounding = setting->least_spacing +
                            TANGENT_ROUNDING_ULPS * (setting->rounding_gain - 1) * spacing(length);
}
