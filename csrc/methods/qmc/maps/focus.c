#include "methods/qmc/maps/focus.h"

#include <float.h>
#include <math.h>

#include "numerics/numbers.h"

enum { FOCUS_CHUNK = 128 };

/* The density is this much of the way from the integrand's power to 1. The weighted integrand
 * then falls to zero at the singularity, and so is continuous even if that is one-sided. */
static const double OVERSHOOT = 0.15, LOGARITHM_POWER = 0.3, STEEPEST_DENSITY = 0.97;
/* An axis along which the marginal singularity is milder than this power is left alone. */
static const double MILDEST_POWER = 0.25;
/* A centre further outside the cube makes no difference, except to the rounding. */
static const double FARTHEST_CENTRE = 8;

/* The density (|t| + softness)^(rise - 1) along a line, with t measured from a centre. */
typedef struct power_law {
    double softness, rise, offset;
} power_law;

static power_law power_law_for(double power, double softness) {
    const double steep = clamp(power + OVERSHOOT * (1 - power), LOGARITHM_POWER, STEEPEST_DENSITY);
    return (power_law){softness, 1 - steep, pow(softness, 1 - steep)};
}

static double mass_up_to(const power_law *law, double t) {
    return copysign(pow(fabs(t) + law->softness, law->rise) - law->offset, t);
}

/* The inverse of mass_up_to. Multiplies the weight by the Jacobian, given the line's whole mass. */
static double place_of_mass(const power_law *law, double mass, double whole, double *weight) {
    const double level = fabs(mass) + law->offset, distance = pow(level, 1 / law->rise);
    *weight *= whole * distance / (level * law->rise);
    return copysign(distance - law->softness, mass);
}

/* A line with one or two centres. Each rules its side of the point midway between them. */
typedef struct crowded_line {
    double centres[2];
    double start, whole; /* masses: from the first centre to 0, and of the line */
    double inner;        /* from a centre to that point; infinite if there is but one */
} crowded_line;

static crowded_line line_with_one(const power_law *law, double centre) {
    const double start = mass_up_to(law, -centre);
    return (crowded_line){{centre, centre}, start, mass_up_to(law, 1 - centre) - start, INFINITY};
}

static crowded_line line_with_two(const power_law *law, const double centres[2]) {
    const double middle = (centres[0] + centres[1]) / 2;
    if (middle <= 0 || middle >= 1)
        return line_with_one(law, centres[middle <= 0]);
    const double inner = mass_up_to(law, middle - centres[0]);
    const double start = mass_up_to(law, -centres[0]), end = mass_up_to(law, 1 - centres[1]);
    return (crowded_line){{centres[0], centres[1]}, start, end - start + 2 * inner, inner};
}

static double crowd(const power_law *law, crowded_line line, double u, double *weight) {
    const double mass = line.start + u * line.whole;
    const bool is_second = mass >= line.inner;
    return line.centres[is_second] +
           place_of_mass(law, is_second ? mass - 2 * line.inner : mass, line.whole, weight);
}

static double exp_asinh(double t) {
    const double growth = fabs(t) + sqrt(1 + t * t);
    return t < 0 ? 1 / growth : growth;
}

/* Beside a singular set, a line meets the density (t^2 + width^2)^(-order / 2). Its integral can be
 * inverted for the orders 1, 2 and 3. */
typedef double bell_map(double centre, double width, double u, double *weight);

static double crowd_order_1(double centre, double width, double u, double *weight) {
    const double start = exp_asinh(-centre / width);
    const double whole = log(exp_asinh((1 - centre) / width) / start);
    const double growth = start * exp(u * whole);
    *weight *= whole * width * (growth + 1 / growth) / 2;
    return centre + width * (growth - 1 / growth) / 2;
}

static double crowd_order_2(double centre, double width, double u, double *weight) {
    const double start = atan(-centre / width), whole = atan((1 - centre) / width) - start;
    const double tangent = tan(start + u * whole);
    *weight *= whole * width * (1 + tangent * tangent);
    return centre + width * tangent;
}

static double crowd_order_3(double centre, double width, double u, double *weight) {
    const double start = -centre / sqrt(centre * centre + width * width);
    const double whole = (1 - centre) / sqrt((1 - centre) * (1 - centre) + width * width) - start;
    const double sine = start + u * whole, square = (1 - sine) * (1 + sine);
    const double secant = 1 / sqrt(clamp(square, DBL_EPSILON, 1));
    *weight *= whole * width * secant * secant * secant;
    return centre + width * sine * secant;
}

static bell_map *const BELL_MAPS[] = {NULL, crowd_order_1, crowd_order_2, crowd_order_3};
enum { HIGHEST_ORDER = 3 };

/* Sets sums[i] to row . y for `size` points, leaving out the axis `skipped` (-1 for none). */
static void apply_row(const double *row, int ndim, int skipped, int size, const double *u,
                      int64_t stride, double *restrict sums) {
    for (int i = 0; i < size; i++)
        sums[i] = row[ndim];
    for (int k = 0; k < ndim; k++)
        for (int i = 0; k != skipped && row[k] != 0 && i < size; i++)
            sums[i] += row[k] * (u[k * stride + i] - 0.5);
}

static double centre_at(double y) {
    return 0.5 + clamp(y, -FARTHEST_CENTRE, FARTHEST_CENTRE);
}

/* One axis after another. Integrating over an axis lowers the power by one, so only the last few
 * need crowding, each within the distance that the earlier ones have put between point and flat. */
static void warp_to_flat(const focus *focus, int size, double *u, int64_t stride, double *weights) {
    double offsets[FOCUS_CHUNK], squares[FOCUS_CHUNK];
    for (int i = 0; i < size; i++)
        squares[i] = focus->softness * focus->softness;
    for (int j = 0; j < focus->codim; j++) {
        const double power = focus->power - (focus->codim - 1 - j);
        const bool crowds = power > MILDEST_POWER || focus->codim == 1;
        const power_law law = power_law_for(power, focus->softness);
        /* The nearest order, narrowed or widened to the power's curvature at the top. */
        const int order = (int)clamp(round(power), 1, HIGHEST_ORDER);
        const double stretch = order > 1 ? sqrt(order / power) : 1;
        double *line = u + focus->axes[j] * stride;
        apply_row(focus->rows[j], focus->ndim, -1, size, u, stride, offsets);
        for (int i = 0; i < size; i++) {
            const double centre = centre_at(offsets[i]);
            if (crowds)
                line[i] =
                    clamp(j == 0 ? crowd(&law, line_with_one(&law, centre), line[i], weights + i)
                                 : BELL_MAPS[order](centre, stretch * sqrt(squares[i]), line[i],
                                                    weights + i),
                          0, 1);
            squares[i] += (line[i] - centre) * (line[i] - centre);
        }
    }
}

static void add_bends(const double *bends, int size, const double *u, double *restrict sums) {
    for (int i = 0; i < size; i++) {
        double terms[FOCUS_BENDS];
        focus_bend_terms(u[i], terms);
        for (int n = 0; n < FOCUS_BENDS; n++)
            sums[i] += bends[n] * terms[n];
    }
}

/* Along axes[0] the surface is a y^2 + 2 b y + c; this gives b and c for each point. */
static void restrict_to_lines(const focus *focus, int size, const double *u, int64_t stride,
                              double *b, double *c) {
    const int ndim = focus->ndim, axis = focus->axes[0];
    double sums[FOCUS_CHUNK];
    apply_row(focus->rows[axis], ndim, axis, size, u, stride, b);
    apply_row(focus->rows[ndim], ndim, axis, size, u, stride, c);
    for (int k = 0; k < ndim; k++) {
        if (k == axis)
            continue;
        apply_row(focus->rows[k], ndim, axis, size, u, stride, sums);
        for (int i = 0; i < size; i++)
            c[i] += sums[i] * (u[k * stride + i] - 0.5);
        if (focus->is_bent)
            add_bends(focus->bends[k], size, u + k * stride, c);
    }
}

/* Gives the real parts of the roots in order, and returns the size of their imaginary part. */
static double find_roots(double a, double b, double c, double centres[2]) {
    const double discriminant = b * b - a * c, root = sqrt(fabs(discriminant));
    if (discriminant <= 0) {
        centres[0] = centres[1] = centre_at(-b / a);
        return clamp(root / fabs(a), 0, FARTHEST_CENTRE);
    }
    const double sum = -b - copysign(root, b), one = centre_at(sum / a), other = centre_at(c / sum);
    centres[0] = fmin(one, other);
    centres[1] = fmax(one, other);
    return 0;
}

static void warp_to_curved(const focus *focus, int size, double *u, int64_t stride,
                           double *weights) {
    const int axis = focus->axes[0];
    const power_law crossing = power_law_for(focus->power, focus->softness);
    double b[FOCUS_CHUNK], c[FOCUS_CHUNK], centres[2], *line = u + axis * stride;
    restrict_to_lines(focus, size, u, stride, b, c);
    for (int i = 0; i < size; i++) {
        const double miss = find_roots(focus->rows[axis][axis], b[i], c[i], centres);
        const power_law law =
            miss > 0 ? power_law_for(focus->power, focus->softness + miss) : crossing;
        line[i] = clamp(crowd(&law, line_with_two(&law, centres), line[i], weights + i), 0, 1);
    }
}

void walls_add(walls *walls, double place, double power, double softness) {
    const double other = walls->count++ ? walls->places[0] : place;
    walls->places[0] = fmin(place, other);
    walls->places[1] = fmax(place, other);
    walls->power = fmax(walls->power, power);
    walls->softness = fmax(walls->softness, softness);
}

static void warp_to_walls(const walls *walls, int64_t count, double *line, double *weights) {
    const power_law law = power_law_for(walls->power, walls->softness);
    const crowded_line each = walls->count == 1 ? line_with_one(&law, walls->places[0])
                                                : line_with_two(&law, walls->places);
    for (int64_t i = 0; i < count; i++)
        line[i] = clamp(crowd(&law, each, line[i], weights + i), 0, 1);
}

static bool moves_along(const focus *focus, int axis) {
    for (int j = 0; j < focus->codim; j++)
        if (focus->axes[j] == axis)
            return true;
    return false;
}

void focus_warp(const focus *focus, const walls *walls, int64_t count, double *u, double *weights) {
    for (int k = 0; k < SINGINT_MAX_DIMENSIONS; k++)
        if (walls[k].count > 0 && !moves_along(focus, k))
            warp_to_walls(walls + k, count, u + k * count, weights);
    for (int64_t done = 0; focus->shape != FOCUS_NONE && done < count; done += FOCUS_CHUNK) {
        const int size = (int)(count - done < FOCUS_CHUNK ? count - done : FOCUS_CHUNK);
        if (focus->shape == FOCUS_FLAT)
            warp_to_flat(focus, size, u + done, count, weights + done);
        else
            warp_to_curved(focus, size, u + done, count, weights + done);
    }
}

double focus_distance(const focus *focus, const double *u) {
    const int axis = focus->axes[0];
    double b, c, centres[2];
    restrict_to_lines(focus, 1, u, 1, &b, &c);
    const double miss = find_roots(focus->rows[axis][axis], b, c, centres);
    return miss + fmin(fabs(u[axis] - centres[0]), fabs(u[axis] - centres[1]));
}
