/* With s the distance, or its inverse on the way to a point:
 *   1. Integrate under a smooth taper, S(L) = integral of f erfc(16 (s / L - 0.6)) / 2, for lengths
 *      L that grow by sqrt(2). They all share the same panels. What oscillates converges faster
 * than any power of L, as in Ooura, "A continuous Euler transformation and its application to the
 *      Fourier transform of a slowly decaying function" (2001).
 *   2. What does not oscillate leaves a series in 1 / L, which is extrapolated.
 *   3. A taper sums sin(x) too, so the mass of one lobe must be seen to fall. The envelope comes
 *      from the far shells of the tail, and the width of the lobes from the panels.
 *   4. The far shells also show where the envelope changes its form. No taper before that can know
 *      what the change does to the integral. */
#include "methods/locate/line/wave.h"

#include "methods/locate/line/panel.h"
#include "methods/locate/line/tail/shell.h"
#include "numerics/series.h"

/* The taper is 1 to fifteen digits at a quarter of its length, four zones back, and 0 at its end.
 */
static const double TAPER_STEEPNESS = 16, TAPER_MIDDLE = 0.6;
enum { TAPER_ZONES = 4, MOST_ZONES = TAPER_ZONES + MOST_TERMS };
enum { FEWEST_PANELS = 2 };           /* of a zone, so that they resolve the taper */
static const double NOISE_GAIN = 1e4; /* of extrapolation, at most */
enum { MOST_IDLE_ZONES = 4 };         /* that do not improve the extrapolation */
/* The masses of unresolved shells scatter by a fifth. The envelope changes its form where they
 * leave a power law by this factor. */
static const double ENVELOPE_BEND = 16;
/* A sample this far above the envelope is a feature. Chance gives some too, so they count only in
 * the shells that a default budget can reach. */
static const double PEAK_RATIO = 4;
enum { REACHABLE_SHELLS = 6 };
/* The bias of a shell is its integral over its mass. Sparse samples of a pure oscillation seldom
 * give more than this. */
static const double CLEAR_BIAS = 0.8;
enum { ENVELOPE_SHELLS = 24 }; /* over which its exponent is measured */
static const double EXPONENT_UNCERTAINTY = 0.015;
enum { TELLING_LOBES = 400 }; /* in an octave, for their count to give an exponent that good */

static double wave_variable(const heading *heading, double x) {
    return heading_depth(heading, heading_distance(heading, x));
}

static double zone_end(const wave_state *state, int nzones) {
    return ldexp(state->start, nzones / 2) * (nzones % 2 ? M_SQRT2 : 1);
}

void wave_start(segment *tail, const setting *setting) {
    const heading heading = tail->tail.heading;
    const double distance = shell_start(tail->attached, &heading);
    tail->attached->next = NULL;
    tail->kind = WAVE;
    tail->obstacle = NO_OBSTACLE;
    tail->wave = (wave_state){
        .heading = heading, .start = heading_depth(&heading, distance), .width = INFINITY};
    segment_cover_beyond(tail, &heading, distance);
    segment_clear_accounts(tail, setting->ncomp);
}

int64_t wave_extend(segment *wave) {
    wave_state *state = &wave->wave;
    const double start = zone_end(state, state->nzones), end = zone_end(state, ++state->nzones);
    segment_cover_beyond(wave, &state->heading, heading_depth(&state->heading, end));
    return (int64_t)larger(round((end - start) / state->width), FEWEST_PANELS);
}

double wave_break(const segment *wave, int64_t index, int64_t count) {
    const wave_state *state = &wave->wave;
    const double start = zone_end(state, state->nzones - 1), end = zone_end(state, state->nzones);
    const double s = index == count ? end : start + (end - start) * ((double)index / (double)count);
    return heading_place(&state->heading, heading_depth(&state->heading, s));
}

/* The zone that a segment lies in, or -1. */
static int zone_of(const wave_state *state, const segment *segment) {
    const double middle = midway(segment->a, segment->b);
    const double zone = 2 * log2(wave_variable(&state->heading, middle) / state->start);
    const bool is_on_side = (middle - state->heading.anchor) * state->heading.sign > 0;
    return is_on_side && zone >= 0 && zone < state->nzones ? (int)zone : -1;
}

static double taper(double s, double length) {
    return erfc(TAPER_STEEPNESS * (s / length - TAPER_MIDDLE)) / 2;
}

/* By zone, for one component. */
typedef struct zone_sums {
    double integral[MOST_ZONES], noise[MOST_ZONES], lobes[MOST_ZONES];
    /* tapered[j] is the integral over zone j and the few before, under the taper that ends with j.
     */
    double tapered[MOST_ZONES + TAPER_ZONES];
    double removable, stuck;      /* of the error of all zones */
    double last_error, last_mass; /* of the last zone */
} zone_sums;

static void add_panel(const wave_state *state, const setting *setting, const segment *panel,
                      int zone, int component, zone_sums *sums) {
    const chebyshev_rule *rule = panel_rule(panel, setting);
    double samples[MAX_NODES];
    panel_samples(panel, setting, component, samples);
    for (int i = 0; i <= rule->degree; i++) {
        const double part = samples[i] * chebyshev_weight(rule, i);
        const double s = wave_variable(&state->heading, panel->x[i]);
        for (int last = zone; last < zone + TAPER_ZONES && last < state->nzones; last++)
            sums->tapered[last] += part * taper(s, zone_end(state, last + 1));
        sums->integral[zone] += part;
        sums->lobes[zone] += i && (samples[i] > 0) != (samples[i - 1] > 0);
    }
}

/* Segments without a rule are narrow, so the taper is nearly constant on them. */
static void add_narrow(const wave_state *state, const segment *segment, int zone, int component,
                       zone_sums *sums) {
    const account *own = &segment->accounts[component];
    for (int last = zone; last < zone + TAPER_ZONES && last < state->nzones; last++) {
        const double length = zone_end(state, last + 1);
        const double left = taper(wave_variable(&state->heading, segment->a), length);
        const double right = taper(wave_variable(&state->heading, segment->b), length);
        sums->tapered[last] += own->integral * midway(left, right);
        sums->noise[zone] += own->mass * fabs(right - left);
    }
    sums->integral[zone] += own->integral;
}

static void add_zones(const wave_state *state, const setting *setting, const segment *segments,
                      int component, zone_sums *sums) {
    for (const segment *segment = segments; segment; segment = segment->next) {
        const int zone = zone_of(state, segment);
        if (zone < 0)
            continue;
        const account *own = &segment->accounts[component];
        if (segment->kind == PANEL)
            add_panel(state, setting, segment, zone, component, sums);
        else
            add_narrow(state, segment, zone, component, sums);
        sums->noise[zone] += own->error;
        sums->removable += own->error - own->stuck;
        sums->stuck += own->stuck;
        sums->last_error += zone == state->nzones - 1 ? own->error : 0;
        sums->last_mass += zone == state->nzones - 1 ? own->mass : 0;
    }
}

/* The tapered integral that ends with a zone, less the plain one. */
static double taper_loss(const zone_sums *sums, int zone) {
    double loss = sums->tapered[zone];
    for (int earlier = zone; earlier > zone - TAPER_ZONES; earlier--)
        loss -= sums->integral[earlier];
    return loss;
}

/* Fills in what lies beyond the zones. Returns the size of the part that does not oscillate. */
static double extrapolate(const wave_state *state, const zone_sums *sums, account *beyond) {
    series_terms terms = {.count = state->nzones - TAPER_ZONES, .ratio = M_SQRT1_2};
    for (int n = 0; n < terms.count; n++) {
        const int zone = TAPER_ZONES + n;
        terms.value[n] = sums->integral[zone] + taper_loss(sums, zone) - taper_loss(sums, zone - 1);
        for (int earlier = zone; earlier >= zone - TAPER_ZONES; earlier--)
            terms.noise[n] += sums->noise[earlier] / TAPER_ZONES;
    }
    const series_rest rest = series_extrapolate(&terms);
    const int last = TAPER_ZONES + rest.used - 1;
    *beyond = (account){.integral = rest.value + taper_loss(sums, last), .error = rest.error};
    for (int zone = last + 1; zone < state->nzones; zone++)
        beyond->integral -= sums->integral[zone];
    /* Later zones that do no better are noisy, or else they show that the series has changed. */
    const bool is_idle = rest.used + MOST_IDLE_ZONES <= terms.count;
    if (is_idle &&
        rest.error > NOISE_GAIN * larger(terms.noise[rest.used - 1], terms.noise[terms.count - 1]))
        beyond->error = INFINITY;
    else if (is_idle || rest.error <= sums->stuck)
        beyond->stuck = rest.error;
    return fabs(rest.value);
}

/* The share of the mass that does not cancel. It ends where slow beats set in. */
static double bias_of(const segment *shell, int component) {
    return shell->accounts[component].integral / shell_mass(shell, component);
}

static bool stands_out(const segment *shell, int component) {
    const segment *before = shell->next, *earlier = before->next ? before->next : before;
    const double last = shell_of(before, component)->peak;
    const double expected = larger(sqrt(last) * sqrt(shell_of(shell->attached, component)->peak),
                                   last * (last / shell_of(earlier, component)->peak));
    return shell_of(shell, component)->peak > PEAK_RATIO * expected;
}

/* What the changes of the envelope beyond the zones may do to the integral. A smooth fall can only
 * take away the part that does not oscillate. */
static double unforeseen(const segment *wave, int component, double steady_part) {
    const heading *heading = &wave->wave.heading;
    const double reach = zone_end(&wave->wave, wave->wave.nzones - TAPER_ZONES);
    const double bias = bias_of(wave->attached, component);
    double error = 0;
    int depth = 0;
    for (const segment *first = wave->attached; first->attached; first = first->attached) {
        const segment *middle = first->attached, *last = middle->attached;
        const double end = shell_end(middle, heading), mass = shell_mass(middle, component);
        depth++;
        if (heading_depth(heading, end) <= reach)
            continue;
        const double expected = mass * (mass / shell_mass(first, component));
        if (shell_of(middle, component)->is_cut || middle->panel.non_finite)
            error = larger(larger(mass, shell_mass(first, component)), error);
        else if (last && depth <= REACHABLE_SHELLS && stands_out(middle, component))
            error = larger(mass, error);
        else if (fabs(bias) > CLEAR_BIAS && bias * bias_of(middle, component) < 0)
            error = larger(lesser(shell_mass(first, component), steady_part), error);
        else if (last && shell_mass(last, component) > ENVELOPE_BEND * expected)
            error = larger(shell_mass(last, component), error);
        else if (last && ENVELOPE_BEND * shell_mass(last, component) < expected)
            error = larger(lesser(shell_mass(first, component), steady_part), error);
    }
    return 2 * error; /* the change may spread over two shells */
}

/* The exponent of the far envelope, from the mean logarithms of two runs of shells. */
static double envelope_exponent(const segment *wave, int component, bool *changes_sign) {
    const segment *shell = wave->attached;
    int count = 1;
    for (; shell->attached; count++)
        shell = shell->attached;
    *changes_sign = fabs(bias_of(shell, component)) < CLEAR_BIAS;
    /* It may be another component that oscillates, long after this one has died out. */
    if (shell_mass(shell, component) == 0)
        return -INFINITY;
    const int half = (count < ENVELOPE_SHELLS ? count : ENVELOPE_SHELLS) / 2;
    double growth = 0;
    for (int i = 0; i < 2 * half; i++, shell = shell->next)
        growth += (i < half ? 1 : -1) * log(shell_mass(shell, component) + DBL_TRUE_MIN);
    return 1 + growth / (half * half * log(SHELL_RATIO));
}

static verdict judge_lobes(const segment *wave, const zone_sums *sums, int component,
                           bool *is_telling) {
    bool changes_sign;
    const double envelope = envelope_exponent(wave, component, &changes_sign);
    const verdict if_absolute = divergence_verdict(envelope, EXPONENT_UNCERTAINTY);
    const double *lobes = sums->lobes + wave->wave.nzones;
    const double late = lobes[-1] + lobes[-2], early = lobes[-3] + lobes[-4];
    *is_telling = late >= TELLING_LOBES || (late == 0 && !changes_sign);
    if (if_absolute == CONVERGES || late == 0)
        return if_absolute == CONVERGES || *is_telling ? if_absolute : UNDECIDED;
    const double miscount = *is_telling ? 0 : 2 / early;
    const verdict verdict =
        divergence_verdict(envelope - log2(late / early), EXPONENT_UNCERTAINTY + miscount);
    return *is_telling || verdict == CONVERGES ? verdict : UNDECIDED;
}

bool wave_may_extend(const segment *wave, const setting *setting) {
    bool is_resolved = true;
    for (int component = 0; component < setting->ncomp; component++)
        is_resolved &= wave->states[component].unresolved <= setting->target[component];
    return is_resolved && wave->wave.nzones < MOST_ZONES;
}

verdict wave_review(segment *wave, const setting *setting, segment *segments) {
    wave_state *state = &wave->wave;
    for (int component = 0; component < setting->ncomp; component++) {
        zone_sums sums = {0};
        account *beyond = &wave->accounts[component];
        add_zones(state, setting, segments, component, &sums);
        const double steady_part = extrapolate(state, &sums, beyond);
        wave->states[component].unresolved = sums.removable - sums.stuck;
        const bool is_resolved = wave->states[component].unresolved <= setting->target[component];
        bool is_telling;
        const verdict verdict = judge_lobes(wave, &sums, component, &is_telling);
        const bool is_noise = sums.last_error > DROWNING_NOISE * sums.last_mass;
        if (verdict == DIVERGES && is_resolved && !is_noise)
            return DIVERGES;
        const double doubt =
            verdict == CONVERGES ? unforeseen(wave, component, steady_part) : INFINITY;
        beyond->error += doubt;
        if (verdict != CONVERGES && (is_telling || is_noise) && is_resolved) {
            beyond->stuck = INFINITY;
            wave->obstacle = is_noise ? NOISE : OSCILLATION;
        }
    }
    state->width = 0;
    for (segment *segment = segments; segment; segment = segment->next) {
        const int zone = zone_of(state, segment);
        /* A bracket on harmless roughness would overwrite the samples. */
        if (zone >= 0 && segment->kind == PANEL)
            segment->panel.suspect = -1;
        if (zone == state->nzones - 1)
            state->width = larger(fabs(wave_variable(&state->heading, segment->b) -
                                       wave_variable(&state->heading, segment->a)),
                                  state->width);
    }
    return CONVERGES;
}
