#include "methods/locate/panel.h"

#include <string.h>

#include "core/vector.h"
#include "methods/locate/numbers.h"

/* Rounding in the integrand and the sums, in ulps of the mass: as an error, and as the level below
 * which roughness means nothing. */
static const double ROUNDING_ULPS = 4, NOISE_ULPS = 64;
/* Noise of the inner lines shows in the panel's own error at up to this multiple of theirs. */
static const double INNER_NOISE = 4;
/* A panel this few ulps wide has coinciding nodes, and its halves would tell no more. */
static const double NARROWEST_ULPS = 64;
/* Rounded nodes are corrected for when their effect passes this share of the panel's goal. */
static const double ROUNDED_NODE_SHARE = 0.02;
/* The widest gap of a coarse panel as a share of its width, by the roots of its stretch. */
static const double COARSE_GAP[] = {0.098, 0.127, 0.18, 0.25, [PEAK_ROOTS] = 0.25};
/* A coarse panel whose coefficients fall at least this much may yet be smooth: raise it first. */
static const double PROMISING_RATIO = 0.08;
/* Last coefficients that fall less than this have reached a floor under a smooth background. */
static const double FLAT_RATIO = 0.4;
/* Roughness within this many nodes of the anchor is what the stretch left of the singularity. */
enum { ANCHOR_NODES = 2, FAR_NODE = 3 * FINE_DEGREE / 4 };
/* An outlier has this share of what a panel carries, and this share of its goal. */
static const double OUTLIER_SHARE = 0.4, OUTLIER_GOAL_SHARE = 0.1;
/* A guess may lack its ends and its middle, where singular points often lie. */
enum { MOST_MISSING = 3 };

static const chebyshev_rule *rule_of(const piece *piece, const setting *setting) {
    return piece->panel.degree == COARSE_DEGREE ? setting->coarse : setting->fine;
}

double panel_u(const piece *piece, const setting *setting, int node) {
    const panel_state *panel = &piece->panel;
    if (node == panel->degree)
        return panel->u_last;
    return panel->u_first + (panel->u_last - panel->u_first) * rule_of(piece, setting)->node[node];
}

__attribute__((always_inline)) static inline void
map_nodes(piece *piece, const double *restrict node, int count, stretch map, int roots) {
    const double first = piece->panel.u_first, span = piece->panel.u_last - first;
    map.roots = roots;
    for (int i = 0; i < count; i++) {
        double slope;
        piece->x[i] = stretch_to_x(&map, first + span * node[i], &slope);
        piece->weight[i] = slope * span;
    }
}

VECTORIZED static void place_nodes(piece *piece, const chebyshev_rule *rule) {
    /* A constant count of roots lets each loop be vectorised. The last node is set apart. */
    const int degree = rule->degree & ~(COARSE_DEGREE - 1);
    switch (piece->map.roots) {
    case PLAIN_ROOTS:
        map_nodes(piece, rule->node, degree, piece->map, PLAIN_ROOTS);
        break;
    case HALF_POWER_ROOTS:
        map_nodes(piece, rule->node, degree, piece->map, HALF_POWER_ROOTS);
        break;
    case WEAK_ROOTS:
        map_nodes(piece, rule->node, degree, piece->map, WEAK_ROOTS);
        break;
    case STRONG_ROOTS:
        map_nodes(piece, rule->node, degree, piece->map, STRONG_ROOTS);
        break;
    default:
        map_nodes(piece, rule->node, degree, piece->map, PEAK_ROOTS);
    }
    double slope;
    stretch_to_x(&piece->map, piece->panel.u_last, &slope);
    piece->weight[degree] = slope * (piece->panel.u_last - piece->panel.u_first);
    piece->x[piece->map.sign < 0 ? degree : 0] = piece->a;
    piece->x[piece->map.sign < 0 ? 0 : degree] = piece->b;
    /* In a very narrow panel, rounding could carry a node past an end. */
    for (int i = 0; i < degree; i++)
        piece->x[i] = clamp(piece->x[i], piece->a, piece->b);
}

void panel_lay(piece *piece, const setting *setting, int degree) {
    const bool descends = piece->map.sign < 0;
    piece->kind = PANEL;
    piece->is_stale = false;
    piece->panel = (panel_state){
        .degree = degree,
        .suspect = -1,
        .u_first = stretch_to_u(&piece->map, descends ? piece->b : piece->a),
        .u_last = stretch_to_u(&piece->map, descends ? piece->a : piece->b),
    };
    place_nodes(piece, rule_of(piece, setting));
    piece->wanted = first_slots(degree + 1);
}

void panel_raise(piece *piece, const setting *setting) {
    piece_interleave(piece, setting, 0, COARSE_DEGREE + 1);
    piece->panel.degree = FINE_DEGREE;
    place_nodes(piece, setting->fine);
}

void panel_add_guess(const piece *piece, const setting *setting, int component, account *sum) {
    const chebyshev_rule *rule = rule_of(piece, setting);
    int missing = 0;
    for (int i = 0; i <= rule->degree; i++) {
        const double part =
            piece_values(piece, component)[i] * piece->weight[i] * chebyshev_weight(rule, i);
        missing += !isfinite(part);
        sum->integral += isfinite(part) ? part : 0;
        sum->mass += isfinite(part) ? fabs(part) : 0;
    }
    sum->error = missing > MOST_MISSING ? INFINITY : larger(sum->error, sum->mass);
}

bool panel_is_too_wide(const piece *piece, const setting *setting) {
    return COARSE_GAP[piece->map.roots] * (piece->b - piece->a) > setting->widest_gap;
}

/* The integrand in the panel's variable, scaled so that its mean is the integral. */
VECTORIZED static void weigh(const piece *piece, const double *restrict values,
                             double *restrict samples) {
    const int degree = piece->panel.degree & ~(COARSE_DEGREE - 1);
    for (int i = 0; i < degree; i++)
        samples[i] = values[i] * piece->weight[i];
    samples[degree] = values[degree] * piece->weight[degree];
}

/* What one ulp in the places of the nodes does to the integral, at most. */
static double node_noise(const piece *piece, const double *values, double blur) {
    double variation = 0;
    for (int i = 0; i < piece->panel.degree; i++)
        variation += fabs(values[i + 1] - values[i]) * larger(spacing(piece->x[i]), blur);
    return variation;
}

/* Corrects for the rounding of the nodes, which matters near an anchor or far from the origin. */
static void undo_rounding(const piece *piece, const chebyshev_rule *rule, const double *values,
                          double *samples) {
    const double first = piece->panel.u_first, span = piece->panel.u_last - first;
    double taken[MAX_NODES], moved[MAX_NODES];
    for (int i = 0; i <= rule->degree; i++) {
        const double u = stretch_to_u(&piece->map, piece->x[i]);
        double slope;
        stretch_to_x(&piece->map, u, &slope);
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

/* An integrand that has died out before an infinite limit is not sampled further out, where its
 * formula may overflow. */
static void close_dead_ends(const piece *piece, const setting *setting, double *samples) {
    const int degree = piece->panel.degree;
    double largest = 0;
    for (int i = 1; i < degree; i++)
        largest = larger(fabs(samples[i]), largest);
    for (int end = 0; end <= degree; end += degree)
        if (setting_is_at_infinity(setting, piece->x[end]) &&
            fabs(samples[end ? end - 1 : 1]) <= DBL_EPSILON * DBL_EPSILON * largest)
            samples[end] = 0;
}

/* Fills a lone 0/0 from its neighbours, if they are smooth. Returns the nodes left unfilled. */
static uint64_t mend(const piece *piece, const setting *setting, double *samples) {
    const chebyshev_rule *rule = rule_of(piece, setting);
    close_dead_ends(piece, setting, samples);
    const uint64_t nodes = non_finite_nodes(samples, rule->degree);
    if (!nodes || nodes & (nodes - 1))
        return nodes;
    const int node = __builtin_ctzll(nodes);
    if (!isnan(samples[node]) || setting_is_at_infinity(setting, piece->x[node]))
        return nodes;
    samples[node] = chebyshev_fill(rule, samples, node);
    const spectrum s = chebyshev_analyse(rule, samples);
    return spectrum_tail(&s) <= NOISE_ULPS * spacing(s.mass) ? 0 : nodes;
}

/* Returns whether the error is stuck at an outlier, which other nodes would avoid. */
static bool carry_errors(piece *piece, const setting *setting, int component, account *account) {
    const chebyshev_rule *rule = rule_of(piece, setting);
    const double *errors = piece_errors(piece, component);
    double worst = 0;
    int node = 0;
    for (int i = 0; i <= rule->degree; i++) {
        const double part = errors[i] * piece->weight[i] * chebyshev_weight(rule, i);
        account->carried += fabs(part);
        account->stuck += larger(-part, 0);
        node = -part > worst ? i : node;
        worst = larger(-part, worst);
    }
    if (worst <= OUTLIER_SHARE * account->carried ||
        worst <= OUTLIER_GOAL_SHARE * setting->grain * setting->target[component] ||
        (piece->map.roots && node <= ANCHOR_NODES))
        return false;
    piece->panel.outlier = node;
    return true;
}

static uint64_t read_component(piece *piece, const setting *setting, int component) {
    const chebyshev_rule *rule = rule_of(piece, setting);
    const double *values = piece_values(piece, component);
    double samples[MAX_NODES];
    weigh(piece, values, samples);
    spectrum s = chebyshev_analyse(rule, samples);
    const bool is_whole = isfinite(s.mass);
    if (!is_whole) {
        const uint64_t nodes = mend(piece, setting, samples);
        s = chebyshev_analyse(rule, samples);
        if (nodes || !isfinite(s.mass))
            return nodes ? nodes : first_slots(rule->degree + 1);
    }
    const double goal = setting->grain * setting->target[component];
    const double far = larger(fabs(piece->a), fabs(piece->b));
    double jitter = 0;
    if (is_whole && spectrum_tail(&s) > ROUNDING_ULPS * spacing(s.mass)) {
        const double blur = larger(piece->map.blur, setting->blur);
        jitter = node_noise(piece, values, blur);
        if (blur < NOISE_ULPS * spacing(far) &&
            jitter > ROUNDED_NODE_SHARE * larger(goal, spectrum_tail(&s)) &&
            jitter > ROUNDING_ULPS * spacing(s.mass)) {
            undo_rounding(piece, rule, values, samples);
            s = chebyshev_analyse(rule, samples);
        }
    }

    account *account = &piece->accounts[component];
    *account = (struct account){.integral = s.mean, .mass = s.mass};
    if (setting->is_outer && carry_errors(piece, setting, component, account))
        account->stuck = 0;
    const double own = spectrum_error(&s), rounding = ROUNDING_ULPS * spacing(s.mass);
    const double noise = NOISE_ULPS * spacing(s.mass) + INNER_NOISE * jitter;
    const bool is_rough = spectrum_is_rough(&s);
    const bool is_spent = piece->b - piece->a < NARROWEST_ULPS * spacing(far) ||
                          own <= INNER_NOISE * (account->stuck + rounding) ||
                          (is_rough && spectrum_tail(&s) <= noise);
    account->error = own + rounding + account->carried;
    account->stuck += rounding + (is_spent ? own : 0);
    if (is_rough && !is_spent &&
        spectrum_tail(&s) > noise + INNER_NOISE * account->carried + NEAR_UNDERFLOW)
        piece->panel.suspect = component;
    return 0;
}

uint64_t panel_read(piece *piece, const setting *setting) {
    uint64_t nodes = 0;
    piece->panel.suspect = piece->panel.outlier = -1;
    for (int component = 0; component < setting->ncomp; component++)
        nodes |= read_component(piece, setting, component);
    return nodes;
}

panel_advice panel_advise(const piece *piece, const setting *setting, int component, int *spike) {
    const account *account = &piece->accounts[component];
    const double goal = setting->grain * setting->target[component];
    if (!piece->panel.degree)
        return PANEL_RESAMPLE;
    if (piece->panel.outlier >= 0) {
        *spike = piece->panel.outlier;
        return PANEL_AVOID;
    }
    if (account->carried - account->stuck > goal &&
        account->error < (1 + INNER_NOISE) * account->carried)
        return PANEL_RESAMPLE;

    const chebyshev_rule *rule = rule_of(piece, setting);
    double samples[MAX_NODES];
    weigh(piece, piece_values(piece, component), samples);
    spectrum s = chebyshev_analyse(rule, samples);
    if (!isfinite(s.mass)) {
        mend(piece, setting, samples);
        s = chebyshev_analyse(rule, samples);
    }
    const bool is_coarse = rule->degree == COARSE_DEGREE;
    if (is_coarse && spectrum_tail(&s) <= PROMISING_RATIO * s.middle)
        return PANEL_RAISE;
    bool is_confined;
    *spike = chebyshev_find_spike(rule, samples, &is_confined);
    if (piece->map.roots && *spike <= ANCHOR_NODES)
        return is_coarse ? PANEL_RAISE : PANEL_PEEL;
    if (is_confined &&
        (spectrum_is_rough(&s) || (!piece->map.roots && s.last > FLAT_RATIO * s.before)))
        return PANEL_ZOOM;
    if (is_coarse)
        return PANEL_RAISE;
    return piece->map.roots >= STRONG_ROOTS && *spike > FAR_NODE ? PANEL_TRIM : PANEL_BISECT;
}
