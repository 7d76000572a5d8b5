/* Finds out what causes the most outlying values of a sample, by climbing from them: singular
 * planes across an axis (walls), another singular set, a ridge or a jump (for a focus), or finite
 * peaks (modes). */
#ifndef SINGINT_QMC_FEATURES_H
#define SINGINT_QMC_FEATURES_H

#include "methods/qmc/maps/focus.h"
#include "methods/qmc/search/peaks.h"

enum {
    KEPT_MODES = 64,
    BEST_STARTS = 8 /* this many of the top outliers are sure to be climbed from */
};

typedef struct mode {
    scored_point top;
    double width;
} mode;

/* All zeros is nothing found. */
typedef struct features {
    focus focus; /* on a singular set or a narrow ridge */
    walls walls[SINGINT_MAX_DIMENSIONS];
    bool is_news;  /* the latest search changed the focus or the walls */
    bool is_jump;  /* the focus that it found is on a jump */
    double ridge;  /* if the focus is on a ridge, the greatest score that can be part of it */
    double hidden; /* the score that lies within rounding of a singularity, integrated */
    int nmodes;    /* finite peaks; one that was found is never forgotten */
    mode modes[KEPT_MODES];
} features;

/* Adds to the features, in about `allowance` evaluations at most. A focus is sought only if they
 * have none. Returns SINGINT_DIVERGENT for a singularity that cannot be integrated. */
singint_status features_find(peak_search *search, const best_points *outliers, int64_t allowance,
                             features *features);

#endif
