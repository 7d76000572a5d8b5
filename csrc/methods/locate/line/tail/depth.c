#include "methods/locate/line/tail/depth.h"

#include "methods/locate/line/rounding.h"
#include "methods/locate/line/tail/shell.h"

/* A rest below this share of the segment's goal is not worth another shell. */
static const double NEGLIGIBLE_SHARE = 0.01;

double depth_of(const tail_state *state) {
    return ldexp(state->start, (state->heading.is_outward ? 2 : -2) * state->nshells);
}

double depth_nearest(const setting *setting, double anchor, double radius) {
    const double ulp = larger(spacing(anchor), setting->least_spacing);
    return larger(larger(NARROWEST_ULPS * ulp, FLOOR_RADII * larger(radius, setting->rounding)),
                  DEEPEST);
}

bool depth_is_far(const tail_state *state, const setting *setting, double distance) {
    return state->heading.is_outward ? distance > FARTHEST_SCALE * setting->length
                                     : distance * FARTHEST_SCALE < lesser(setting->length, 1);
}

bool depth_is_representable(const tail_state *state, const setting *setting, double distance) {
    return state->heading.is_outward
               ? distance <= 1 / DEEPEST
               : distance >= depth_nearest(setting, state->heading.anchor, state->radius);
}

/* Until the line has a total, the mass so far may be the better guess at it. */
static double goal_at(const segment *tail, const setting *setting, int component, double mass) {
    return larger(setting_goal(setting, component),
                  tail->tail.is_first ? setting->grain * setting->accuracy * mass : 0);
}

double depth_negligible(const segment *tail, const setting *setting, int component, double more) {
    double mass = more;
    for (const segment *shell = tail->tail.deepest; shell; shell = shell->next)
        mass += shell_mass(shell, component);
    return NEGLIGIBLE_SHARE * goal_at(tail, setting, component, mass);
}
