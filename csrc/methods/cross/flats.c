/*   1. Move to the sharpest point of each axis in turn, until that gets no sharper.
 *   2. Step aside along one sharp axis, and see whether the feature has moved along another.
 *   3. If so, and a third point lies in line, that is a flat. */
#include "methods/cross/flats.h"

#include "methods/cross/searches.h"
#include "numerics/numbers.h"

enum { FLAT_SWEEPS = 48 }; /* each at least halves the distance, if the axes meet at 45 degrees */
/* As shares of an axis: where a zoom ends, so that the values stay finite; and against a face,
 * where formulas cancel sooner. */
static const double ZOOM_DEPTH = 0x1p-34, FACE_DEPTH = 0x1p-20;
static const double SHARP_WIDTH = 0.3;      /* of an axis: the search has had to close in */
static const double NEXT_WINDOW = 2;        /* times the last width, to either side */
static const double LEAST_SHARPENING = 0.3; /* in sharpness, of a sweep that is worth another */
static const double SAME_WIDTH = 6;         /* a ratio of widths: they come in steps of four */
static const double PLACED_WITHIN = 0.03;   /* of its width, a feature's position is certain */
static const double STEPS[] = {0.37, -0.37, 0.11, -0.11}; /* of an axis, towards its middle */
static const double FLATTEST = 1.0 / 64;                  /* slope, in shares of the two axes */

/* A point on its way to a feature, and the sharpest spot on each axis through it. */
typedef struct approach {
    tensor *tensor;
    entry point;
    sharpest_spot spots[SINGINT_MAX_DIMENSIONS];
} approach;

typedef enum tie { UNTIED, FLAT, CURVED } tie;

static const interval *range_of(const approach *self, int axis) {
    return &self->tensor->chart.axes[axis];
}

static double share_of(const approach *self, int axis, double length) {
    return length / interval_length(range_of(self, axis));
}

static bool is_sharp(const approach *self, int axis) {
    return share_of(self, axis, self->spots[axis].width) < SHARP_WIDTH;
}

static singint_status move_to_sharpest(approach *self, int axis) {
    const interval *range = range_of(self, axis);
    sharpest_spot *found = &self->spots[axis];
    const double reach = NEXT_WINDOW * found->width, here = self->point.at[axis];
    const zoom_window window = {.lower = larger(here - reach, range->lower),
                                .upper = lesser(here + reach, range->upper),
                                .finest = ZOOM_DEPTH * interval_length(range),
                                .finest_at_end = FACE_DEPTH * interval_length(range)};
    const singint_status status = tensor_zoom(self->tensor, &self->point, axis, window, found);
    if (status == SINGINT_SUCCESS && isfinite(found->sharpness))
        self->point.at[axis] = found->position;
    if (found->end < 0 ? window.lower > range->lower : window.upper < range->upper)
        found->end = 0;
    return status;
}

/* Near a face, a feature may be no more than that face's own. */
static bool lies_inside(const approach *self, int axis) {
    const interval *range = range_of(self, axis);
    const sharpest_spot *found = &self->spots[axis];
    return !found->end && lesser(found->position - range->lower, range->upper - found->position) >
                              lesser(found->width, FLATTEST * interval_length(range));
}

static singint_status close_in(approach *self, index_set walls) {
    const int ndim = self->tensor->run->ndim;
    double sharpest = -INFINITY;
    for (int axis = 0; axis < ndim; axis++)
        self->spots[axis].width = interval_length(range_of(self, axis));
    for (int sweep = 0; sweep < FLAT_SWEEPS; sweep++) {
        const double before = sharpest;
        bool goes_on = false;
        for (int axis = 0; axis < ndim; axis++) {
            const sharpest_spot *found = &self->spots[axis];
            if (walls >> axis & 1u || share_of(self, axis, found->width) <= ZOOM_DEPTH)
                continue;
            const singint_status status = move_to_sharpest(self, axis);
            if (status != SINGINT_SUCCESS)
                return status;
            sharpest = larger(sharpest, found->sharpness);
            goes_on |= lies_inside(self, axis);
        }
        if (!goes_on || !(sharpest > before + LEAST_SHARPENING))
            break;
    }
    return SINGINT_SUCCESS;
}

/* The feature on an axis through another point. Its position is NaN if it is gone. */
static singint_status look_through(const approach *self, const entry *aside, int axis,
                                   sharpest_spot *found) {
    const interval *range = range_of(self, axis);
    const double length = interval_length(range);
    const zoom_window window = {
        .lower = range->lower, .upper = range->upper, .finest_at_end = FLATTEST * length};
    const singint_status status = tensor_zoom(self->tensor, aside, axis, window, found);
    const double widest =
        larger(SAME_WIDTH * self->spots[axis].width, SAME_WIDTH * FACE_DEPTH * length);
    if (found->end || found->width > lesser(widest, SHARP_WIDTH * length))
        found->position = NAN;
    return status;
}

static singint_status look_aside(const approach *self, const shear *pair, double at,
                                 sharpest_spot *found) {
    entry aside = self->point;
    aside.at[pair->along] = at;
    return look_through(self, &aside, pair->across, found);
}

/* The length of an axis, with the sign of the way from the point to its middle. */
static double inwards(const approach *self, int axis) {
    const interval *range = range_of(self, axis);
    return copysign(interval_length(range),
                    midway(range->lower, range->upper) - self->point.at[axis]);
}

/* Whether the feature is a wall: it stays where it is when all other axes move. That takes one
 * look, and spares one for each of those axes. */
static singint_status test_for_wall(const approach *self, int across, bool *is_wall) {
    entry aside = self->point;
    for (int axis = 0; axis < self->tensor->run->ndim; axis++)
        aside.at[axis] += STEPS[2] / sqrt(1 + axis) * inwards(self, axis);
    sharpest_spot found;
    const singint_status status = look_through(self, &aside, across, &found);
    *is_wall = fabs(found.position - self->point.at[across]) <=
               PLACED_WITHIN * found.width + ZOOM_DEPTH * interval_length(range_of(self, across));
    return status;
}

/* Users' flats mostly have a plain slope and pass through a corner, and then do so exactly. */
static void snap(const run *run, shear *flat, double at, double height, double step, double doubt) {
    const int i = flat->along, j = flat->across;
    const double plain[] = {1, (run->upper[j] - run->lower[j]) / (run->upper[i] - run->lower[i])};
    for (int k = 0; k < 2; k++)
        if (fabs((fabs(flat->slope) - plain[k]) * step) <= doubt)
            flat->slope = copysign(plain[k], flat->slope);
    flat->offset = height - flat->slope * at;
    if (fabs(flat->offset) <= doubt)
        flat->offset = 0;
    double corners[SHEAR_CORNERS];
    shear_corners(flat, run, corners);
    for (int k = 0; k < SHEAR_CORNERS; k++)
        if (fabs(corners[k]) <= doubt) {
            flat->offset += corners[k];
            break;
        }
}

static singint_status find_tie(const approach *self, shear *flat, tie *tie) {
    const interval *along = range_of(self, flat->along), *across = range_of(self, flat->across);
    const double start = self->point.at[flat->along];
    sharpest_spot far = {.position = NAN}, middle, near;
    singint_status status = SINGINT_SUCCESS;
    double step = 0;
    *tie = UNTIED;
    for (size_t k = 0; isnan(far.position) && k < sizeof STEPS / sizeof *STEPS; k++) {
        step = STEPS[k] * inwards(self, flat->along);
        if (along->lower < start + step && start + step < along->upper &&
            (status = look_aside(self, flat, start + step, &far)) != SINGINT_SUCCESS)
            return status;
    }
    const double moved = fabs(far.position - self->point.at[flat->across]);
    if (!(moved > far.width / 2 && share_of(self, flat->across, moved) >
                                       FLATTEST * fabs(share_of(self, flat->along, step))) ||
        (status = look_aside(self, flat, start + step / 2, &middle)) != SINGINT_SUCCESS ||
        (status = look_aside(self, flat, start, &near)) != SINGINT_SUCCESS)
        return status;
    const double doubt = PLACED_WITHIN * larger(far.width, near.width) +
                         SAME_WIDTH * ZOOM_DEPTH * interval_length(across);
    const double bend = fabs(middle.position - midway(near.position, far.position));
    *tie = isnan(bend) ? UNTIED : bend <= doubt ? FLAT : CURVED;
    flat->slope = (far.position - near.position) / step;
    snap(self->tensor->run, flat, start, near.position, step, doubt);
    return SINGINT_SUCCESS;
}

typedef struct layout {
    int count;
    shear flats[SINGINT_MAX_DIMENSIONS / 2];
    index_set tied, walls;
    bool is_tangled;
} layout;

static singint_status find_partner(const approach *self, int across, layout *layout) {
    int partners = 0;
    shear flat = {0};
    bool is_wall;
    singint_status status = test_for_wall(self, across, &is_wall);
    layout->walls |= (index_set)is_wall << across;
    for (int along = 0; status == SINGINT_SUCCESS && !is_wall && along < self->tensor->run->ndim;
         along++) {
        shear candidate = {along, across, 0, 0};
        tie tie = UNTIED;
        if (along != across && is_sharp(self, along) && !(layout->walls >> along & 1u))
            status = find_tie(self, &candidate, &tie);
        if (tie == UNTIED)
            continue;
        flat = candidate;
        if (tie == CURVED || ++partners > 1 || layout->tied >> along & 1u) {
            layout->is_tangled = true;
            return status;
        }
    }
    if (partners) {
        layout->flats[layout->count++] = flat;
        layout->tied |= 1u << flat.along | 1u << across;
    }
    return status;
}

singint_status flats_find(tensor *tensor, const entry *starts, int count, bool *is_tangled) {
    run *run = tensor->run;
    layout layout = {0};
    singint_status status = SINGINT_SUCCESS;
    bool is_open = true;
    for (int i = 0; status == SINGINT_SUCCESS && i < count && is_open && !layout.is_tangled; i++) {
        approach approach = {.tensor = tensor, .point = starts[i]};
        bool is_singular = false;
        status = close_in(&approach, layout.walls);
        for (int axis = run->ndim - 1; status == SINGINT_SUCCESS && axis >= 0 && !layout.is_tangled;
             axis--) {
            is_singular |= share_of(&approach, axis, approach.spots[axis].width) <= ZOOM_DEPTH;
            if (!(layout.tied >> axis & 1u) && is_sharp(&approach, axis) &&
                lies_inside(&approach, axis))
                status = find_partner(&approach, axis, &layout);
        }
        if (is_singular)
            run_note_singular(run, approach.point.at);
        is_open = !layout.tied;
        for (int axis = 0; axis < run->ndim; axis++)
            is_open |= !((layout.tied | layout.walls) >> axis & 1u) && lies_inside(&approach, axis);
    }
    for (int i = 0; i < layout.count; i++)
        chart_add_shear(&tensor->chart, layout.flats[i]);
    *is_tangled = layout.is_tangled;
    return status;
}
