/* The maps of qmc. A map that is wrong biases every result without a sign, so each must take the
 * cube onto itself, and weigh a point by its Jacobian. */
#include <string.h>

#include "base/random.h"
#include "check.h"
#include "methods/qmc/maps/fit.h"
#include "methods/qmc/maps/mixture.h"
#include "sampling/sequence.h"

enum { NDIM = 4, POINTS = 1 << 16 };
static double cube[NDIM * POINTS], images[NDIM * POINTS], weights[POINTS];

/* Any of the three may be NULL. */
typedef struct map {
    const mixture *grids;
    const focus *focus;
    const walls *walls;
} map;

static void apply(map map, int64_t count, double *u, double *jacobians) {
    static const focus no_focus;
    static const walls no_walls[SINGINT_MAX_DIMENSIONS];
    for (int64_t i = 0; i < count; i++)
        jacobians[i] = 1;
    if (map.grids)
        mixture_warp(map.grids, count, u, jacobians);
    focus_warp(map.focus ? map.focus : &no_focus, map.walls ? map.walls : no_walls, count, u,
               jacobians);
}

static void warp_sample(map map) {
    memcpy(images, cube, sizeof cube);
    apply(map, POINTS, images, weights);
}

static void point_of(const double *points, int i, double *u) {
    for (int k = 0; k < NDIM; k++)
        u[k] = points[k * POINTS + i];
}

/* Each axis moves as a function of itself and of axes moved before, so the matrix is triangular. */
static void check_jacobian(const char *name, map map) {
    const double step = 1e-7;
    warp_sample(map);
    for (int i = 0; i < 200; i++) {
        double determinant = 1;
        for (int k = 0; k < NDIM; k++) {
            double ends[2][NDIM], unused;
            for (int side = 0; side < 2; side++) {
                point_of(cube, i, ends[side]);
                ends[side][k] += side ? step : -step;
                apply(map, 1, ends[side], &unused);
            }
            determinant *= (ends[1][k] - ends[0][k]) / (2 * step);
        }
        CHECK_THAT(fabs(weights[i] / determinant - 1) < 1e-3, "%s: weight %g, Jacobian %g", name,
                   weights[i], determinant);
    }
}

static void check_integrals(const char *name, map map) {
    double volume = 0, product = 0;
    int outside = 0;
    warp_sample(map);
    for (int i = 0; i < POINTS; i++) {
        double u[NDIM];
        point_of(images, i, u);
        for (int k = 0; k < NDIM; k++)
            outside += !(u[k] >= 0 && u[k] <= 1);
        volume += weights[i] / POINTS;
        product += weights[i] / POINTS * 16 * u[0] * (1 - u[1]) * u[2] * (1 - u[3]);
    }
    CHECK_THAT(!outside && fabs(volume - 1) < 0.01 && fabs(product - 1) < 0.02,
               "%s: %d outside, volume %g, product %g", name, outside, volume, product);
}

static double share_within(map map, double (*distance)(const double *), double radius) {
    double share = 0, u[NDIM];
    warp_sample(map);
    for (int i = 0; i < POINTS; i++) {
        point_of(images, i, u);
        share += (distance(u) < radius) / (double)POINTS;
    }
    return share;
}

/* It must also bring at least twice as many points near the set. */
static void check_map(const char *name, map map, double (*distance)(const double *),
                      double radius) {
    check_jacobian(name, map);
    check_integrals(name, map);
    const double even = share_within((struct map){0}, distance, radius);
    CHECK_THAT(share_within(map, distance, radius) > 2 * even, "%s does not crowd", name);
}

static const double CENTRE[NDIM] = {0.3, 0.6, 0.45, 0.8}, OTHER_CENTRE[NDIM] = {0.9, 0.1, 0.2, 0.3};

static double from_centre(const double *u) {
    return hypot(hypot(u[0] - CENTRE[0], u[1] - CENTRE[1]),
                 hypot(u[2] - CENTRE[2], u[3] - CENTRE[3]));
}

static double from_plane(const double *u) {
    return fabs(u[0] + 0.5 * u[1] - 0.25 * u[3] - 0.6);
}

static double from_sphere(const double *u) {
    return fabs(from_centre(u) - 0.4);
}

static double from_wave(const double *u) {
    return fabs(u[2] - 0.5 - 0.2 * sin(4 * u[0]));
}

static double from_walls(const double *u) {
    return fmin(u[1], fabs(u[1] - 0.7));
}

static void test_walls(void) {
    walls walls[SINGINT_MAX_DIMENSIONS] = {0};
    walls_add(&walls[1], 0.7, 0.5, 1e-6);
    check_map("one wall", (map){.walls = walls}, from_walls, 0.01);
    walls_add(&walls[1], 0, 0.3, 1e-9);
    CHECK(walls[1].places[0] == 0 && walls[1].places[1] == 0.7 && walls[1].power == 0.5);
    check_map("two walls", (map){.walls = walls}, from_walls, 0.01);
}

typedef enum shape { PLANE, POINT, SPHERE, WAVE } shape;

static scored_point point_on(shape shape, random_stream *random) {
    scored_point point = {0};
    double *u = point.at;
    for (int k = 0; k < NDIM; k++)
        u[k] = shape == POINT ? CENTRE[k] : random_uniform(random);
    const double shrink = 0.4 / from_centre(u);
    for (int k = 0; shape == SPHERE && k < NDIM; k++)
        u[k] = CENTRE[k] + shrink * (u[k] - CENTRE[k]);
    if (shape == PLANE)
        u[0] = 0.6 - 0.5 * u[1] + 0.25 * u[3];
    if (shape == WAVE)
        u[2] = 0.5 + 0.2 * sin(4 * u[0]);
    return point;
}

static void test_fitted_focus(void) {
    enum { COUNT = 100 };
    random_stream random = random_start(1, 0);
    scored_point points[WAVE + 1][COUNT];
    for (shape shape = PLANE; shape <= WAVE; shape++)
        for (int i = 0; i < COUNT; i++)
            points[shape][i] = point_on(shape, &random);
    focus focus;
    const map map = {.focus = &focus};

    fit_flat(&focus, NDIM, points[PLANE], COUNT, 1e-9);
    CHECK(focus.shape == FOCUS_FLAT && focus.codim == 1 && focus.softness < 1e-14);
    focus.power = 0.5, focus.softness = 1e-6;
    check_map("plane", map, from_plane, 0.01);

    fit_flat(&focus, NDIM, points[POINT], COUNT, 1e-9);
    CHECK(focus.shape == FOCUS_FLAT && focus.codim == NDIM);
    focus.softness = 0.01;
    for (focus.power = 1; focus.power < 3.5; focus.power += 1.1) /* each order of bell */
        check_map("point", map, from_centre, 0.1);

    fit_flat(&focus, NDIM, points[SPHERE], COUNT, 1e-9);
    CHECK(focus.shape == FOCUS_NONE);
    CHECK(fit_curved(&focus, NDIM, points[SPHERE], COUNT, false) == SINGINT_SUCCESS);
    CHECK(focus_distance(&focus, point_on(SPHERE, &random).at) < 1e-10);
    CHECK_CLOSE(focus_distance(&focus, CENTRE), 0.4, 1e-10);
    focus.power = 0.7, focus.softness = 1e-6;
    check_map("sphere", map, from_sphere, 0.001);

    CHECK(fit_curved(&focus, NDIM, points[WAVE], COUNT, false) == SINGINT_SUCCESS);
    CHECK(focus.softness > 1e-4);
    CHECK(fit_curved(&focus, NDIM, points[WAVE], COUNT, true) == SINGINT_SUCCESS);
    CHECK(focus.softness < 1e-6);
    focus.power = 0.5, focus.softness = 1e-6;
    check_map("wave", map, from_wave, 0.01);
}

/* The density is found through the inverse of the map, and the weight without it. */
static void check_density(const mixture *grids) {
    warp_sample((map){.grids = grids});
    for (int i = 0; i < 1000; i++) {
        double u[NDIM];
        point_of(images, i, u);
        CHECK_CLOSE(mixture_density(grids, u) * weights[i], 1, 1e-9);
    }
}

/* Refines the grids for a bell around the centre, and returns the relative variance before that. */
static double learn_bell(mixture *grids) {
    static mixture_histogram histogram;
    double mean = 0, square = 0, u[NDIM];
    warp_sample((map){.grids = grids});
    for (int i = 0; i < POINTS; i++) {
        point_of(images, i, u);
        weights[i] *= exp(-20 * from_centre(u) * from_centre(u));
        mean += weights[i] / POINTS;
        square += weights[i] * weights[i] / POINTS;
    }
    memset(&histogram, 0, sizeof histogram);
    mixture_learn(grids, &histogram, POINTS, cube, weights);
    mixture_refine(grids, &histogram);
    return square / (mean * mean) - 1;
}

static void test_grids(void) {
    static mixture grids;
    const map map = {.grids = &grids};
    mixture_init(&grids, NDIM);
    warp_sample(map);
    CHECK(!memcmp(images, cube, sizeof cube) && weights[0] == 1);

    CHECK(learn_bell(&grids) > 5);
    CHECK(learn_bell(&grids) < 0.1);
    check_jacobian("learnt grid", map);
    check_density(&grids);

    grid_init_around(&grids.grids[0], NDIM, CENTRE, 0.3);
    check_map("grid around a point", map, from_centre, 0.1);
    check_density(&grids);

    grid narrow;
    mixture_init(&grids, NDIM);
    grid_init_around(&narrow, NDIM, CENTRE, 0.05);
    mixture_add(&grids, &narrow);
    grid_init_around(&narrow, NDIM, OTHER_CENTRE, 1e-4);
    mixture_add(&grids, &narrow);
    check_integrals("mixture", map);
    check_density(&grids);
    learn_bell(&grids);
    CHECK_CLOSE(grids.shares[0] + grids.shares[1] + grids.shares[2], 1, 1e-14);
    CHECK(grids.shares[1] > 3 * grids.shares[2] && grids.shares[2] > 0.05);
    check_density(&grids);
}

int main(void) {
    sequence sequence;
    CHECK(sequence_init(&sequence, NDIM) == SINGINT_SUCCESS);
    sequence_fill(&sequence, 1, 0, POINTS, POINTS, cube);
    test_walls();
    test_fitted_focus();
    test_grids();
    return check_status();
}
