#include "core/domain.h"

#include <math.h>

#include "base/vector.h"

/* The box coordinate t of an axis with limits a < b, where s = stretch max(1, |finite limit|):
 *   finite        x = t                        a <= t <= b
 *   to infinity   x = a + s t / (1 - t)        0 <= t <= 1
 *   from it       x = b + s t / (1 + t)       -1 <= t <= 0
 *   both          x = stretch t / (1 - t^2)   -1 <= t <= 1
 * A finite end sits at t = 0, where binary64 is densest. A variable axis runs over 0 <= t <= 1,
 * which is stretched onto the range above point by point. */
typedef struct range {
    double a, b, sign, stretch;
} range;

static inline range ordered(double from, double to) {
    return from > to ? (range){to, from, -1, 1} : (range){from, to, 1, 1};
}

static inline double box_lower(range r) {
    return isinf(r.a) ? -1 : isinf(r.b) ? 0 : r.a;
}

static inline double box_upper(range r) {
    return isinf(r.b) ? 1 : isinf(r.a) ? 0 : r.b;
}

static inline double half_line_origin(range r) {
    return isinf(r.a) ? r.b : r.a;
}

static inline double half_line_scale(range r) {
    const double size = fabs(half_line_origin(r));
    return r.stretch * (size > 1 ? size : 1);
}

static inline double forward(range r, double t, double *slope) {
    *slope = r.sign;
    if (isinf(r.a) && isinf(r.b)) {
        const double inverse = 1 / ((1 - t) * (1 + t));
        *slope *= r.stretch * (1 + t * t) * inverse * inverse;
        return r.stretch * t * inverse;
    }
    if (isinf(r.a) || isinf(r.b)) {
        const double inverse = 1 / (1 - fabs(t)), scale = half_line_scale(r);
        *slope *= scale * inverse * inverse;
        return half_line_origin(r) + scale * t * inverse;
    }
    return t;
}

static double backward(range r, double x) {
    if (isinf(x))
        return isinf(r.a) || isinf(r.b) ? copysign(1, x) : x;
    if (isinf(r.a) && isinf(r.b))
        return x / (r.stretch / 2 + hypot(r.stretch / 2, x));
    if (isinf(r.a) || isinf(r.b)) {
        const double u = (x - half_line_origin(r)) / half_line_scale(r);
        return u / (1 + fabs(u));
    }
    return x;
}

static inline double forward_variable(double from, double to, double t, double *slope) {
    if (from == to || isnan(from) || isnan(to)) {
        *slope = from == to ? 0 : NAN;
        return from == to ? from : NAN;
    }
    const range r = ordered(from, to);
    const double lower = box_lower(r), upper = box_upper(r), width = upper - lower;
    /* Measured from the nearer end, so that rounding never passes a limit. */
    const double x = forward(r, t < 0.5 ? lower + width * t : upper - width * (1 - t), slope);
    *slope *= width;
    return x;
}

static bool is_variable(const singint_problem *problem, int axis) {
    return problem->variable_axes >> axis & 1u;
}

static range constant_range(const domain *domain, int axis) {
    range r = ordered(domain->problem->lower[axis], domain->problem->upper[axis]);
    r.stretch = domain->stretch[axis];
    /* Any finite range maps each point to itself. */
    return domain->is_unmapped ? (range){0, 0, r.sign, 1} : r;
}

void domain_start(domain *domain, const singint_problem *problem) {
    *domain = (struct domain){.problem = problem, .is_identity = !problem->variable_axes};
    for (int axis = 0; axis < problem->ndim; axis++) {
        domain->stretch[axis] = 1;
        const range r = is_variable(problem, axis) ? ordered(0, 1) : constant_range(domain, axis);
        domain->lower[axis] = box_lower(r);
        domain->upper[axis] = box_upper(r);
        const range given = constant_range(domain, axis);
        domain->infinite_lower |= (uint32_t)(isinf(given.a) != 0) << axis;
        domain->infinite_upper |= (uint32_t)(isinf(given.b) != 0) << axis;
        domain->shifted_axes |= (uint32_t)(!isinf(r.a) != !isinf(r.b) && half_line_origin(r) != 0)
                                << axis;
        domain->is_empty |= r.a == r.b;
        domain->is_identity &= r.sign > 0 && isfinite(r.a) && isfinite(r.b);
    }
}

void domain_unmap(domain *domain) {
    const range r = ordered(domain->problem->lower[0], domain->problem->upper[0]);
    domain->lower[0] = r.a;
    domain->upper[0] = r.b;
    domain->shifted_axes = 0;
    domain->is_identity = r.sign > 0;
    domain->is_unmapped = true;
}

void domain_free(domain *domain) {
    free(domain->limits.data);
}

VECTORIZED static void map_constant(range r, int64_t npoints, const double *restrict t,
                                    double *restrict x, double *restrict jacobian) {
    const double stand_in = isfinite(r.a) ? r.a : isfinite(r.b) ? r.b : 0;
    for (int64_t i = 0; i < npoints; i++) {
        double slope;
        const double image = forward(r, t[i], &slope);
        x[i] = isfinite(image) ? image : stand_in;
        jacobian[i] *= isfinite(image) ? slope : NAN;
    }
}

static singint_status ask_limits(const singint_problem *problem, int axis, int64_t npoints,
                                 const double *x, double *from, double *to) {
    for (int64_t i = 0; i < npoints; i++) {
        from[i] = problem->lower[axis];
        to[i] = problem->upper[axis];
    }
    if (problem->limits(axis, npoints, x, from, to, problem->data))
        return SINGINT_INTEGRAND_FAILED;
    return SINGINT_SUCCESS;
}

static singint_status map_variable(domain *domain, int axis, int64_t npoints, const double *t,
                                   double *x, double *jacobian) {
    if (!buffer_reserve(&domain->limits, 2 * npoints))
        return SINGINT_NO_MEMORY;
    double *from = domain->limits.data, *to = from + npoints;
    const singint_status status = ask_limits(domain->problem, axis, npoints, x, from, to);
    for (int64_t i = 0; status == SINGINT_SUCCESS && i < npoints; i++) {
        const double lower = ordered(from[i], to[i]).a;
        domain->shifted_axes |= (uint32_t)(lower != 0 && isfinite(lower)) << axis;
        double slope;
        const double image = forward_variable(from[i], to[i], t[axis * npoints + i], &slope);
        x[axis * npoints + i] = isfinite(image) ? image : 0;
        jacobian[i] *= isfinite(image) || slope == 0 ? slope : NAN;
    }
    return status;
}

singint_status domain_map(domain *domain, int64_t npoints, const double *t, double *x,
                          double *jacobian) {
    const singint_problem *problem = domain->problem;
    singint_status status = SINGINT_SUCCESS;
    for (int64_t i = 0; i < npoints; i++)
        jacobian[i] = 1;
    for (int axis = 0; status == SINGINT_SUCCESS && axis < problem->ndim; axis++) {
        if (is_variable(problem, axis))
            status = map_variable(domain, axis, npoints, t, x, jacobian);
        else
            map_constant(constant_range(domain, axis), npoints, t + axis * npoints,
                         x + axis * npoints, jacobian);
    }
    return status;
}

/* The limits of a variable axis at one user point, or NaN if an earlier coordinate is unknown. */
static singint_status limits_at(const singint_problem *problem, int axis, const double *x,
                                double *from, double *to) {
    *from = *to = NAN;
    for (int earlier = 0; earlier < axis; earlier++)
        if (!isfinite(x[earlier]))
            return SINGINT_SUCCESS;
    return ask_limits(problem, axis, 1, x, from, to);
}

singint_status domain_to_user(const domain *domain, double *point) {
    const singint_problem *problem = domain->problem;
    for (int axis = 0; axis < problem->ndim; axis++) {
        double from, to, slope;
        if (!is_variable(problem, axis)) {
            point[axis] = forward(constant_range(domain, axis), point[axis], &slope);
            continue;
        }
        if (limits_at(problem, axis, point, &from, &to) != SINGINT_SUCCESS)
            return SINGINT_INTEGRAND_FAILED;
        point[axis] = forward_variable(from, to, point[axis], &slope);
    }
    return SINGINT_SUCCESS;
}

singint_status domain_to_box(const domain *domain, double *point) {
    const singint_problem *problem = domain->problem;
    /* Inside out, since limits are functions of the user's earlier coordinates. */
    for (int axis = problem->ndim - 1; axis >= 0; axis--) {
        if (!is_variable(problem, axis)) {
            point[axis] = backward(constant_range(domain, axis), point[axis]);
            continue;
        }
        double from, to;
        if (limits_at(problem, axis, point, &from, &to) != SINGINT_SUCCESS)
            return SINGINT_INTEGRAND_FAILED;
        const range r = ordered(from, to);
        point[axis] = (backward(r, point[axis]) - box_lower(r)) / (box_upper(r) - box_lower(r));
    }
    return SINGINT_SUCCESS;
}

bool domain_at_infinity(const domain *domain, const double *t, int64_t stride) {
    for (int axis = 0; axis < domain->problem->ndim; axis++) {
        if ((domain->infinite_lower >> axis & 1u && t[axis * stride] == domain->lower[axis]) ||
            (domain->infinite_upper >> axis & 1u && t[axis * stride] == domain->upper[axis]))
            return true;
    }
    return false;
}
