#include "methods/qmc/maps/fit.h"

#include <math.h>
#include <stdlib.h>

#include "numerics/linear.h"
#include "numerics/quantile.h"

enum {
    WIDTH = SINGINT_MAX_DIMENSIONS + 1,
    FIT_TERMS = WIDTH * (WIDTH + 1) / 2 + (SINGINT_MAX_DIMENSIONS - 1) * FOCUS_BENDS
};

/* Added to the diagonal, per point, so that an exact fit leaves the matrix positive definite. */
static const double REGULARISATION = 1e-14;
static const int INVERSE_ITERATIONS = 12;

static double coordinate(const scored_point *point, int ndim, int k) {
    return k < ndim ? point->at[k] - 0.5 : 1;
}

/* Gram-Schmidt on the columns of y, the constant first and then the widest. A column that shrinks
 * to nothing is a function of those taken, and its recipe says which. */
void fit_flat(focus *focus, int ndim, const scored_point *points, int count, double slack) {
    double columns[WIDTH][BEST_POINTS], recipes[WIDTH][WIDTH] = {{0}}, widest = 0;
    bool taken[WIDTH] = {false};
    for (int k = 0; k <= ndim; k++) {
        recipes[k][k] = 1;
        for (int i = 0; i < count; i++)
            columns[k][i] = coordinate(points + i, ndim, k);
    }
    int pivot = ndim;
    do {
        const double *column = columns[pivot], *recipe = recipes[pivot];
        const double norm = dot_product(count, column, column);
        taken[pivot] = true;
        widest = 0;
        for (int k = 0; k < ndim; k++) {
            if (taken[k])
                continue;
            const double factor = dot_product(count, columns[k], column) / norm;
            add_multiple(count, -factor, column, columns[k]);
            add_multiple(ndim + 1, -factor, recipe, recipes[k]);
            const double width = sqrt(dot_product(count, columns[k], columns[k]) / count);
            pivot = width > widest ? k : pivot;
            widest = fmax(widest, width);
        }
    } while (widest > slack);

    *focus = (struct focus){.ndim = ndim, .softness = widest};
    for (int k = 0; k < ndim; k++) {
        if (taken[k])
            continue;
        for (int j = 0; j <= ndim; j++)
            focus->rows[focus->codim][j] = j == k ? 0 : -recipes[k][j];
        focus->axes[focus->codim++] = k;
        focus->shape = FOCUS_FLAT;
    }
}

int fit_terms(int ndim, bool is_bent) {
    return (ndim + 1) * (ndim + 2) / 2 + (is_bent ? (ndim - 1) * FOCUS_BENDS : 0);
}

/* The terms of a curved surface at a point, and their slopes along the axis of the focus. */
static void list_terms(const focus *focus, const scored_point *point, double *terms,
                       double *slopes) {
    const int ndim = focus->ndim, axis = focus->axes[0];
    memset(slopes, 0, FIT_TERMS * sizeof *slopes);
    for (int j = 0; j <= ndim; j++)
        for (int k = 0; k <= j; k++) {
            const double first = coordinate(point, ndim, j), second = coordinate(point, ndim, k);
            *terms++ = first * second;
            *slopes++ = (j == axis ? second : 0) + (k == axis ? first : 0);
        }
    for (int k = 0; focus->is_bent && k < ndim; k++)
        if (k != axis) {
            focus_bend_terms(point->at[k], terms);
            terms += FOCUS_BENDS;
        }
}

static void store_coefficients(focus *focus, const double *coefficients) {
    for (int j = 0; j <= focus->ndim; j++)
        for (int k = 0; k <= j; k++)
            focus->rows[j][k] = focus->rows[k][j] = *coefficients++ / (j == k ? 1 : 2);
    for (int k = 0; focus->is_bent && k < focus->ndim; k++)
        for (int n = 0; k != focus->axes[0] && n < FOCUS_BENDS; n++)
            focus->bends[k][n] = *coefficients++;
}

/* In place, on the lower triangle. */
static void factor_cholesky(int size, double (*matrix)[FIT_TERMS], double least_pivot) {
    for (int i = 0; i < size; i++)
        for (int j = 0; j <= i; j++) {
            const double rest = matrix[i][j] - dot_product(j, matrix[i], matrix[j]);
            matrix[i][j] = j < i ? rest / matrix[j][j] : sqrt(fmax(rest, least_pivot));
        }
}

static void solve_cholesky(int size, double (*factor)[FIT_TERMS], double *vector) {
    for (int i = 0; i < size; i++)
        vector[i] = (vector[i] - dot_product(i, factor[i], vector)) / factor[i][i];
    for (int i = size - 1; i >= 0; i--) {
        vector[i] /= factor[i][i];
        add_multiple(i, -vector[i], factor[i], vector);
    }
}

typedef struct workspace {
    double moments[FIT_TERMS][FIT_TERMS], slopes[BEST_POINTS][FIT_TERMS];
} workspace;

/* After Taubin (1991): the function that is least on the points for its slope there, which is an
 * eigenvector, found by inverse iteration. */
static void fit_along_axis(focus *focus, workspace *work, const scored_point *points, int count) {
    const int size = fit_terms(focus->ndim, focus->is_bent);
    double terms[FIT_TERMS], coefficients[FIT_TERMS], numbers[BEST_POINTS];
    memset(work->moments, 0, (size_t)size * sizeof *work->moments);
    for (int i = 0; i < count; i++) {
        list_terms(focus, points + i, terms, work->slopes[i]);
        for (int row = 0; row < size; row++) {
            add_multiple(row + 1, terms[row], terms, work->moments[row]);
            work->moments[row][row] += REGULARISATION;
        }
        numbers[i] = 1 + sin(i); /* any start that no symmetry of the surface cancels */
    }
    factor_cholesky(size, work->moments, REGULARISATION * count);
    for (int round = 0; round < INVERSE_ITERATIONS; round++) {
        const double norm = sqrt(dot_product(count, numbers, numbers));
        memset(coefficients, 0, sizeof coefficients);
        for (int i = 0; i < count; i++)
            add_multiple(size, numbers[i] / norm, work->slopes[i], coefficients);
        solve_cholesky(size, work->moments, coefficients);
        for (int i = 0; i < count; i++)
            numbers[i] = dot_product(size, work->slopes[i], coefficients);
    }
    store_coefficients(focus, coefficients);
    for (int i = 0; i < count; i++)
        numbers[i] = focus_distance(focus, points[i].at);
    focus->softness = quantile(numbers, count, 0.5);
}

/* The axis with the least distances both suits the model and crosses the surface squarely. */
singint_status fit_curved(focus *focus, int ndim, const scored_point *points, int count,
                          bool is_bent) {
    workspace *work = malloc(sizeof *work);
    if (!work)
        return SINGINT_NO_MEMORY;
    for (int axis = 0; axis < ndim; axis++) {
        struct focus fitted = {
            .shape = FOCUS_CURVED, .ndim = ndim, .codim = 1, .axes = {axis}, .is_bent = is_bent};
        fit_along_axis(&fitted, work, points, count);
        if (axis == 0 || fitted.softness < focus->softness)
            *focus = fitted;
    }
    free(work);
    return SINGINT_SUCCESS;
}
