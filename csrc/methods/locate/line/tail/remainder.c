/* Closes a tail whose descent has ended:
 *   1. If the values died out, the rest is a geometric series, and negligible.
 *   2. Otherwise drop the shells that an overflow has spoilt, and ask whether the masses of the
 *      others diverge.
 *   3. Extrapolate the octaves that follow the last feature. If they fall too slowly for that, as
 *      those of 1 / (x log^2 x) do, first gather them into blocks of doubling length (Cauchy's
 *      condensation).
 *   4. If the values had nearly died when they overflowed, ending there may be better still. */
#include "methods/locate/line/tail/remainder.h"

#include "methods/locate/line/tail/depth.h"
#include "methods/locate/line/tail/shell.h"
#include "numerics/series.h"

/* The error of a rest that is only estimated from the fall of the masses, in units of that rest. */
static const double GEOMETRIC_ERROR = 4;
/* A last sample may stand for this multiple of a clean shell's mass, as one term of a difference
 * does when the other overflows. More may be the flank of a feature. */
static const double RISE_TO_OVERFLOW = 1e7;
/* Noise only grows on the way down, so a shell this much rougher than a deeper one has a feature.
 */
static const double FEATURE_RATIO = 30;
/* A verdict starts from a shell whose mass is known this well, if one of the last few is. */
static const double TELLING_ERROR = 1e-4;
enum { MOST_UNTELLING = 8 };
static const double MASS_SCATTER = 0.2; /* a mass is known this well even if its shell is noise */
/* A mass this large that grows ever faster is on its way to overflowing by itself. */
static const double RUNAWAY_MASS = 1e75;
/* Condensation needs at least so many shells. */
enum { FEWEST_BLOCKS = 3, BLOCKS = 7, BLOCK_SHELLS = 1 << BLOCKS };

double remainder_ratio(const segment *shell, int component) {
    if (!shell->next || shell->next->panel.non_finite)
        return shell_mass(shell, component) > 0 ? INFINITY : 0;
    return shell_mass(shell, component) / (shell_mass(shell->next, component) + DBL_TRUE_MIN);
}

double remainder_geometric(const segment *shell, int component) {
    const double ratio = remainder_ratio(shell, component);
    return ratio < 1 ? shell_mass(shell, component) * ratio / (1 - ratio) : INFINITY;
}

/* The distance at which some part of the formula is known to have overflowed or underflowed, or 0.
 * Beyond the farthest scale, that is what a band of noise means, and on the way out a drop to zero
 * too. */
static double overflow_distance(const segment *tail, const setting *setting) {
    const tail_state *state = &tail->tail;
    const bool is_far = depth_is_far(state, setting, state->live);
    if (tail->obstacle == CANCELLATION)
        return is_far ? state->live : 0;
    return is_far && state->heading.is_outward && state->beyond ? state->beyond : state->undefined;
}

static bool may_be_spoilt(const segment *tail, const setting *setting, double distance) {
    const double overflow = overflow_distance(tail, setting);
    const double own = heading_depth(&tail->tail.heading, distance);
    const double whole = heading_depth(&tail->tail.heading, overflow);
    return overflow && own >= lesser(OVERFLOW_SHARE * whole, pow(whole, OVERFLOW_POWER));
}

bool remainder_ends_in_overflow(const segment *tail, const setting *setting) {
    return tail->tail.live && may_be_spoilt(tail, setting, tail->tail.live);
}

void remainder_drop_shell(segment *tail, store *store) {
    tail_state *state = &tail->tail;
    state->deepest = state->deepest->next;
    state->nshells--;
    store_give_attached(store, state->deepest ? state->deepest : tail);
}

/* The shells from the first down to `deepest`, which may be NULL. */
typedef struct shells {
    const segment *deepest;
    int count;
} shells;

static shells shallower(shells from, int steps) {
    for (; steps > 0 && from.deepest; steps--)
        from = (shells){from.deepest->next, from.count - 1};
    return from;
}

static shells unspoilt_shells(const segment *tail, const setting *setting) {
    const tail_state *state = &tail->tail;
    shells clean = {state->deepest, state->nshells};
    for (shells at = clean;
         at.deepest && may_be_spoilt(tail, setting, shell_end(at.deepest, &state->heading));
         at = shallower(at, 1)) {
        double mass = 0;
        bool is_rough = false;
        for (int component = 0; component < setting->ncomp; component++) {
            const shell_summary *summary = shell_of(at.deepest, component);
            is_rough |= summary->roughness.share > FAINT_NOISE || summary->is_cut;
            mass += shell_mass(at.deepest, component);
        }
        clean = is_rough || mass == 0 ? shallower(at, 1) : clean;
    }
    return clean;
}

/* A band of noise may end in zeros. They are no sign that the terms of the sum have ended. */
static shells uncut_shells(shells all, int ncomp) {
    bool is_cut = false;
    for (int component = 0; all.count > 1 && component < ncomp; component++)
        is_cut |= shell_of(all.deepest, component)->is_cut;
    return shallower(all, is_cut);
}

/* The uncertainty of a shell's integral, with that of the anchor. */
static double noise_of(const tail_state *state, const segment *shell, int component) {
    const double *values = segment_values(shell, component);
    const double change = fabs(values[0] - values[shell->panel.degree]);
    return shell_of(shell, component)->error + (state->radius > 0 ? state->radius * change : 0);
}

static double relative_noise(const tail_state *state, const segment *shell, int component) {
    return noise_of(state, shell, component) / (shell_mass(shell, component) + DBL_TRUE_MIN);
}

/* The exponent between two shells that lie `stride` apart, and what their noise does to it. */
static double exponent_between(const tail_state *state, const segment *shallow, const segment *deep,
                               int stride, int component, double scatter, double *noise) {
    const double span = stride * log(SHELL_RATIO);
    *noise = (lesser(relative_noise(state, shallow, component), MASS_SCATTER) +
              lesser(relative_noise(state, deep, component), MASS_SCATTER) + scatter) /
             span;
    return 1 + (log(shell_mass(deep, component)) - log(shell_mass(shallow, component))) / span;
}

static bool runs_away(shells all, int component) {
    return all.count > 2 && shell_mass(all.deepest, component) > RUNAWAY_MASS &&
           remainder_ratio(all.deepest, component) >
               SHELL_RATIO * remainder_ratio(all.deepest->next, component);
}

static verdict judge_masses(const tail_state *state, shells all, int component) {
    if (runs_away(all, component))
        return DIVERGES;
    shells last = all;
    for (shells at = all; at.deepest && at.count > all.count - MOST_UNTELLING;
         at = shallower(at, 1))
        if (relative_noise(state, at.deepest, component) < TELLING_ERROR) {
            last = at;
            break;
        }
    /* Masses that rise and fall, as those of cos(log x) / x do, scatter even if each is exact. */
    int rises = 0, falls = 0;
    for (shells at = last; at.count > 1 && at.count > last.count - MOST_UNTELLING;
         at = shallower(at, 1)) {
        rises += remainder_ratio(at.deepest, component) > 1 + MASS_SCATTER;
        falls += remainder_ratio(at.deepest, component) < 1 - MASS_SCATTER;
    }
    const double scatter = rises && falls ? 1 : 0;
    /* Longer strides see through more noise, and shorter ones through more drift. */
    double exponent = NAN, uncertainty = INFINITY, noise, unused;
    for (int stride = 1; 2 * stride < last.count; stride *= 2) {
        const shells middle = shallower(last, stride), first = shallower(middle, stride);
        const double late = exponent_between(state, middle.deepest, last.deepest, stride, component,
                                             scatter, &noise);
        const double early = exponent_between(state, first.deepest, middle.deepest, stride,
                                              component, scatter, &unused);
        /* A logarithm adds to the exponent a part that falls like one over the count of shells. */
        const double drift =
            fabs(late - early) * (early - late > noise ? (double)last.count / stride : 1);
        if (drift + noise < uncertainty) {
            exponent = late;
            uncertainty = drift + noise;
        }
    }
    const verdict verdict = divergence_verdict(exponent, uncertainty);
    /* The mass of noise proves nothing. */
    return verdict == DIVERGES && shell_noise(last.deepest, component) > DROWNING_NOISE ? UNDECIDED
                                                                                        : verdict;
}

/* How many shells lead up to the last feature, which the line must integrate as panels. */
static int count_to_last_feature(const tail_state *state, const setting *setting, shells all) {
    int count = 0;
    for (int component = 0; component < setting->ncomp; component++) {
        double smoothest = INFINITY;
        for (shells at = all; at.count > count; at = shallower(at, 1)) {
            const double roughness = relative_noise(state, at.deepest, component);
            const bool matters = FEATURE_RATIO * shell_of(at.deepest, component)->error >
                                 setting_goal(setting, component);
            if (at.deepest->panel.non_finite ||
                MECHANISM(feature_in_tail, matters && roughness > FEATURE_RATIO * smoothest))
                count = at.count;
            smoothest = lesser(roughness, smoothest);
        }
    }
    return count;
}

/* All that lies beyond a number of octaves. */
typedef struct rest {
    int octaves;
    double value, error;
} rest;

/* The noise of one octave of a shell. Where noise grows, the deeper octave has most of it. */
static double octave_noise(const tail_state *state, const segment *shell, int half, int component) {
    const double own = noise_of(state, shell, component);
    const double before = shell->next ? noise_of(state, shell->next, component) : own;
    return (half ? own : sqrt(own) * sqrt(lesser(before, own))) / 2;
}

static rest extrapolate_octaves(const tail_state *state, shells all, int first, int component) {
    const int nshells = all.count - first < MOST_TERMS / 2 ? all.count - first : MOST_TERMS / 2;
    series_terms terms = {.count = 2 * nshells, .ratio = 0.5};
    const segment *shell = all.deepest;
    for (int n = terms.count - 1; n >= 0; n--) {
        terms.value[n] = shell_of(shell, component)->half[n % 2];
        terms.noise[n] = octave_noise(state, shell, n % 2, component);
        shell = n % 2 ? shell : shell->next;
    }
    const series_rest found = series_extrapolate(&terms);
    return (rest){2 * (all.count - nshells) + found.used, found.value, found.error};
}

/* Blocks end where the logarithm of the distance has doubled. */
static rest extrapolate_blocks(const tail_state *state, shells all, int component,
                               verdict *verdict) {
    const int offset = (int)round((state->heading.is_outward ? 1 : -1) * log2(state->start) / 2);
    const int top = (all.count + offset) / BLOCK_SHELLS * BLOCK_SHELLS;
    series_terms terms = {.ratio = 0.5};
    while (terms.count < BLOCKS && top > 0 && top >> (terms.count + 1) >= offset)
        terms.count++;
    if (terms.count < FEWEST_BLOCKS)
        return (rest){0, 0, INFINITY};
    shells at = shallower(all, all.count + offset - top);
    for (int n = terms.count - 1; n >= 0; n--)
        for (; at.count + offset > top >> (terms.count - n); at = shallower(at, 1)) {
            terms.value[n] += at.deepest->accounts[component].integral;
            terms.noise[n] += noise_of(state, at.deepest, component);
        }
    const double *last = &terms.value[terms.count - 1];
    const double late = 1 + log2(last[0] / last[-1]), early = 1 + log2(last[-1] / last[-2]);
    /* The drift halves from block to block. */
    *verdict = divergence_verdict(2 * late - early, fabs(late - early));
    const series_rest found = series_extrapolate(&terms);
    return (rest){2 * ((top >> (terms.count - found.used)) - offset), found.value, found.error};
}

static rest geometric_rest(shells all, int component) {
    if (!all.deepest)
        return (rest){0, 0, INFINITY};
    const double mass = remainder_geometric(all.deepest, component);
    const account *last = &all.deepest->accounts[component];
    return (rest){2 * all.count,
                  mass > 0 && isfinite(mass) ? mass * (last->integral / last->mass) : 0,
                  GEOMETRIC_ERROR * mass};
}

static rest extrapolate(const tail_state *state, const setting *setting, shells all, int first,
                        int component, verdict *verdict) {
    rest best = geometric_rest(all, component);
    const double goal = setting_goal(setting, component);
    *verdict = CONVERGES;
    if (all.deepest && shell_of(all.deepest, component)->is_residue)
        return (rest){2 * all.count, 0, 2 * shell_mass(all.deepest, component)};
    if (best.error == 0)
        return best;
    *verdict = judge_masses(state, all, component);
    const rest octaves = extrapolate_octaves(state, all, first, component);
    if (*verdict == UNDECIDED && all.count >= BLOCK_SHELLS)
        return (rest){2 * all.count, 0, INFINITY};
    /* Noise can make the last masses fall by chance. */
    if (isfinite(octaves.error) || *verdict != CONVERGES)
        best = octaves;
    if (best.error > goal && *verdict == CONVERGES && all.count >= BLOCK_SHELLS) {
        const rest blocks = extrapolate_blocks(state, all, component, verdict);
        best = blocks.error < best.error && blocks.octaves >= 2 * first ? blocks : best;
    }
    return best;
}

/* Moves a rest back to the end of fewer shells. */
static account account_beyond(const tail_state *state, shells all, int nshells, rest rest,
                              int component) {
    account sum = {.integral = rest.value, .mass = fabs(rest.value), .error = rest.error};
    for (shells at = all; at.count > nshells; at = shallower(at, 1))
        for (int half = 0; half < 2 && 2 * (at.count - 1) + half < rest.octaves; half++) {
            sum.integral += shell_of(at.deepest, component)->half[half];
            sum.mass += fabs(shell_of(at.deepest, component)->half[half]);
            sum.error += octave_noise(state, at.deepest, half, component);
        }
    return sum;
}

/* The worst error of the accounts, in units of the goal. */
static double worst_error(const setting *setting, const account *accounts) {
    double worst = 0;
    for (int component = 0; component < setting->ncomp; component++)
        worst = larger(accounts[component].error / setting_goal(setting, component), worst);
    return worst;
}

/* Fills the scratch accounts by extrapolation, and gives the count of shells before them. */
static verdict bridge(const segment *tail, const setting *setting, shells clean, int *nshells) {
    const tail_state *state = &tail->tail;
    const int first = count_to_last_feature(state, setting, clean);
    *nshells = clean.count;
    /* The components must agree on the shells that are kept, so the first pass only counts. */
    for (int pass = setting->ncomp == 1; pass < 2; pass++)
        for (int component = 0; component < setting->ncomp; component++) {
            verdict verdict;
            const rest rest = extrapolate(state, setting, clean, first, component, &verdict);
            if (verdict == DIVERGES)
                return DIVERGES;
            *nshells = rest.octaves / 2 < *nshells ? rest.octaves / 2 : *nshells;
            setting->scratch[component] = account_beyond(state, clean, *nshells, rest, component);
        }
    return CONVERGES;
}

static void sum_negligible(segment *tail, const setting *setting) {
    const shells all = {tail->tail.deepest, tail->tail.nshells};
    for (int component = 0; component < setting->ncomp; component++)
        tail->accounts[component] =
            account_beyond(&tail->tail, all, all.count, geometric_rest(all, component), component);
}

/* By the rounding of the shells, as the goal may still be a poor guess. */
static bool has_died_out(const segment *tail, const setting *setting) {
    for (int component = 0; component < setting->ncomp; component++) {
        double whole = 0;
        for (const segment *shell = tail->attached; shell; shell = shell->attached)
            whole += shell_mass(shell, component);
        if (tail->accounts[component].error > spacing(whole))
            return false;
    }
    return true;
}

/* Whether the last live sample is far above what the clean shells lead up to. */
static bool rises_to_overflow(const segment *tail, const setting *setting, shells clean) {
    bool rises = false;
    for (int component = 0; clean.deepest && component < setting->ncomp; component++)
        rises |= tail->accounts[component].error >
                 larger(RISE_TO_OVERFLOW * shell_mass(clean.deepest, component),
                        setting_goal(setting, component));
    return rises;
}

verdict remainder_sum(segment *tail, const setting *setting, store *store) {
    tail_state *state = &tail->tail;
    const bool overflows = remainder_ends_in_overflow(tail, setting);
    if (!overflows && (!tail->obstacle || tail->obstacle == NOT_FINITE)) {
        sum_negligible(tail, setting);
        tail->obstacle = NO_OBSTACLE;
        return CONVERGES;
    }
    for (int component = 0; component < setting->ncomp; component++) {
        const double error = overflows ? REST_OF_SAMPLE * tail->accounts[component].mass : INFINITY;
        tail->accounts[component] = (account){.error = error, .stuck = error};
    }
    if (overflows) {
        state->undefined = overflow_distance(tail, setting);
        tail->obstacle = NOT_FINITE;
    }
    const double if_ended = worst_error(setting, tail->accounts);
    if (overflows && has_died_out(tail, setting))
        return CONVERGES;

    const shells all = {state->deepest, state->nshells};
    const shells clean =
        overflows ? unspoilt_shells(tail, setting) : uncut_shells(all, setting->ncomp);
    int nshells;
    if (bridge(tail, setting, clean, &nshells) == DIVERGES)
        return if_ended <= 1 ? CONVERGES : DIVERGES;
    if (overflows && (rises_to_overflow(tail, setting, clean) ||
                      (isfinite(if_ended) && if_ended <= worst_error(setting, setting->scratch))))
        return CONVERGES;
    while (state->nshells > nshells)
        remainder_drop_shell(tail, store);
    for (int component = 0; component < setting->ncomp; component++) {
        account *own = &tail->accounts[component];
        *own = setting->scratch[component];
        if (state->deepest)
            own->error += state->radius * shell_of(tail->attached, component)->peak;
        own->stuck = own->error;
    }
    return CONVERGES;
}
