#include "methods/auto/product_grid.h"

#include "base/memory.h"
#include "numerics/chebyshev.h"
#include "numerics/numbers.h"

/* In 2-D the grid is fine at once, to see small islands. In 3-D that would cost many times what a
 * mild integrand needs, so an axis starts coarser and is refined while it looks rough. */
enum { MOST_AXES = 3, FIRST_DEGREE_IN_3D = 10, GRID_NUMBERS = 1 << 23 };
/* Roughness below this share of the grid's mass is rounding. */
static const double NOISE_SHARE = 1e-13;

/* A single line lies off the middle, where a symmetry may make it vanish, and is believed rough
 * above this share of its own mass. */
static const double LINE_SHARE = 0.47, PLAIN_ROUGHNESS = 1e-6;

typedef struct grid {
    chebyshev_rule rule[MOST_AXES];
    int64_t stride[MOST_AXES], npoints;
    bool is_rough[MOST_AXES];
    struct {
        int axis;
        int64_t first; /* its first point */
        double share;  /* of its last coefficients in the mass */
    } roughest;        /* of the lines */
    buffer numbers;
} grid;

static void count_points(grid *grid, int ndim) {
    grid->npoints = 1;
    grid->roughest.share = 0;
    for (int axis = ndim - 1; axis >= 0; axis--) {
        grid->stride[axis] = grid->npoints;
        grid->npoints *= grid->rule[axis].degree + 1;
        grid->is_rough[axis] = false;
    }
}

/* Lays the points, and gives each its weight in the integral. */
static void lay_points(const run *run, const grid *grid, double *x, double *weights) {
    for (int64_t i = 0; i < grid->npoints; i++)
        weights[i] = 1;
    for (int axis = 0; axis < run->ndim; axis++) {
        const chebyshev_rule *rule = &grid->rule[axis];
        const double lower = run->lower[axis], upper = run->upper[axis];
        for (int64_t i = 0; i < grid->npoints;)
            for (int node = 0; node <= rule->degree; node++) {
                const double place =
                    node < rule->degree ? lower + (upper - lower) * rule->node[node] : upper;
                for (const int64_t end = i + grid->stride[axis]; i < end; i++) {
                    x[axis * grid->npoints + i] = place;
                    weights[i] *= (upper - lower) * chebyshev_weight(rule, node);
                }
            }
    }
}

/* The error along one axis. One rough line is enough to make the axis rough. */
static double judge_axis(grid *grid, int axis, const double *values, const double *weights,
                         double mass) {
    const chebyshev_rule *rule = &grid->rule[axis];
    const int64_t stride = grid->stride[axis], block = stride * (rule->degree + 1);
    double error = 0;
    for (int64_t start = 0; start < grid->npoints; start += block)
        for (int64_t first = start; first < start + stride; first++) {
            double samples[MAX_NODES];
            for (int node = 0; node <= rule->degree; node++)
                samples[node] = values[first + node * stride];
            const spectrum s = chebyshev_analyse(rule, samples);
            const double weight = weights[first] / chebyshev_weight(rule, 0);
            error += weight * spectrum_error(&s);
            if (!(spectrum_is_rough(&s) && weight * spectrum_tail(&s) > NOISE_SHARE * mass))
                continue;
            grid->is_rough[axis] = true;
            const double share = weight * spectrum_tail(&s) / mass;
            if (share > grid->roughest.share) {
                grid->roughest.axis = axis;
                grid->roughest.first = first;
                grid->roughest.share = share;
            }
        }
    return error;
}

/* `is_usable` tells whether the values were finite and not all zero. */
static singint_status read_grid(run *run, grid *grid, bool *is_usable) {
    const int64_t npoints = grid->npoints;
    if (!buffer_reserve(&grid->numbers, npoints * (run->ndim + 1 + run->ncomp) + 2 * run->ncomp))
        return SINGINT_NO_MEMORY;
    double *x = grid->numbers.data, *weights = x + run->ndim * npoints, *values = weights + npoints;
    double *integral = values + run->ncomp * npoints, *error = integral + run->ncomp, all_mass = 0;
    lay_points(run, grid, x, weights);
    const singint_status status = run_evaluate_interior(run, npoints, x, values);
    if (status != SINGINT_SUCCESS)
        return status;
    for (int component = 0; component < run->ncomp; component++, values += npoints) {
        double sum = 0, mass = 0;
        for (int64_t i = 0; i < npoints; i++) {
            sum += weights[i] * values[i];
            mass += weights[i] * fabs(values[i]);
        }
        integral[component] = sum;
        error[component] = sqrt((double)npoints) * spacing(mass);
        for (int axis = 0; axis < run->ndim; axis++)
            error[component] += judge_axis(grid, axis, values, weights, mass);
        all_mass += mass;
    }
    *is_usable = all_mass > 0 && isfinite(all_mass);
    return *is_usable ? run_report(run, integral, error) : SINGINT_SUCCESS;
}

/* Returns false if a rough axis is as fine as it gets. */
static bool refine_rough_axes(grid *grid, int ndim, bool *is_smooth) {
    *is_smooth = true;
    for (int axis = 0; axis < ndim; axis++) {
        const int degree = grid->rule[axis].degree;
        *is_smooth &= !grid->is_rough[axis];
        if (grid->is_rough[axis] && degree == FINE_DEGREE)
            return false;
        if (grid->is_rough[axis])
            chebyshev_build(&grid->rule[axis],
                            degree < COARSE_DEGREE ? COARSE_DEGREE : FINE_DEGREE);
    }
    return !*is_smooth;
}

/* Samples the line along `axis` through a point, at the finest degree. */
static singint_status judge_line(run *run, int axis, const double *point, bool *is_rough) {
    const chebyshev_rule *rule = chebyshev_usual_rule(FINE_DEGREE);
    buffer numbers = {0};
    if (!buffer_reserve(&numbers, MAX_NODES * (run->ndim + run->ncomp)))
        return SINGINT_NO_MEMORY;
    double *x = numbers.data, *values = x + run->ndim * MAX_NODES;
    const double lower = run->lower[axis], upper = run->upper[axis];
    for (int k = 0; k < run->ndim; k++)
        for (int i = 0; i < MAX_NODES; i++)
            x[k * MAX_NODES + i] =
                k == axis ? lesser(lower + rule->node[i] * (upper - lower), upper) : point[k];
    const singint_status status = run_evaluate_interior(run, MAX_NODES, x, values);
    for (int component = 0; status == SINGINT_SUCCESS && component < run->ncomp; component++) {
        const spectrum s = chebyshev_analyse(rule, values + component * MAX_NODES);
        *is_rough |= !isfinite(s.mass) ||
                     (spectrum_is_rough(&s) && spectrum_tail(&s) > PLAIN_ROUGHNESS * s.mass);
    }
    free(numbers.data);
    return status;
}

static singint_status judge_first_line(run *run, bool *is_rough) {
    double point[MOST_AXES];
    for (int axis = 0; axis < run->ndim; axis++)
        point[axis] = run->lower[axis] + LINE_SHARE * (run->upper[axis] - run->lower[axis]);
    return judge_line(run, run->ndim - 1, point, is_rough);
}

static singint_status judge_roughest_line(run *run, const grid *grid, bool *is_rough) {
    double point[MOST_AXES];
    for (int axis = 0; axis < run->ndim; axis++)
        point[axis] = grid->numbers.data[axis * grid->npoints + grid->roughest.first];
    return judge_line(run, grid->roughest.axis, point, is_rough);
}

singint_status product_grid_sample(run *run, bool needs_estimate, bool *is_smooth) {
    bool is_rough = false, is_usable = false;
    singint_status status = needs_estimate ? SINGINT_SUCCESS : judge_first_line(run, &is_rough);
    *is_smooth = false;
    if (status != SINGINT_SUCCESS || is_rough)
        return status;
    grid grid = {0};
    for (int axis = 0; axis < run->ndim; axis++)
        chebyshev_build(&grid.rule[axis], run->ndim == 2 ? FINE_DEGREE : FIRST_DEGREE_IN_3D);
    while (status == SINGINT_SUCCESS && !is_rough) {
        count_points(&grid, run->ndim);
        if (grid.npoints > run_evals_left(run) || grid.npoints * run->ncomp > GRID_NUMBERS)
            break;
        status = read_grid(run, &grid, &is_usable);
        if (status != SINGINT_SUCCESS || !is_usable ||
            !refine_rough_axes(&grid, run->ndim, is_smooth))
            break;
        if (!needs_estimate)
            status = judge_roughest_line(run, &grid, &is_rough);
    }
    free(grid.numbers.data);
    return status;
}
