#include "methods/locate/line/tail/onset.h"

#include "methods/locate/line/tail/shell.h"

enum { FEWEST_WAVE_SHELLS = 4 }; /* so many unresolved shells in a row are no chance features */
/* Waves have ended if their roughness falls this much in three shells, while the mass stays above
 * this share of the goal. Endless ones fade more slowly, or take the mass with them. */
static const double ENDING_FALL = 1e-6, LASTING_MASS = 1e-4;
static const double FAINTEST_WAVE = 1e-12; /* of the mass: less may be plain rounding */

static bool is_unresolved(const segment *shell, const setting *setting, int component,
                          double mass) {
    const double goal = larger(setting_goal(setting, component),
                               setting->grain * larger(setting->accuracy, FAINTEST_WAVE) * mass);
    const account *own = &shell->accounts[component];
    return lesser(own->error - own->stuck, shell_noise(shell, component) * own->mass) >
           goal + 2 * own->carried;
}

segment *onset_find(const segment *tail, const setting *setting, int *nwaves) {
    /* Waves may have any mass, which says nothing about their integral. */
    account *calm = setting->scratch;
    for (int component = 0; component < setting->ncomp; component++) {
        calm[component].mass = 0;
        for (const segment *shell = tail->attached; shell; shell = shell->attached)
            if (shell_noise(shell, component) < DROWNING_NOISE)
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
            roughness = larger(shell_noise(shell, component), roughness);
            earlier_roughness = larger(shell_noise(earlier, component), earlier_roughness);
            matters |=
                shell_mass(shell, component) > LASTING_MASS * setting_goal(setting, component);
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
    return *nwaves >= FEWEST_WAVE_SHELLS ? first : NULL;
}

bool onset_is_passed(const segment *tail, const setting *setting) {
    bool is_drowned = false;
    for (int component = 0; component < setting->ncomp; component++) {
        int count = 0;
        for (const segment *shell = tail->attached; shell; shell = shell->attached)
            count += shell_noise(shell, component) >= DROWNING_NOISE;
        is_drowned |= count == FIRST_SHELLS;
    }
    return is_drowned && tail->tail.heading.is_outward && tail->tail.nshells == FIRST_SHELLS;
}
