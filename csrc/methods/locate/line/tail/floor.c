/* On the way to zero, (exp(x) - 1 - x) / x^2 is smooth, then ever noisier, and at last exactly
 * -1 / x, with no noise at all. A real layer or guard has no such band of noise above it. */
#include "methods/locate/line/tail/floor.h"

#include "methods/locate/line/tail/shell.h"

/* Noise that cancellation causes grows like a power of the distance: by no more than this a shell.
 */
static const double STEEPEST_BAND = 1e4;
/* Unlike the approach to a feature, noise has level Chebyshev coefficients: the product of two
 * shells' flatness passes this. */
static const double BAND_FLATNESS = 0.02;
static const double RISING_NOISE = 1e-11; /* clear of what plain rounding does */
/* Noise between these shares of the peak is what rounding left of large terms. */
static const double RESIDUE_SHARE = 1e-14, LEAST_RESIDUE = 1e-18;
/* Noise fills its shell to this share of the peak. The flank of a far hump does not. */
static const double LEAST_FILL = 0.15;
enum { RESIDUE_SHELLS = 3 }; /* in which an exponential decay passes from clean to residue */
/* In its last octaves, the teeth of an underflow grow by TEETH_GROWTH to at least LAST_TOOTH, which
 * those of cancellation before a real cut-off do not. Unlike a table's, they take many steps. */
static const double TEETH_GROWTH = 1e7, LAST_TOOTH = 1e-3, TOOTH_STEP = 2;
enum { TEETH_OCTAVES = 4, FEWEST_TOOTH_STEPS = 7 };

static double flatness_of(const segment *shell, int component) {
    return shell_of(shell, component)->roughness.flatness;
}

/* Whether the noise has been rising up to this shell, as cancellation makes it do. */
static bool is_in_band(const segment *shell, int component) {
    const segment *before = shell->next, *earlier = before ? before->next : NULL;
    const double noise = shell_noise(shell, component), last = shell_noise(before, component);
    if (!earlier || noise < FAINT_NOISE ||
        larger(last, shell_noise(earlier, component)) >= DROWNING_NOISE)
        return false;
    const bool is_gradual =
        STEEPEST_BAND * last >= noise && STEEPEST_BAND * shell_noise(earlier, component) >= last;
    return is_gradual &&
           flatness_of(before, component) * flatness_of(earlier, component) > BAND_FLATNESS;
}

static double log_noise_mass(const segment *shell, int component) {
    return log(shell_noise(shell, component) * shell_mass(shell, component));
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
bool floor_has_band_before(const segment *shell, int component) {
    const segment *before = shell->next;
    return before &&
           (is_in_band(before, component) || (before->next && is_in_band(before->next, component)));
}

bool floor_ends_band(const segment *shell, int component) {
    return shell_noise(shell, component) >= DROWNING_NOISE && noise_keeps_mass(shell, component) &&
           (is_in_band(shell, component) || floor_has_band_before(shell, component));
}

bool floor_is_ahead(const segment *shell, int component) {
    const segment *earlier = shell->next ? shell->next->next : NULL;
    const double noise = shell_noise(shell, component);
    return noise > RISING_NOISE && noise < DROWNING_NOISE &&
           noise > shell_noise(earlier, component) && noise_keeps_mass(shell, component);
}

bool floor_is_residue(const segment *shell, int component) {
    const double peak = shell_of(shell, component)->peak, mass = shell_mass(shell, component);
    const double *values = segment_values(shell, component);
    const bool is_constant =
        peak > 0 && fabs(values[0]) == peak && values[0] == values[shell->panel.degree];
    const bool is_noise = lesser(shell_noise(shell, component),
                                 shell_noise(shell->next, component)) >= DROWNING_NOISE;
    const bool is_steep = mass < LEAST_FILL * peak * (shell->b - shell->a);
    if (!shell->next || is_steep || !(is_constant || is_noise) ||
        mass < shell_mass(shell->next, component))
        return false;
    bool is_faint = false, is_fainter = false, was_clean = false;
    int steps = 0;
    for (const segment *before = shell->next; before; before = before->next) {
        is_faint |= peak < RESIDUE_SHARE * shell_of(before, component)->peak;
        is_fainter |= peak < LEAST_RESIDUE * shell_of(before, component)->peak;
        was_clean |= ++steps <= RESIDUE_SHELLS && shell_noise(before, component) < FAINT_NOISE;
    }
    /* Waves fall that low too, but slowly. */
    return is_faint && (is_constant ? !is_fainter : was_clean);
}

/* How far a sample lies off the power through its neighbours; not finite if one of them is zero. */
static double bend_at(const segment *shell, const heading *heading, int component, int slot) {
    const double *values = segment_values(shell, component) + slot;
    const double distance = heading_distance(heading, shell->x[slot]);
    const double before = log(heading_distance(heading, shell->x[slot - 1]) / distance);
    const double after = log(heading_distance(heading, shell->x[slot + 1]) / distance);
    return (after * log(values[-1] / *values) - before * log(values[1] / *values)) /
           (after - before);
}

bool floor_is_underflow(const tail_state *state, int component) {
    const heading *heading = &state->heading;
    const double onset = ldexp(state->live, heading->is_outward ? -TEETH_OCTAVES : TEETH_OCTAVES);
    double bend = NAN, largest = 0, smallest = INFINITY;
    int steps = 0;
    for (const segment *shell = state->deepest; shell; shell = shell->next)
        for (int index = shell->panel.degree - 1; index > 0; index--) {
            const int slot = shell_slot(shell, heading, index);
            if (heading_is_deeper(heading, onset, heading_distance(heading, shell->x[slot])))
                break;
            const double deeper = bend;
            bend = bend_at(shell, heading, component, slot);
            const double size = larger(fabs(bend), fabs(deeper));
            if (bend * deeper < 0 && size > RISING_NOISE && TOOTH_STEP * size < smallest) {
                largest = larger(size, largest);
                smallest = size;
                steps++;
            }
        }
    return steps >= FEWEST_TOOTH_STEPS && largest > larger(TEETH_GROWTH * smallest, LAST_TOOTH);
}

double floor_undefined_from(const segment *shell, const heading *heading) {
    int first = shell->panel.degree + 1;
    while (first > 0 && shell->panel.non_finite >> shell_slot(shell, heading, first - 1) & 1)
        first--;
    return first < shell->panel.degree
               ? heading_distance(heading, shell->x[shell_slot(shell, heading, first)])
               : 0;
}
