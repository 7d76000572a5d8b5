#include "methods/locate/blur.h"

#include "methods/locate/numbers.h"

/* Rounding inside the integrand blurs a singularity over about this many ulps of the box, so a
 * levelling off that close to it is not believed. Zero has no such blur. */
static const double BLUR_ULPS = 16, NEAR_ZERO = 0x1p-30;
/* Chords below this share of a line cross at a small angle; the gain has a limit. */
static const double SHALLOW_CHORD = 0.125, MOST_BLUR_GAIN = 1e5, TANGENT_BLUR_ULPS = 4;

double blur_at(const setting *setting, double centre) {
    const double box = setting->upper - setting->lower, size = fabs(centre);
    return BLUR_ULPS * setting->blur_gain *
           larger(spacing(size > NEAR_ZERO * box ? larger(size, box) : size),
                  setting->least_spacing);
}

void blur_allow_for_chord(setting *setting, double chord, double opening) {
    const double length = setting->upper - setting->lower;
    setting->blur_gain =
        clamp(lesser(opening, SHALLOW_CHORD * length / chord), setting->blur_gain, MOST_BLUR_GAIN);
    if (!setting->is_outer)
        setting->blur =
            setting->least_spacing + TANGENT_BLUR_ULPS * (setting->blur_gain - 1) * spacing(length);
}
