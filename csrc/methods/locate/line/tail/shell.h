/* A shell is a panel of a tail. Its ends lie at distances in the ratio 4 from the anchor, and it is
 * stretched so that powers and logarithms of the distance are smooth on it. */
#ifndef SINGINT_LOCATE_SHELL_H
#define SINGINT_LOCATE_SHELL_H

#include "methods/locate/line/segment.h"

static const double SHELL_RATIO = 4;
enum { FIRST_SHELLS = 4 };
/* Values with this share of noise say little about the function, and with this share are clean. */
static const double DROWNING_NOISE = 0.03, FAINT_NOISE = 1e-5;

/* Lays the shell that begins at `distance`. */
void shell_lay(segment *shell, const setting *setting, const heading *heading, double distance);

/* Fills the accounts and the summaries, with zeros if a sample is not finite. */
void shell_read(segment *shell, const setting *setting, const heading *heading);

/* The slot of the sample that comes `index`th on the way down. */
static inline int shell_slot(const segment *shell, const heading *heading, int index) {
    return heading->is_outward ? index : shell->panel.degree - index;
}

static inline double shell_start(const segment *shell, const heading *heading) {
    return heading_distance(heading, shell->x[shell_slot(shell, heading, 0)]);
}

static inline double shell_end(const segment *shell, const heading *heading) {
    return heading_distance(heading, shell->x[shell_slot(shell, heading, shell->panel.degree)]);
}

static inline double shell_mass(const segment *shell, int component) {
    return shell->accounts[component].mass;
}

static inline const shell_summary *shell_of(const segment *shell, int component) {
    return &shell->states[component].shell;
}

/* The share of the values that the nodes do not resolve; 0 if there is no shell. */
static inline double shell_noise(const segment *shell, int component) {
    return shell ? shell_of(shell, component)->roughness.share : 0;
}

#endif
