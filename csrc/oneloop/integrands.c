/* Feynman-parameter integrands of the triangle and the six-dimensional box, with the innermost
 * integration done in closed form. The approach is that of T. Binoth, G. Heinrich and N. Kauer,
 * Nucl. Phys. B654 (2003) 277; docs/oneloop.md has the formulas. */
#include "singint_oneloop.h"

#include "base/vector.h"
#include "oneloop/arcs.h"

/* F(z) = z S z / 2 in four variables. A triangle leaves the first at zero. */
typedef struct quadric {
    double s[4][4];
} quadric;

typedef struct complex_value {
    double re, im;
} complex_value;

/* w times the integral of 1 / (F - i0) over a segment on which F runs from `a` to `c` as
 * a + 2 slope (w u) + curvature (w u)^2, for u from 0 to 1. */
ALWAYS_INLINE complex_value along_segment(double a, double c, double slope, double curvature,
                                          double w) {
    const double g = a + w * slope, discriminant = slope * slope - a * curvature;
    const double root = sqrt(fabs(discriminant)), s = w * root, sign_a = copysign(1, a);

    const double lesser = s < fabs(g) ? s : fabs(g);
    const reduced_arc real_roots = reduce_half_log1p(2 * lesser * (fabs(g) + s) / fabs(a * c));
    reduced_arc arc = reduce_atan2(s, sign_a * g);
    arc.offset = discriminant > 0 ? real_roots.offset : arc.offset;
    arc.numerator = discriminant > 0 ? real_roots.numerator : arc.numerator;
    arc.denominator = discriminant > 0 ? real_roots.denominator : arc.denominator;
    const double angle = sum_arc(arc, copysign(1, discriminant));

    double roots_inside = sign_a * g < 0 ? 2 : 0;
    roots_inside = sign_a * c < 0 ? 1 : roots_inside;
    roots_inside = discriminant > 0 ? roots_inside : 0;

    /* A double root outside the segment leaves w / g. */
    const double inverse = 1 / (discriminant == 0 ? g : root);
    const double at_double_root = sign_a * g > 0 ? w * inverse : INFINITY;
    double re = copysign(angle, discriminant > 0 ? g : a) * inverse;
    re = discriminant == 0 ? at_double_root : re;
    re = a * c == 0 ? INFINITY : re;
    return (complex_value){re, roots_inside > 0 ? roots_inside * (PI / 2) * inverse : 0};
}

/* The segment from (z0, z1, w, 0) to (z0, z1, 0, w). */
ALWAYS_INLINE complex_value across_simplex(const quadric *f, double z0, double z1, double w) {
    const double (*s)[4] = f->s;
    const double fixed = z0 * (s[0][0] / 2 * z0 + s[0][1] * z1) + s[1][1] / 2 * z1 * z1;
    const double a = fixed + w * (s[0][2] * z0 + s[1][2] * z1 + s[2][2] / 2 * w);
    const double c = fixed + w * (s[0][3] * z0 + s[1][3] * z1 + s[3][3] / 2 * w);
    const double slope =
        ((s[0][3] - s[0][2]) * z0 + (s[1][3] - s[1][2]) * z1 + (s[2][3] - s[2][2]) * w) / 2;
    return along_segment(a, c, slope, (s[2][2] + s[3][3]) / 2 - s[2][3], w);
}

VECTORIZED static void triangle_batch(quadric f, int64_t npoints, const double *restrict x,
                                      double *restrict re, double *restrict im) {
    for (int64_t i = 0; i < npoints; i++) {
        const complex_value value = across_simplex(&f, 0, x[i], 1 - x[i]);
        re[i] = -value.re;
        im[i] = -value.im;
    }
}

VECTORIZED static void box_batch(quadric f, int64_t npoints, const double *restrict x,
                                 const double *restrict y, double *restrict re,
                                 double *restrict im) {
    for (int64_t i = 0; i < npoints; i++) {
        const double rest = 1 - x[i];
        const complex_value value = across_simplex(&f, x[i], rest * y[i], rest * (1 - y[i]));
        re[i] = rest * value.re;
        im[i] = rest * value.im;
    }
}

static quadric read_matrix(int size, const double *matrix) {
    quadric f = {{{0}}};
    for (int row = 0; row < size; row++)
        memcpy(&f.s[4 - size + row][4 - size], matrix + row * size, (size_t)size * sizeof *matrix);
    return f;
}

int singint_oneloop_triangle(int ndim, int64_t npoints, const double *x, int ncomp, double *values,
                             void *data) {
    if (ndim != 1 || ncomp != 2 || !data)
        return 1;
    triangle_batch(read_matrix(3, data), npoints, x, values, values + npoints);
    return 0;
}

int singint_oneloop_box6(int ndim, int64_t npoints, const double *x, int ncomp, double *values,
                         void *data) {
    if (ndim != 2 || ncomp != 2 || !data)
        return 1;
    box_batch(read_matrix(4, data), npoints, x, x + npoints, values, values + npoints);
    return 0;
}
