#include "methods/qmc/maps/faces.h"

#include "sampling/sampler.h"

enum { JUDGED_OUTLIERS = 64 };
/* Of outliers that lie anywhere, the logarithm of the distance from the nearer face has a mean of
 * one, in halves of the axis, with a standard error of an eighth. */
static const double HUGGING_DEPTH = 1.2;
/* The map then goes as the cube of the distance from the face. */
static const double FACE_POWER = 0.6;

static bool is_hugged(const scored_point *ranked, int axis) {
    double depth = 0;
    for (int i = 0; i < JUDGED_OUTLIERS; i++)
        depth -= log(2 * fmin(ranked[i].at[axis], 1 - ranked[i].at[axis])) / JUDGED_OUTLIERS;
    return depth >= HUGGING_DEPTH;
}

bool faces_crowd(const run *run, const best_points *outliers, walls *walls) {
    scored_point ranked[BEST_POINTS];
    bool has_changed = false;
    if (best_points_rank(outliers, ranked) < JUDGED_OUTLIERS)
        return false;
    for (int axis = 0; axis < run->ndim; axis++)
        for (int side = 0; side < 2; side++) {
            struct walls *own = &walls[axis];
            if (own->count == 2 || (own->count && own->places[0] == side) ||
                !is_hugged(ranked, axis))
                continue;
            walls_add(own, side, FACE_POWER, SOFTEST_GRAINS * box_grain(run));
            has_changed = true;
        }
    return has_changed;
}
