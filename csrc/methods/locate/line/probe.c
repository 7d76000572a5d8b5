/* Noise is what stays rough on a scale too fine for any budget to resolve:
 *   1. Sample a tiny window of the panel.
 *   2. Measure the noise there, unless the roughness is one jump.
 *   3. If that much noise accounts for the panel's error, dividing the panel cannot help. */
#include "methods/locate/line/probe.h"

#include "numerics/noise.h"

/* As a share of the range, or of the size of x: hundreds of steps of single precision, but less
 * than one wave of the fastest oscillation that the default budget can follow. */
static const double WINDOW_SHARE = 0x1p-16;
/* Faint roughness is also noise if it is this much finer than its panel. Roughness that is not
 * faint is more likely to be waves, and must be finer by far. */
static const double FAINT_ROUGHNESS = 0.01, WIDEST_WINDOW = 1.0 / 64, NARROW_WINDOW = 0x1p-20;
enum { JUMP_RIVALS = 3 }; /* that a second jump adds to the spike of the first */
/* A panel's error is about twice the level of its noise, which varies along it. */
static const double NOISE_ERROR = 8;

void probe_lay(segment *probe, const segment *panel, const setting *setting, int component,
               int spike) {
    const bool is_faint =
        panel->accounts[component].error < FAINT_ROUGHNESS * panel->accounts[component].mass;
    const double width = panel->b - panel->a;
    const double x = is_faint && spike >= 0 ? panel->x[spike] : panel->a + GOLDEN_SHARE * width;
    const double window =
        is_faint ? lesser(WINDOW_SHARE * larger(setting->length, fabs(x)), WIDEST_WINDOW * width)
                 : NARROW_WINDOW * width;
    const double start = clamp(x - window / 2, panel->a, panel->b - window);
    for (int i = 0; i <= FINE_DEGREE; i++)
        segment_ask(probe, i, start + window * setting->fine->node[i], width);
}

bool probe_finds_noise(const segment *probe, segment *panel, const setting *setting) {
    bool is_noisy = false;
    for (int component = 0; component < setting->ncomp; component++) {
        const double *values = segment_values(probe, component);
        account *own = &panel->accounts[component];
        const bool is_confined = chebyshev_find_spike(setting->fine, values).rivals <= JUMP_RIVALS;
        const double level = is_confined ? 0 : noise_level(setting->fine, values);
        if (own->error - own->carried <= NOISE_ERROR * level * (panel->b - panel->a)) {
            is_noisy |= component == panel->panel.probed;
            own->stuck = own->error;
        }
    }
    if (is_noisy) {
        panel->obstacle = NOISE;
        panel->panel.suspect = -1;
    }
    return is_noisy;
}
