/* A panel integrates an interval by Clenshaw-Curtis, whose end nodes leave no blind spot. It may
 * work in a stretched variable, which smooths a singular point or a peak at the anchor. Its spike
 * is the node at which the samples are roughest. */
#ifndef SINGINT_LOCATE_PANEL_H
#define SINGINT_LOCATE_PANEL_H

#include "methods/locate/line/segment.h"

typedef enum panel_advice {
    PANEL_RESAMPLE, /* the inner lines must be more accurate */
    PANEL_AVOID,    /* keep nodes off the spike, whose inner line cannot be made accurate */
    PANEL_RAISE,    /* go from 17 nodes to 33 */
    PANEL_BISECT,
    PANEL_PEEL,   /* split off the part next to the anchor */
    PANEL_TRIM,   /* split off the far end, which a strong stretch leaves with few nodes */
    PANEL_BRACKET /* close in on the spike by edge detection */
} panel_advice;

/* Makes the segment a panel over its range and stretch, and asks for all its nodes. */
void panel_lay(segment *segment, const setting *setting, int degree);

/* Spares a new panel an end that another segment has sampled in `slot`. An outer line takes none,
 * as its samples are only as accurate as their own segment needs. */
void panel_inherit(segment *panel, const setting *setting, const segment *donor, int slot);

void panel_raise(segment *segment, const setting *setting);

/* Fills the accounts, unless some values are not finite: those nodes are left in panel.non_finite.
 */
void panel_read(segment *segment, const setting *setting);

static inline const chebyshev_rule *panel_rule(const segment *segment, const setting *setting) {
    return segment->panel.degree == COARSE_DEGREE ? setting->coarse : setting->fine;
}

/* The samples of a panel that is finite throughout, at the very nodes, and scaled so that their
 * mean by the rule is the integral. */
void panel_samples(const segment *segment, const setting *setting, int component, double *samples);

/* Adds what the finite samples suggest, with an error as large as their mass. */
void panel_add_guess(const segment *segment, const setting *setting, int component, account *sum);

/* Whether a panel over the segment should start at the fine degree. */
bool panel_is_wide(const segment *segment, const setting *setting);

/* Whether two nodes are farther apart than the resolution allows. */
bool panel_leaves_gap(const segment *segment, const setting *setting);

/* Whether the samples would be smooth but for the one at `node`. */
bool panel_is_spoilt_by(const segment *segment, const setting *setting, int component, int node);

/* Whether the roughness of a component is spread like noise. */
bool panel_may_be_noisy(const segment *segment, const setting *setting, int component);

/* A node beside which a narrow peak may hide, however little it adds to the error; or -1. */
int panel_find_lone_spike(const segment *segment, const setting *setting);

/* How to lower the error of a component. Sets `spike` for PANEL_AVOID and PANEL_BRACKET. */
panel_advice panel_advise(const segment *segment, const setting *setting, int component,
                          int *spike);

/* The variable of the stretch at a node. */
double panel_u(const segment *segment, const setting *setting, int node);

#endif
