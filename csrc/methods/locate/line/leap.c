#include "methods/locate/line/leap.h"

#include <limits.h>

#include "methods/locate/line/rounding.h"

/* Each halving makes the background half as large beside the power, so a fit waits for these. */
enum { HALVINGS_BETWEEN_FITS = 4 };
/* A leap takes five samples and a fit. It must shrink the window this much, and less where the
 * samples are inner lines, beside which the fit is free. */
static const double SHORTEST_LEAP = 32, SHORTEST_OUTER_LEAP = 8;
static const double LEAST_MASS = 16; /* with less, a few halvings end the bracket */
/* Steeper flanks are those of a peak as a rule, and so are blunter summits. */
static const double STEEPEST_POWER = 0.97, BLUNTEST_POWER = -0.7;
static const double FIT_ERRORS = 2;     /* in one step of the new window */
static const double LEAST_WIDENING = 4; /* after a miss, so that a retreat takes few windows */

double leap_plan(segment *segment, const setting *setting, int component, int node, double mass) {
    bracket_state *bracket = &segment->bracket;
    const double *x = segment->x, *f = segment_values(segment, component);
    const double step = (x[node + 1] - x[node - 1]) / 2;
    const double longest = step / (setting->is_outer ? SHORTEST_OUTER_LEAP : SHORTEST_LEAP);
    const double finest = rounding_finest_step(setting, x[node], segment->b - segment->a);
    bracket->leap.next_level = bracket->level + HALVINGS_BETWEEN_FITS;
    if (mass < LEAST_MASS || finest > longest)
        return 0;
    const power_centre fit = power_centre_fit(x, f);
    if (!(fit.exponent > BLUNTEST_POWER && fit.exponent < STEEPEST_POWER))
        return 0;
    /* Inner lines grow dearer on the way in, so an outer line goes no further than it must. */
    const double enough = setting->is_outer ? step * pow(2 * mass, -1 / (1 - fit.exponent)) : 0;
    const double next = larger(FIT_ERRORS * fit.error, larger(finest, enough));
    if (!(next <= longest))
        return 0;
    /* A sample far closer to the point than its neighbours would stand alone, and prove nothing. */
    bracket->leap = (leap_state){.centre = fit.centre + (next == enough ? next / 3 : 0),
                                 .step = step,
                                 .shoulder = midway(f[node - 1], f[node + 1])};
    if (setting->is_outer)
        bracket->difference *= pow(step / next, fit.exponent);
    return next;
}

double leap_retreat(segment *segment, int component, double bend) {
    leap_state *leap = &segment->bracket.leap;
    const double *x = segment->x, step = larger(x[1] - x[0], x[4] - x[3]), back = leap->step;
    /* If the window lies on a rounded summit, its height and bend tell how wide that is. */
    const double rise = fabs(segment_values(segment, component)[2] - leap->shoulder);
    const double width = step * larger(LEAST_WIDENING, sqrt(rise / bend));
    leap->next_level = INT_MAX;
    if (width > 0 && width < back)
        return width;
    leap->step = 0;
    return back;
}
