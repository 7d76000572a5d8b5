/* The descent of a tail:
 *   1. Integrate shells, each four times as deep as the last, until the rest is negligible.
 *   2. Take sparse check samples on all deeper scales. If one shows mass, or rises, descend to it.
 *   3. Stop early at a floor, as nothing beyond it is evidence: a band of noise that has grown to
 *      drown the values, values that are not finite, or the end of binary64.
 *   4. Extrapolate the rest from the clean side of that floor (remainder.c).
 * Shells that shrink geometrically, and the extrapolation of their sums, are those of QUADPACK's
 * QAGS (Piessens et al., 1983), which looks no further once the extrapolation agrees with itself.
 */
#include "methods/locate/line/tail.h"

#include "methods/locate/line/remainder.h"
#include "methods/locate/line/shell.h"

enum { FIRST_SHELLS = 4, FEWEST_MORE_SHELLS = 2 };
/* So many unresolved shells in a row are no chance features. More than the second figure would add
 * nothing to what is known of the waves' envelope. */
enum { FEWEST_WAVE_SHELLS = 4, MOST_WAVE_SHELLS = 32 };
/* Waves have ended if their roughness falls this much in three shells, while the mass stays above
 * this share of the goal. Endless ones fade more slowly, or take the mass with them. */
static const double ENDING_FALL = 1e-6, ENDED_SHARE = 1e-4;
static const double FAINTEST_WAVE = 1e-12; /* of the mass: less may be plain rounding */
/* A rest below this share of the segment's goal is not worth another shell. */
static const double NEGLIGIBLE_SHARE = 0.01;
/* Nearer than this to the anchor, rounding moves the nodes of a shell past each other. */
static const double FLOOR_ULPS = 64, FLOOR_RADII = 16;
static const double DEEPEST = 0x1p-1000;
/* Noise that cancellation causes grows like a power of the distance: from shell to shell by no more
 * than the first figure, and over three shells by at least the second. */
static const double STEEPEST_BAND = 1e4, LEAST_BAND = 8;
/* Unlike the approach to a feature, it is flat: the product of two shells' flatness passes this. */
static const double BAND_FLATNESS = 0.02;
static const double RISING_NOISE = 1e-11; /* clear of what plain rounding does */
/* Noise this far below the peak is what rounding left of large terms, unless it is a steep decay.
 */
static const double RESIDUE_SHARE = 1e-14, LEAST_RESIDUE = 1e-18, LEAST_FILL = 0.15;
/* One step of the check samples is so many steps of the resolution: by default a factor of 2 beyond
 * the resolved range and at first on the way in, and then of 16. */
static const double FAR_STEPS = 10, DEEP_STEPS = 40;
static const double LONGEST_STEP = 0x1p32; /* on the way in, past the farthest scale */
/* Masses that keep this share through the last few check samples may diverge, however small. */
static const double LASTING_SHARE = 0.9;
/* A check sample rises if its mass is this many times that of each of the last few. */
static const double RISE = 4;
enum { RISE_MEMORY = 6 };
/* A last live sample is followed by an edge, rather than a fall, if the next is this close to it.
 */
static const double SHARP_EDGE = 0x1p-30;
/* The rate of a smooth integrand's mass is a whole number to within this. */
static const double WHOLE_RATE = 1e-3;

static double nearest_distance(const setting *setting, double anchor, double radius) {
    const double ulp = larger(spacing(anchor), setting->least_spacing);
    return larger(larger(FLOOR_ULPS * ulp, FLOOR_RADII * larger(radius, setting->rounding)),
                  DEEPEST);
}

double tail_length(const setting *setting, const edge *edge, double length) {
    /* Powers of two can be added to the anchor without rounding. */
    const double exact = edge->centre == 0 || length == 0 ? length : ldexp(1, ilogb(length));
    const double least =
        pow(SHELL_RATIO, FIRST_SHELLS) * nearest_distance(setting, edge->centre, edge->radius);
    return exact >= least ? exact : 0;
}

static double deeper(const heading *heading, double distance, double ratio) {
    return heading->is_outward ? distance * ratio : distance / ratio;
}

static bool is_representable(const tail_state *state, const setting *setting, double distance) {
    return state->heading.is_outward
               ? distance <= 1 / DEEPEST
               : distance >= nearest_distance(setting, state->heading.anchor, state->radius);
}

/* The distance at which the next shell would begin. */
static double depth(const tail_state *state) {
    return ldexp(state->start, (state->heading.is_outward ? 2 : -2) * state->nshells);
}

static bool has_room_for_shell(const tail_state *state, const setting *setting) {
    return is_representable(state, setting, deeper(&state->heading, depth(state), SHELL_RATIO));
}

static tail_finding ask_shells(segment *tail, const setting *setting, store *store, int count) {
    tail_state *state = &tail->tail;
    if (!store_reserve(store, count))
        return TAIL_NO_MEMORY;
    for (; count > 0 && has_room_for_shell(state, setting); count--) {
        segment *shell = store_take(store);
        shell_lay(shell, setting, &state->heading, depth(state));
        shell->next = state->deepest;
        (state->deepest ? state->deepest : tail)->attached = shell;
        state->deepest = shell;
        state->nshells++;
    }
    return TAIL_GOES_ON;
}

tail_finding tail_start(segment *tail, const setting *setting, store *store, heading heading,
                        double radius, double start, bool is_first) {
    tail->kind = TAIL;
    tail->obstacle = NO_OBSTACLE;
    tail->wanted = 0;
    tail->map = (stretch){0};
    tail->tail =
        (tail_state){.heading = heading, .radius = radius, .start = start, .is_first = is_first};
    segment_cover_beyond(tail, &heading, start);
    segment_clear_accounts(tail, setting->ncomp);
    return ask_shells(tail, setting, store, FIRST_SHELLS);
}

/* Until the line has a total, the mass so far may be the better guess at it. */
static double goal_at(const segment *tail, const setting *setting, int component, double mass) {
    return larger(setting_goal(setting, component),
                  tail->tail.is_first ? setting->grain * setting->accuracy * mass : 0);
}

static double negligible(const segment *tail, const setting *setting, int component) {
    double mass = 0;
    for (const segment *shell = tail->tail.deepest; shell; shell = shell->next)
        mass += shell_mass(shell, component);
    return NEGLIGIBLE_SHARE * goal_at(tail, setting, component, mass);
}

static bool is_live(const segment *samples, int ncomp, int slot) {
    bool is_zero = true;
    for (int component = 0; component < ncomp; component++)
        is_zero &= segment_values(samples, component)[slot] == 0;
    return !is_zero && segment_is_finite(samples, ncomp, slot);
}

/* Follows `count` slots in the order of descent, to keep the tail's last live sample. Its size
 * waits in the masses of the tail's accounts. */
static void follow_live(segment *tail, const setting *setting, const segment *samples, int first,
                        int step, int count) {
    tail_state *state = &tail->tail;
    int last = count - 1;
    while (last >= 0 && !is_live(samples, setting->ncomp, first + step * last))
        last--;
    if (last < 0)
        return;
    const int slot = first + step * last;
    state->live = heading_distance(&state->heading, samples->x[slot]);
    state->beyond =
        last + 1 < count ? heading_distance(&state->heading, samples->x[slot + step]) : 0;
    for (int component = 0; component < setting->ncomp; component++)
        tail->accounts[component].mass =
            state->live * fabs(segment_values(samples, component)[slot]);
}

static double noise_of(const segment *shell, int component) {
    return shell ? shell_of(shell, component)->roughness.share : 0;
}

static double flatness_of(const segment *shell, int component) {
    return shell_of(shell, component)->roughness.flatness;
}

/* Whether the noise has been rising up to this shell, as cancellation makes it do. */
static bool is_in_band(const segment *shell, int component) {
    const segment *before = shell->next, *earlier = before ? before->next : NULL;
    const double noise = noise_of(shell, component), last = noise_of(before, component);
    if (!earlier || noise < FAINT_NOISE || last >= DROWNING_NOISE)
        return false;
    const bool is_gradual = STEEPEST_BAND * last >= noise &&
                            STEEPEST_BAND * noise_of(earlier, component) >= last &&
                            LEAST_BAND * noise_of(earlier->next, component) < noise;
    return is_gradual &&
           flatness_of(before, component) * flatness_of(earlier, component) > BAND_FLATNESS;
}

static double log_noise_mass(const segment *shell, int component) {
    return log(noise_of(shell, component) * shell_mass(shell, component));
}

/* Whether the noise hides as much in the last shells as in those two before. The steps of floor(x)
 * drown it too on the way to zero, but they hide a sixteenth as much. */
static bool noise_keeps_mass(const segment *shell, int component) {
    double growth = 0;
    for (int pair = 0; pair < 2 && shell->next && shell->next->next; pair++, shell = shell->next)
        growth += log_noise_mass(shell, component) - log_noise_mass(shell->next->next, component) +
                  log(SHELL_RATIO);
    return growth > 0;
}

/* Each shell's noise is itself uncertain, so either of two may be the one that shows the band. */
static bool has_band_before(const segment *shell, int component) {
    const segment *before = shell->next;
    return before &&
           (is_in_band(before, component) || (before->next && is_in_band(before->next, component)));
}

static bool ends_band(const segment *shell, int component) {
    return noise_of(shell, component) >= DROWNING_NOISE && noise_keeps_mass(shell, component) &&
           (is_in_band(shell, component) || has_band_before(shell, component));
}

/* Whether the shell holds only the rounding of terms that cancel, and that would go on adding up.
 */
static bool is_residue(const segment *shell, int component) {
    const double peak = shell_of(shell, component)->peak, mass = shell_mass(shell, component);
    const double *values = segment_values(shell, component);
    const bool is_constant =
        peak > 0 && fabs(values[0]) == peak && values[0] == values[shell->panel.degree];
    const bool is_noise =
        lesser(noise_of(shell, component), noise_of(shell->next, component)) >= DROWNING_NOISE;
    if (!shell->next || !(is_constant || is_noise) || mass < shell_mass(shell->next, component))
        return false;
    const bool is_steep = mass < LEAST_FILL * peak * (shell->b - shell->a);
    bool is_light = false, is_faint = false, is_fainter = false, was_clean = false;
    int steps = 0;
    for (const segment *before = shell->next; before; before = before->next) {
        is_light |= mass < RESIDUE_SHARE * shell_mass(before, component);
        is_faint |= peak < RESIDUE_SHARE * shell_of(before, component)->peak;
        is_fainter |= peak < LEAST_RESIDUE * shell_of(before, component)->peak;
        was_clean |= ++steps < FEWEST_WAVE_SHELLS && noise_of(before, component) < FAINT_NOISE;
    }
    /* Waves fall that low too, but slowly. */
    return is_constant ? is_faint && !is_fainter
                       : !is_steep && (is_light || (is_faint && was_clean));
}

/* The distance from which the shell is not finite to its deep end, or 0. One such node is no run.
 */
static double undefined_from(const segment *shell, const heading *heading) {
    int first = shell->panel.degree + 1;
    while (first > 0 && shell->panel.gaps >> shell_slot(shell, heading, first - 1) & 1)
        first--;
    return first < shell->panel.degree
               ? heading_distance(heading, shell->x[shell_slot(shell, heading, first)])
               : 0;
}

/* Reads the new shells, and drops those beyond a floor. */
static void read_shells(segment *tail, const setting *setting, store *store) {
    tail_state *state = &tail->tail;
    const heading *heading = &state->heading;
    for (segment *shell = tail->attached; shell; shell = shell->attached) {
        if (shell->kind != PANEL || !shell->wanted)
            continue;
        shell_read(shell, setting, heading);
        follow_live(tail, setting, shell, shell_slot(shell, heading, 0),
                    heading->is_outward ? 1 : -1, shell->panel.degree + 1);
        for (int component = 0; component < setting->ncomp; component++) {
            shell->states[component].shell.is_residue = is_residue(shell, component);
            if (ends_band(shell, component) || shell_of(shell, component)->is_residue)
                tail->obstacle = CANCELLATION;
        }
        const double undefined = undefined_from(shell, heading);
        if (undefined && state->live) {
            state->undefined = undefined;
            tail->obstacle = NOT_FINITE;
        }
        while (tail->obstacle && state->deepest != shell)
            remainder_drop_shell(tail, store);
        /* Rounding can end a band by making a denominator zero. */
        for (int component = 0; undefined && component < setting->ncomp; component++)
            if (has_band_before(shell, component)) {
                tail->obstacle = CANCELLATION;
                state->undefined = 0;
                remainder_drop_shell(tail, store);
                return;
            }
    }
}

/* How many more shells the rest needs to become negligible, by the rate at which they fall. */
static int shells_needed(const segment *tail, const setting *setting) {
    const tail_state *state = &tail->tail;
    const double distance = depth(state), most = larger(state->nshells, 2 * FIRST_SHELLS);
    /* Rounding ends the way to any point but zero so soon that it pays to go all of it. */
    if (!state->heading.is_outward && state->heading.anchor != 0)
        return MOST_WAVE_SHELLS;
    double needed = 0;
    for (int component = 0; component < setting->ncomp; component++) {
        const double ratio = remainder_ratio(state->deepest, component);
        const double excess = remainder_geometric(state->deepest, component) /
                              (negligible(tail, setting, component) + NEAR_UNDERFLOW);
        /* The clean side of a band must be used now: a later descent would start without it. */
        const segment *earlier = state->deepest->next ? state->deepest->next->next : NULL;
        const double noise = noise_of(state->deepest, component);
        if (noise > RISING_NOISE && noise < DROWNING_NOISE &&
            noise > noise_of(earlier, component) && noise_keeps_mass(state->deepest, component))
            needed = larger(needed, 1);
        if (excess > 1)
            needed = larger(ratio < 1 ? -log(excess) / log(ratio) : state->nshells, needed);
    }
    if (state->witness && !heading_is_deeper(&state->heading, distance, state->witness))
        needed = larger(1 + fabs(log(state->witness) - log(distance)) / log(SHELL_RATIO), needed);
    if (!state->heading.is_outward && distance > setting_widest_gap(setting, state->heading.anchor))
        needed = larger(needed, 1);
    return needed > 0 ? (int)clamp(needed + 1, FEWEST_MORE_SHELLS, most) : 0;
}

static double next_check(const tail_state *state, const setting *setting, double distance) {
    const double step = 1 + setting->resolution;
    if (!state->heading.is_outward && distance * FARTHEST_SCALE < lesser(setting->length, 1))
        return distance / LONGEST_STEP;
    if (!state->heading.is_outward)
        return distance /
               pow(step, distance * RESOLVED_UNITS > state->start ? FAR_STEPS : DEEP_STEPS);
    if (distance > FARTHEST_SCALE * setting->length)
        return INFINITY;
    return distance * (distance < RESOLVED_UNITS * setting->length ? step : pow(step, FAR_STEPS));
}

static tail_finding ask_checks(segment *tail, const setting *setting, store *store) {
    tail_state *state = &tail->tail;
    segment *last = state->deepest;
    state->is_scanned = true;
    double distance = depth(state);
    for (int slot = 0; is_representable(state, setting, distance);
         distance = next_check(state, setting, distance), slot = (slot + 1) % MAX_NODES) {
        if (!slot) {
            if (!store_reserve(store, 1))
                return TAIL_NO_MEMORY;
            last = last->attached = store_take(store);
        }
        segment_ask(last, slot, heading_place(&state->heading, distance), distance);
    }
    return TAIL_GOES_ON;
}

static void find_witness(segment *tail, const setting *setting, int component) {
    tail_state *state = &tail->tail;
    const double least = negligible(tail, setting, component) + NEAR_UNDERFLOW;
    double recent[RISE_MEMORY] = {shell_mass(state->deepest, component)};
    int seen = 1;
    for (const segment *checks = state->deepest->attached; checks; checks = checks->attached)
        for (int slot = 0; checks->wanted >> slot & 1; slot++) {
            const double distance = checks->weight[slot];
            const double value = segment_values(checks, component)[slot];
            const double mass = isfinite(value) ? distance * fabs(value) : 0;
            double before = NEAR_UNDERFLOW * larger(distance, 1);
            for (int i = 0; i < RISE_MEMORY; i++)
                before = larger(recent[i], before);
            const bool is_last = !checks->attached && !(checks->wanted >> (slot + 1) & 1);
            const bool lasts = is_last && mass > LASTING_SHARE * before;
            recent[seen++ % RISE_MEMORY] = mass;
            if ((lasts || mass > lesser(least, RISE * before)) &&
                (!state->witness || heading_is_deeper(&state->heading, distance, state->witness)))
                state->witness = distance;
        }
}

static void read_checks(segment *tail, const setting *setting, store *store) {
    tail_state *state = &tail->tail;
    for (int component = 0; component < setting->ncomp; component++)
        find_witness(tail, setting, component);
    for (const segment *checks = state->deepest->attached; checks; checks = checks->attached)
        for (int slot = 0; checks->wanted >> slot & 1; slot++)
            if (!state->undefined && !segment_is_finite(checks, setting->ncomp, slot) &&
                (!state->witness ||
                 heading_is_deeper(&state->heading, checks->weight[slot], state->witness)))
                state->undefined = checks->weight[slot];
    store_give_attached(store, state->deepest);
}

/* Whether the values may yet die out between the last live sample and the next. */
static bool has_open_edge(const segment *tail, const setting *setting) {
    const tail_state *state = &tail->tail;
    bool matters = false;
    for (int component = 0; component < setting->ncomp; component++)
        matters |= tail->accounts[component].mass > negligible(tail, setting, component);
    return matters && state->beyond && remainder_ends_in_overflow(tail, setting) &&
           fabs(state->beyond - state->live) >
               larger(SHARP_EDGE * state->live, FLOOR_ULPS * spacing(state->heading.anchor));
}

static void ask_edge(segment *tail) {
    const tail_state *state = &tail->tail;
    for (int slot = 0; slot < MAX_NODES; slot++) {
        const double distance = state->live + (state->beyond - state->live) * slot / FINE_DEGREE;
        segment_ask(tail, slot, heading_place(&state->heading, distance), distance);
    }
}

static bool is_unresolved(const segment *shell, const setting *setting, int component,
                          double mass) {
    const double goal = larger(setting_goal(setting, component),
                               setting->grain * larger(setting->accuracy, FAINTEST_WAVE) * mass);
    const account *own = &shell->accounts[component];
    return lesser(own->error - own->stuck, noise_of(shell, component) * own->mass) >
           goal + 2 * own->carried;
}

/* Waves set in within two shells, whereas the noise of cancellation goes on rising. */
static bool is_ramp(const segment *first, int ncomp) {
    const segment *third = first->attached->attached;
    for (int component = 0; component < ncomp; component++)
        if (noise_of(third, component) < DROWNING_NOISE &&
            LEAST_BAND * noise_of(first->attached, component) <
                noise_of(third->attached, component))
            return true;
    return false;
}

segment *tail_first_wave(const segment *tail, const setting *setting, int *nwaves) {
    /* Waves may have any mass, which says nothing about their integral. */
    account *calm = setting->scratch;
    for (int component = 0; component < setting->ncomp; component++) {
        calm[component].mass = 0;
        for (const segment *shell = tail->attached; shell; shell = shell->attached)
            if (noise_of(shell, component) < DROWNING_NOISE)
                calm[component].mass += shell_mass(shell, component);
    }
    segment *first = NULL;
    bool is_new_run = true;
    *nwaves = 0;
    for (segment *shell = tail->attached; shell; shell = shell->attached) {
        const segment *earlier = shell;
        for (int steps = 1; steps < FEWEST_WAVE_SHELLS && earlier->next; steps++)
            earlier = earlier->next;
        double roughness = 0, earlier_roughness = 0;
        bool is_wavy = false, matters = false;
        for (int component = 0; component < setting->ncomp; component++) {
            roughness = larger(noise_of(shell, component), roughness);
            earlier_roughness = larger(noise_of(earlier, component), earlier_roughness);
            matters |=
                shell_mass(shell, component) > ENDED_SHARE * setting_goal(setting, component);
            is_wavy |= is_unresolved(shell, setting, component, calm[component].mass);
        }
        const bool has_ended = matters && roughness < ENDING_FALL * earlier_roughness;
        is_new_run |= has_ended || roughness <= FAINTEST_WAVE;
        *nwaves = has_ended ? 0 : *nwaves;
        if (is_wavy && is_new_run) {
            first = shell;
            *nwaves = 0;
            is_new_run = false;
        }
        *nwaves += is_wavy;
    }
    if (*nwaves < FEWEST_WAVE_SHELLS || is_ramp(first, setting->ncomp))
        *nwaves = 0;
    return *nwaves ? first : NULL;
}

static bool starts_late(const segment *tail, const setting *setting) {
    bool is_drowned = false;
    for (int component = 0; component < setting->ncomp; component++) {
        int count = 0;
        for (const segment *shell = tail->attached; shell; shell = shell->attached)
            count += noise_of(shell, component) >= DROWNING_NOISE;
        is_drowned |= count == FIRST_SHELLS;
    }
    return is_drowned && tail->tail.heading.is_outward && tail->tail.nshells == FIRST_SHELLS;
}

static bool is_singular(const segment *deepest, int ncomp) {
    bool is_singular = false;
    for (int component = 0; component < ncomp; component++) {
        const double rate = -log(remainder_ratio(deepest, component)) / log(SHELL_RATIO);
        is_singular |= rate < 1 - WHOLE_RATE;
    }
    return is_singular;
}

bool tail_may_be_simple_pole(const segment *tail, const setting *setting) {
    const heading *heading = &tail->tail.heading;
    if (heading->is_outward || setting_is_end(setting, heading->anchor))
        return false;
    bool is_simple = false;
    for (int component = 0; component < setting->ncomp; component++) {
        const double ratio = remainder_ratio(tail->tail.deepest, component);
        if (ratio > 1 + SIMPLE_POLE_TOLERANCE)
            return false;
        is_simple |= ratio > 1 - SIMPLE_POLE_TOLERANCE;
    }
    return is_simple;
}

static tail_finding conclude(segment *tail, const setting *setting, store *store) {
    tail_state *state = &tail->tail;
    int nwaves;
    /* Waves cannot pile up at a place that only a bracket has told from its neighbours. */
    if (tail->obstacle != CANCELLATION && state->radius == 0 &&
        tail_first_wave(tail, setting, &nwaves)) {
        while (state->deepest->panel.gaps) /* special functions give up at huge arguments */
            remainder_drop_shell(tail, store);
        return TAIL_OSCILLATES;
    }
    if (has_open_edge(tail, setting)) {
        ask_edge(tail);
        return TAIL_GOES_ON;
    }
    if (remainder_sum(tail, setting, store) == DIVERGES)
        return TAIL_DIVERGES;
    state->is_singular = !state->heading.is_outward && state->nshells > 1 &&
                         is_singular(state->deepest, setting->ncomp);
    segment_cover_beyond(tail, &state->heading, depth(state));
    return TAIL_SUMMED;
}

tail_finding tail_read(segment *tail, const setting *setting, store *store) {
    tail_state *state = &tail->tail;
    if (tail->wanted) {
        tail->wanted = 0;
        state->beyond = 0; /* should the integrand not repeat its value */
        follow_live(tail, setting, tail, 0, 1, MAX_NODES);
        return conclude(tail, setting, store);
    }
    if (!state->deepest) {
        tail->obstacle = SLOW_DECAY;
        return conclude(tail, setting, store);
    }
    const bool has_new_shells = state->deepest->wanted;
    read_shells(tail, setting, store);
    if (state->deepest->attached)
        read_checks(tail, setting, store);
    int nwaves;
    tail_first_wave(tail, setting, &nwaves);
    if (tail->obstacle || nwaves >= MOST_WAVE_SHELLS)
        return conclude(tail, setting, store);
    if (has_new_shells && starts_late(tail, setting))
        return TAIL_STARTS_LATE;
    const int needed = shells_needed(tail, setting);
    if (needed && has_room_for_shell(state, setting))
        return ask_shells(tail, setting, store, needed);
    if (!needed && !state->is_scanned)
        return ask_checks(tail, setting, store);
    tail->obstacle = needed ? SLOW_DECAY : NO_OBSTACLE;
    return conclude(tail, setting, store);
}
