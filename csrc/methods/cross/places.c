#include "methods/cross/places.h"

#include "numerics/numbers.h"
#include "sampling/sampler.h"

/* A hint is looked at from this share of the way to the middle, since it may itself be singular. */
static const double HINT_OFFSET = 0x1p-24;
enum { MOST_HINTS = 1024 };
static const double CORNER_MISS =
    0.04; /* the largest distance from a corner, as a share of an axis */
/* A hint moves towards a point this share of the first axis off the middle, and less on later
 * axes. */
static const double AIM_OFFSET = 0.1;

static entry hint_at(const residual_audit *audit, int64_t index) {
    const tensor *tensor = audit->train->tensor;
    const run *run = tensor->run;
    entry hint = audit->witnesses[0];
    chart_to_box(&tensor->chart, hint.at);
    for (int axis = 0; axis < run->ndim; axis++) {
        const double lower = run->lower[axis], upper = run->upper[axis];
        const double given = run->options.points[index * run->ndim + axis];
        /* Not quite the middle, so that a hint there moves too, and not along a diagonal. */
        const double aim = lower + (upper - lower) * (0.5 + AIM_OFFSET / (axis + 1));
        const double x = clamp(given, lower, upper);
        hint.at[axis] = !isnan(given)       ? x + HINT_OFFSET * (aim - x)
                        : audit->nwitnesses ? hint.at[axis]
                                            : aim;
    }
    chart_from_box(&tensor->chart, hint.at);
    return hint;
}

int64_t count_known_places(const residual_audit *audit) {
    const int64_t hints = audit->train->tensor->run->options.npoints;
    return audit->nwitnesses + audit->nmodes + (hints < MOST_HINTS ? hints : MOST_HINTS);
}

entry known_place(const residual_audit *audit, int64_t index) {
    const int64_t mode = index - audit->nwitnesses, hint = mode - audit->nmodes;
    return mode < 0   ? audit->witnesses[index]
           : hint < 0 ? entry_at(audit->train->ndim, audit->modes[mode].at, 0)
                      : hint_at(audit, hint);
}

/* An odd factor deals the corners out in a new order for each audit. */
entry corner_place(const residual_audit *audit, int64_t index) {
    const tensor *tensor = audit->train->tensor;
    const run *run = tensor->run;
    random_stream random = random_start(audit->key, 0);
    const uint64_t factor = random_bits(&random) | 1;
    const uint64_t sides = factor * (uint64_t)index + random_bits(&random);
    entry corner = {0};
    for (int axis = 0; axis < run->ndim; axis++) {
        const double miss = CORNER_MISS * (1 + random_uniform(&random)) / 2;
        corner.at[axis] = sides >> axis & 1u ? 1 - miss : miss;
    }
    run_to_box(run, corner.at, corner.at);
    chart_from_box(&tensor->chart, corner.at);
    return corner;
}

/* Wide panels are picked more often: where a mesh is graded, the sample follows it. */
entry seam_place(const residual_audit *audit, int64_t index) {
    const train *train = audit->train;
    random_stream random = random_start(audit->key, (uint64_t)index + 1);
    const int across = (int)(index % train->ndim);
    entry seam = {0};
    for (int axis = 0; axis < train->ndim; axis++) {
        const interval *range = &train->bases[axis].mesh.range;
        seam.at[axis] = range->lower + interval_length(range) * random_uniform(&random);
    }
    const mesh *mesh = &train->bases[across].mesh;
    const mesh_panel *panel = &mesh->panels[mesh_find(mesh, seam.at[across])];
    const int end = panel->exponent < 0 ? 1 : (int)(random_bits(&random) & 1);
    seam.at[across] = mesh_sample_place(mesh, panel, GAUSS_NODES + end);
    return seam;
}
