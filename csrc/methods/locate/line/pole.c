/* The pole c cancels in the fold f(c + t) + f(c - t), which is as smooth as the residue. A rule of
 * even degree integrates it. The value at t = 0 comes from the other nodes, which keeps them all
 * far from where an error in c is amplified (Longman, 1958). */
#include "methods/locate/line/pole.h"

#include "methods/locate/line/rounding.h"
enum { CENTRE = FINE_DEGREE / 2 };
/* The roughness of |t|^-0.99 falls by 0.02 octaves at each shrinking. */
static const double STEADY_OCTAVES = 0.01;
enum { TELLING_SHRINKINGS = 3 }; /* in a row with a steady roughness prove a divergence */

double pole_half_width(double centre, double most) {
    /* Rounded on the side that lies farther from zero, where numbers are sparser. */
    return (fabs(centre) + most) - fabs(centre);
}

void pole_lay(segment *pole, const setting *setting, double half_width) {
    const double centre = pole->pole.centre;
    pole->kind = POLE;
    pole->is_stale = false;
    pole->a = centre - half_width;
    pole->b = centre + half_width;
    pole->wanted = 0;
    for (int i = 0; i < CENTRE; i++) {
        const double offset =
            pole_half_width(centre, half_width * (1 - 2 * setting->fine->node[i]));
        segment_ask(pole, i, centre - offset, 2 * half_width);
        segment_ask(pole, FINE_DEGREE - i, centre + offset, 2 * half_width);
    }
}

static account fold(const segment *pole, const setting *setting, int component) {
    const chebyshev_rule *rule = setting->fine;
    const double *values = segment_values(pole, component), width = pole->b - pole->a;
    double samples[MAX_NODES], leverage = 0; /* of a shift of the centre */
    account sum = {0};
    for (int i = 0; i < CENTRE; i++) {
        const int mirror = FINE_DEGREE - i;
        const double weight = width * chebyshev_weight(rule, i);
        const double size = fabs(values[i]) + fabs(values[mirror]);
        samples[i] = samples[mirror] = width * (values[i] + values[mirror]) / 2;
        sum.mass += weight * size;
        leverage += weight * size / (pole->pole.centre - pole->x[i]);
        const double *errors = segment_errors(pole, component);
        const double *stuck = segment_stuck(pole, component);
        sum.carried += weight * (errors[i] + errors[mirror]);
        sum.stuck += weight * (stuck[i] + stuck[mirror]);
    }
    samples[CENTRE] = chebyshev_fill(rule, samples, CENTRE);
    const spectrum s = chebyshev_analyse(rule, samples);
    if (!isfinite(s.mass))
        return (account){.error = INFINITY};
    const double own = chebyshev_filled_error(rule, samples);
    const double rounding = spacing(sum.mass) + leverage * spacing(pole->pole.centre);
    const double noise = sum.stuck + rounding + leverage * setting->rounding;
    sum.integral = s.mean;
    sum.error = own + rounding + sum.carried;
    sum.stuck += rounding + (own <= INNER_NOISE * noise ? own : 0);
    return sum;
}

verdict pole_read(segment *pole, const setting *setting) {
    pole_state *state = &pole->pole;
    double roughness = 0;
    for (int component = 0; component < setting->ncomp; component++) {
        const account *own = &pole->accounts[component];
        pole->accounts[component] = fold(pole, setting, component);
        roughness += larger(own->error - own->stuck - INNER_NOISE * own->carried, 0);
    }
    /* An even part like 1 / |t| is as rough at every width, however faint it is. */
    const bool is_steady =
        roughness > 0 && fabs(log2(roughness / state->roughness)) < STEADY_OCTAVES;
    const bool is_doubtful = is_steady || (roughness > 0 && state->roughness == 0);
    state->steady = is_steady ? state->steady + 1 : 0;
    state->roughness = roughness;
    for (int component = 0; is_doubtful && component < setting->ncomp; component++)
        pole->accounts[component].error += setting->target[component];
    return state->steady >= TELLING_SHRINKINGS ? DIVERGES : CONVERGES;
}
