#include "methods/locate/line/panel.h"

#include "methods/locate/line/rounding.h"
#include <string.h>

#include "base/vector.h"
#include "numerics/noise.h"

static const double SUM_ULPS = 4; /* of the mass: the error of rounding in the values and sums */
/* Rounded nodes are corrected for when their effect passes this share of the panel's goal. */
static const double ROUNDED_NODE_SHARE = 0.02;
/* The widest gap of a coarse panel as a share of its width, by the roots of its stretch. */
static const double COARSE_GAP[] = {0.098, 0.127, 0.18, 0.25, [PEAK_ROOTS] = 0.25};
/* A coarse panel whose coefficients fall at least this much may yet be smooth: raise it first. */
static const double PROMISING_RATIO = 0.08;
/* Roughness within this many nodes of the anchor is what the stretch left of the singularity. */
enum { ANCHOR_NODES = 2, FAR_NODE = 3 * FINE_DEGREE / 4 };
/* An inner line is an outlier if its stuck error exceeds this share of the error of all the panel's
 * inner lines, and this share of the panel's goal. */
static const double OUTLIER_SHARE = 0.4, OUTLIER_GOAL_SHARE = 0.1;
/* Without its end node the spectrum of sqrt(x) falls by 1e-3, and that of a wrong value by more. */
static const double SPOILT_RATIO = 1e-4;
/* A hump that is this many times the error of its panel has been resolved by it. */
static const double RESOLVED_HUMP_ERRORS = 256;
/* A first estimate may lack the values at the ends and the middle, where singular points often
 * lie. */
enum { MOST_MISSING = 3 };

double panel_u(const segment *segment, const setting *setting, int node) {
    const panel_state *panel = &segment->panel;
    if (node == panel->degree)
        return panel->u_last;
    return panel->u_first +
           (panel->u_last - panel->u_first) * panel_rule(segment, setting)->node[node];
}

__attribute__((always_inline)) static inline void
map_nodes(segment *segment, const double *restrict node, int count, stretch map, int roots) {
    const double first = segment->panel.u_first, span = segment->panel.u_last - first;
    map.roots = roots;
    for (int i = 0; i < count; i++) {
        double slope;
        segment->x[i] = stretch_to_x(&map, first + span * node[i], &slope);
        segment->weight[i] = slope * span;
    }
}

VECTORIZED static void place_nodes(segment *segment, const chebyshev_rule *rule) {
    /* A constant count of roots lets each loop be vectorised. The last node is set apart. */
    const int degree = rule->degree & ~(COARSE_DEGREE - 1);
    switch (segment->map.roots) {
    case PLAIN_ROOTS:
        map_nodes(segment, rule->node, degree, segment->map, PLAIN_ROOTS);
        break;
    case HALF_POWER_ROOTS:
        map_nodes(segment, rule->node, degree, segment->map, HALF_POWER_ROOTS);
        break;
    case WEAK_ROOTS:
        map_nodes(segment, rule->node, degree, segment->map, WEAK_ROOTS);
        break;
    case STRONG_ROOTS:
        map_nodes(segment, rule->node, degree, segment->map, STRONG_ROOTS);
        break;
    default:
        map_nodes(segment, rule->node, degree, segment->map, PEAK_ROOTS);
    }
    double slope;
    stretch_to_x(&segment->map, segment->panel.u_last, &slope);
    segment->weight[degree] = slope * (segment->panel.u_last - segment->panel.u_first);
    segment->x[segment->map.sign < 0 ? degree : 0] = segment->a;
    segment->x[segment->map.sign < 0 ? 0 : degree] = segment->b;
    /* In a very narrow panel, rounding could carry a node past an end. */
    for (int i = 0; i < degree; i++)
        segment->x[i] = clamp(segment->x[i], segment->a, segment->b);
}

void panel_lay(segment *segment, const setting *setting, int degree) {
    const bool descends = segment->map.sign < 0;
    segment->kind = PANEL;
    segment->obstacle = NO_OBSTACLE;
    segment->is_stale = false;
    segment->panel = (panel_state){
        .degree = degree,
        .suspect = -1,
        .probed = -1,
        .u_first = stretch_to_u(&segment->map, descends ? segment->b : segment->a),
        .u_last = stretch_to_u(&segment->map, descends ? segment->a : segment->b),
    };
    place_nodes(segment, panel_rule(segment, setting));
    segment->wanted = first_slots(degree + 1);
}

void panel_inherit(segment *panel, const setting *setting, const segment *donor, int slot) {
    const int node = panel->x[0] == donor->x[slot] ? 0 : panel->panel.degree;
    if (setting->is_outer || panel->x[node] != donor->x[slot])
        return;
    for (int component = 0; component < setting->ncomp; component++)
        segment_values(panel, component)[node] = segment_values(donor, component)[slot];
    panel->wanted &= ~((uint64_t)1 << node);
}

void panel_raise(segment *segment, const setting *setting) {
    segment_interleave(segment, setting, 0, COARSE_DEGREE + 1);
    segment->panel.degree = FINE_DEGREE;
    place_nodes(segment, setting->fine);
}

void panel_add_guess(const segment *segment, const setting *setting, int component, account *sum) {
    const chebyshev_rule *rule = panel_rule(segment, setting);
    const double *values = segment_values(segment, component);
    double integral = sum->integral, mass = sum->mass;
    int missing = 0;
    for (int i = 0; i <= rule->degree; i++) {
        const double part = values[i] * segment->weight[i] * chebyshev_weight(rule, i);
        if (isfinite(part)) {
            integral += part;
            mass += fabs(part);
        } else {
            missing++;
        }
    }
    sum->integral = integral;
    sum->mass = mass;
    sum->error = missing > MOST_MISSING ? INFINITY : larger(sum->error, sum->mass);
}

static bool may_leave_gap(const segment *segment, const setting *setting, double share) {
    const double scale =
        lesser(setting_scale(setting, segment->a), setting_scale(setting, segment->b));
    return COARSE_GAP[segment->map.roots] * (segment->b - segment->a) > share * scale;
}

bool panel_is_wide(const segment *segment, const setting *setting) {
    return may_leave_gap(segment, setting, setting->coarse_gap);
}

bool panel_leaves_gap(const segment *segment, const setting *setting) {
    const int degree = segment->panel.degree;
    const double share = degree == COARSE_DEGREE ? setting->coarse_gap : setting->resolution;
    if (!may_leave_gap(segment, setting, share * degree / COARSE_DEGREE))
        return false;
    const double *x = segment->x;
    for (int i = 0; i < degree; i++)
        if (fabs(x[i + 1] - x[i]) >
            share * lesser(setting_scale(setting, x[i]), setting_scale(setting, x[i + 1])))
            return true;
    return false;
}

/* The integrand in the panel's variable, scaled so that its mean is the integral. */
VECTORIZED static void weigh(const segment *segment, const double *restrict values,
                             double *restrict samples) {
    const int degree = segment->panel.degree & ~(COARSE_DEGREE - 1);
    for (int i = 0; i < degree; i++)
        samples[i] = values[i] * segment->weight[i];
    samples[degree] = values[degree] * segment->weight[degree];
}

/* What one ulp in the places of the nodes does to the integral, at most. */
static double node_noise(const segment *segment, const double *values, double rounding) {
    double variation = 0;
    for (int i = 0; i < segment->panel.degree; i++)
        variation += fabs(values[i + 1] - values[i]) * larger(spacing(segment->x[i]), rounding);
    return variation;
}

/* Corrects for the rounding of the nodes, which matters near an anchor or far from the origin. */
static void undo_rounding(const segment *segment, const chebyshev_rule *rule, const double *values,
                          double *samples) {
    const double first = segment->panel.u_first, span = segment->panel.u_last - first;
    double taken[MAX_NODES], moved[MAX_NODES];
    for (int i = 0; i <= rule->degree; i++) {
        const double u = stretch_to_u(&segment->map, segment->x[i]);
        double slope;
        stretch_to_x(&segment->map, u, &slope);
        taken[i] = (u - first) / span;
        moved[i] = values[i] * slope * span;
        if (i && !(taken[i] > taken[i - 1] && taken[i] > rule->node[i - 1] &&
                   taken[i - 1] < rule->node[i]))
            return;
    }
    chebyshev_resample(rule, taken, moved);
    memcpy(samples, moved, (size_t)(rule->degree + 1) * sizeof *samples);
}

static uint64_t non_finite_nodes(const double *samples, int degree) {
    uint64_t nodes = 0;
    for (int i = 0; i <= degree; i++)
        nodes |= (uint64_t)!isfinite(samples[i]) << i;
    return nodes;
}

/* Whether the two nodes from `node` on are negligible, or there are none on that side. One alone
 * may be the zero at the end of a domain. */
static bool is_dead_side(const double *samples, int degree, int node, int step, double least) {
    return node < 0 || node > degree ||
           (node + step >= 0 && node + step <= degree && fabs(samples[node]) <= least &&
            fabs(samples[node + step]) <= least);
}

/* Sets to zero each run of values that are not finite, if the integrand has died out on both sides
 * of it. That spares nested lines the search for its edges. */
static void close_dead_runs(const segment *segment, const setting *setting, int component,
                            double *samples) {
    const int degree = segment->panel.degree;
    double least =
        DBL_EPSILON * setting->target[component] * ((segment->b - segment->a) / setting->length);
    for (int i = 0; i <= degree; i++)
        least = isfinite(samples[i]) ? larger(DBL_EPSILON * DBL_EPSILON * fabs(samples[i]), least)
                                     : least;
    for (int first = 0, last; first <= degree; first = last + 1) {
        for (last = first;
             last < degree && !isfinite(samples[last]) && !isfinite(samples[last + 1]);)
            last++;
        if (isfinite(samples[first]) || last - first == degree)
            continue;
        if (last == first ? setting_is_mapped_end(setting, segment->x[first]) &&
                                fabs(samples[first ? first - 1 : 1]) <= least
                          : is_dead_side(samples, degree, first - 1, -1, least) &&
                                is_dead_side(samples, degree, last + 1, 1, least))
            memset(samples + first, 0, (size_t)(last - first + 1) * sizeof *samples);
    }
}

/* Fills a lone 0/0 from its neighbours, if they are smooth. Returns the nodes left unfilled. */
static uint64_t mend(const segment *segment, const setting *setting, int component,
                     double *samples) {
    const chebyshev_rule *rule = panel_rule(segment, setting);
    if (!setting->is_lone)
        close_dead_runs(segment, setting, component, samples);
    const uint64_t nodes = non_finite_nodes(samples, rule->degree);
    if (!nodes || nodes & (nodes - 1))
        return nodes;
    const int node = __builtin_ctzll(nodes);
    if (!isnan(samples[node]) || setting_is_mapped_end(setting, segment->x[node]))
        return nodes;
    samples[node] = chebyshev_fill(rule, samples, node);
    const spectrum s = chebyshev_analyse(rule, samples);
    return spectrum_tail(&s) <= NOISE_ULPS * spacing(s.mass) ? 0 : nodes;
}

/* Adds the errors of the inner lines to the account. Returns whether most of that is stuck at one
 * node, which other nodes would avoid. */
static bool carry_errors(segment *segment, const setting *setting, int component,
                         account *account) {
    const chebyshev_rule *rule = panel_rule(segment, setting);
    const double *errors = segment_errors(segment, component);
    const double *stuck = segment_stuck(segment, component);
    double worst = 0;
    int node = 0;
    for (int i = 0; i <= rule->degree; i++) {
        const double weight = segment->weight[i] * chebyshev_weight(rule, i);
        account->carried += errors[i] * weight;
        account->stuck += stuck[i] * weight;
        node = stuck[i] * weight > worst ? i : node;
        worst = larger(stuck[i] * weight, worst);
    }
    if (worst <= OUTLIER_SHARE * account->carried ||
        worst <= OUTLIER_GOAL_SHARE * setting_goal(setting, component) ||
        (segment->map.roots && node <= ANCHOR_NODES))
        return false;
    segment->panel.outlier = node;
    return true;
}

static uint64_t read_component(segment *segment, const setting *setting, int component) {
    const chebyshev_rule *rule = panel_rule(segment, setting);
    const double *values = segment_values(segment, component);
    double samples[MAX_NODES];
    weigh(segment, values, samples);
    spectrum s = chebyshev_analyse(rule, samples);
    const bool is_whole = isfinite(s.mass);
    if (!is_whole) {
        const uint64_t nodes = mend(segment, setting, component, samples);
        s = chebyshev_analyse(rule, samples);
        if (nodes || !isfinite(s.mass))
            return nodes ? nodes : first_slots(rule->degree + 1);
    }
    const double goal = setting_goal(setting, component);
    const double far = larger(fabs(segment->a), fabs(segment->b));
    double jitter = 0;
    if (is_whole && spectrum_tail(&s) > SUM_ULPS * spacing(s.mass)) {
        const double rounding =
            MECHANISM(misfit_as_rounding, segment->map.rounding > setting->rounding)
                ? segment->map.rounding
                : setting->rounding;
        jitter = node_noise(segment, values, rounding);
        if (rounding < NOISE_ULPS * spacing(far) &&
            jitter > ROUNDED_NODE_SHARE * larger(goal, spectrum_tail(&s)) &&
            jitter > SUM_ULPS * spacing(s.mass)) {
            undo_rounding(segment, rule, values, samples);
            s = chebyshev_analyse(rule, samples);
        }
    }

    account *account = &segment->accounts[component];
    *account = (struct account){.integral = s.mean, .mass = s.mass};
    if (setting->is_outer && MECHANISM(outlier, carry_errors(segment, setting, component, account)))
        account->stuck = 0;
    const double own = is_whole || setting_is_mapped(setting)
                           ? spectrum_error(&s)
                           : chebyshev_filled_error(rule, samples);
    const double roundoff = SUM_ULPS * spacing(s.mass);
    const double noise = NOISE_ULPS * spacing(s.mass) + INNER_NOISE * jitter;
    const bool is_rough = spectrum_is_rough(&s);
    const bool is_spent = segment->b - segment->a < NARROWEST_ULPS * spacing(far) ||
                          own <= INNER_NOISE * (account->stuck + roundoff) ||
                          (is_rough && spectrum_tail(&s) <= noise);
    account->error = own + roundoff + account->carried;
    account->stuck += roundoff + (is_spent ? own : 0);
    if (is_rough && !is_spent &&
        spectrum_tail(&s) > noise + INNER_NOISE * account->carried + NEAR_UNDERFLOW)
        segment->panel.suspect = component;
    return 0;
}

void panel_read(segment *segment, const setting *setting) {
    segment->panel.non_finite = 0;
    segment->panel.is_checked = false;
    segment->panel.suspect = segment->panel.outlier = -1;
    for (int component = 0; component < setting->ncomp; component++)
        segment->panel.non_finite |= read_component(segment, setting, component);
}

/* Like panel_samples, but at the rounded nodes. Returns whether none had to be filled in. */
static bool rounded_samples(const segment *segment, const setting *setting, int component,
                            double *samples) {
    weigh(segment, segment_values(segment, component), samples);
    const bool is_whole = !non_finite_nodes(samples, segment->panel.degree);
    if (!is_whole)
        mend(segment, setting, component, samples);
    return is_whole;
}

void panel_samples(const segment *segment, const setting *setting, int component, double *samples) {
    if (rounded_samples(segment, setting, component, samples) && segment->map.anchor != 0)
        undo_rounding(segment, panel_rule(segment, setting), segment_values(segment, component),
                      samples);
}

bool panel_is_spoilt_by(const segment *segment, const setting *setting, int component, int node) {
    const chebyshev_rule *rule = panel_rule(segment, setting);
    double samples[MAX_NODES];
    rounded_samples(segment, setting, component, samples);
    const spectrum with = chebyshev_analyse(rule, samples);
    samples[node] = chebyshev_fill(rule, samples, node);
    const spectrum without = chebyshev_analyse(rule, samples);
    return spectrum_tail(&without) < SPOILT_RATIO * spectrum_tail(&with);
}

bool panel_may_be_noisy(const segment *segment, const setting *setting, int component) {
    double samples[MAX_NODES];
    rounded_samples(segment, setting, component, samples);
    return noise_level(panel_rule(segment, setting), samples) > 0;
}

/* The spectrum of a peak's flank drowns the tails of a second peak, but they show as a hump. */
static int find_faint_hump(const segment *segment, int component, const double *noise) {
    const double *values = segment_values(segment, component);
    const double resolved = RESOLVED_HUMP_ERRORS * segment->accounts[component].error;
    for (int i = segment->panel.degree - 1; i > 0; i--) {
        const double rise = (fabs(values[i]) - larger(fabs(values[i - 1]), fabs(values[i + 1]))) *
                            segment->weight[i];
        if (rise > INNER_NOISE * (noise[i - 1] + noise[i] + noise[i + 1]) &&
            MECHANISM(faint_hump, fabs(values[i]) * segment->weight[i] < resolved))
            return i;
    }
    return -1;
}

int panel_find_lone_spike(const segment *segment, const setting *setting) {
    int spike = -1;
    for (int component = 0; spike < 0 && component < setting->ncomp; component++) {
        const account *own = &segment->accounts[component];
        if (own->stuck == own->error)
            continue;
        double samples[MAX_NODES], noise[MAX_NODES];
        rounded_samples(segment, setting, component, samples);
        for (int i = 0; i <= segment->panel.degree; i++)
            noise[i] = NOISE_ULPS * spacing(own->mass) + NEAR_UNDERFLOW +
                       segment_errors(segment, component)[i] * segment->weight[i];
        spike = chebyshev_find_lone_spike(panel_rule(segment, setting), samples, noise);
        if (spike < 0 && segment->map.roots == PEAK_ROOTS)
            spike = find_faint_hump(segment, component, noise);
    }
    return spike;
}

panel_advice panel_advise(const segment *segment, const setting *setting, int component,
                          int *spike) {
    const account *account = &segment->accounts[component];
    const double goal = setting_goal(setting, component);
    if (segment->panel.outlier >= 0) {
        *spike = segment->panel.outlier;
        return PANEL_AVOID;
    }
    if (account->carried - account->stuck > goal &&
        account->error < (1 + INNER_NOISE) * account->carried)
        return PANEL_RESAMPLE;

    const chebyshev_rule *rule = panel_rule(segment, setting);
    double samples[MAX_NODES];
    rounded_samples(segment, setting, component, samples);
    const spectrum s = chebyshev_analyse(rule, samples);
    const bool is_coarse = rule->degree == COARSE_DEGREE;
    if (MECHANISM_IF(promising_panel, is_coarse && spectrum_tail(&s) <= PROMISING_RATIO * s.middle,
                     setting->is_outer && spectrum_is_rough(&s) &&
                         chebyshev_find_spike(rule, samples).is_confined))
        return PANEL_RAISE;
    const struct spike found = chebyshev_find_spike(rule, samples);
    /* Seventeen samples of noise or waves often have few rivals. A lone line can afford more. */
    const bool is_confined = is_coarse && setting->is_careful ? !found.rivals : found.is_confined;
    *spike = found.node;
    if (segment->map.roots && *spike <= ANCHOR_NODES)
        return is_coarse ? PANEL_RAISE : PANEL_PEEL;
    if (is_confined && spectrum_is_rough(&s))
        return PANEL_BRACKET;
    if (is_coarse)
        return PANEL_RAISE;
    return segment->map.roots >= STRONG_ROOTS && *spike > FAR_NODE ? PANEL_TRIM : PANEL_BISECT;
}
