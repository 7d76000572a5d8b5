#include "methods/qmc/fit.h"

#include <math.h>
#include <stdlib.h>

#include "methods/qmc/gauge.h"

enum { WIDTH = SINGINT_MAX_DIMENSIONS + 1, MOST_TERMS = WIDTH * (WIDTH + 1) / 2 };

/* Added to the diagonal, per point, so that an exact fit leaves the matrix positive definite. */
static const double RIDGE = 1e-14;
static const int INVERSE_ITERATIONS = 30;

static double dot(int count, const double *a, const double *b) {
    double sum = 0;
    for (int i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

static void subtract(int count, double *a, double factor, const double *b) {
    for (int i = 0; i < count; i++)
        a[i] -= factor * b[i];
}

static double coordinate(const scored_point *point, int ndim, int k) {
    return k < ndim ? point->u[k] - 0.5 : 1;
}

/* Gram-Schmidt on the columns of y, the constant first and then the widest. A column that shrinks
 * to nothing is a function of those taken, and its recipe says which. */
void fit_flat(focus *focus, int ndim, const scored_point *points, int count, double slack) {
    double columns[WIDTH][LEADERS], recipes[WIDTH][WIDTH] = {{0}}, widest = 0;
    bool taken[WIDTH] = {false};
    for (int k = 0; k <= ndim; k++) {
        recipes[k][k] = 1;
        for (int i = 0; i < count; i++)
            columns[k][i] = coordinate(points + i, ndim, k);
    }
    int pivot = ndim;
    do {
        const double *column = columns[pivot], *recipe = recipes[pivot];
        const double norm = dot(count, column, column);
        taken[pivot] = true;
        widest = 0;
        for (int k = 0; k < ndim; k++) {
            if (taken[k])
                continue;
            const double factor = dot(count, columns[k], column) / norm;
            subtract(count, columns[k], factor, column);
            subtract(ndim + 1, recipes[k], factor, recipe);
            const double width = sqrt(dot(count, columns[k], columns[k]) / count);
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

int fit_quadric_terms(int ndim) {
    return (ndim + 1) * (ndim + 2) / 2;
}

/* In place, on the lower triangle. */
static void factor_cholesky(int size, double (*matrix)[MOST_TERMS], double least_pivot) {
    for (int i = 0; i < size; i++)
        for (int j = 0; j <= i; j++) {
            const double rest = matrix[i][j] - dot(j, matrix[i], matrix[j]);
            matrix[i][j] = j < i ? rest / matrix[j][j] : sqrt(fmax(rest, least_pivot));
        }
}

/* The eigenvector of the least eigenvalue, by inverse iteration. */
static void least_eigenvector(int size, double (*factor)[MOST_TERMS], double *vector) {
    for (int i = 0; i < size; i++)
        vector[i] = sin(i + 1.0); /* no symmetry of the surface makes this orthogonal to it */
    for (int round = 0; round < INVERSE_ITERATIONS; round++) {
        for (int i = 0; i < size; i++)
            vector[i] = (vector[i] - dot(i, factor[i], vector)) / factor[i][i];
        for (int i = size - 1; i >= 0; i--) {
            vector[i] /= factor[i][i];
            subtract(i, vector, vector[i], factor[i]);
        }
        const double norm = sqrt(dot(size, vector, vector));
        for (int i = 0; i < size; i++)
            vector[i] /= norm;
    }
}

static void add_moments(double (*moments)[MOST_TERMS], int ndim, const scored_point *point) {
    double terms[MOST_TERMS];
    int size = 0;
    for (int j = 0; j <= ndim; j++)
        for (int k = 0; k <= j; k++)
            terms[size++] = coordinate(point, ndim, j) * coordinate(point, ndim, k);
    for (int i = 0; i < size; i++) {
        subtract(i + 1, moments[i], -terms[i], terms);
        moments[i][i] += RIDGE;
    }
}

/* The axis that crosses the surface most squarely. */
static int steepest_axis(const focus *focus, const scored_point *points, int count) {
    int best = 0;
    double steepest = 0;
    for (int k = 0; k < focus->ndim; k++) {
        double steepness = 0;
        for (int i = 0; i < count; i++) {
            double slope = 0;
            for (int j = 0; j <= focus->ndim; j++)
                slope += focus->rows[k][j] * coordinate(points + i, focus->ndim, j);
            steepness += fabs(slope);
        }
        best = steepness > steepest ? k : best;
        steepest = fmax(steepest, steepness);
    }
    return best;
}

/* Of all coefficient vectors of length 1, the one that is least on the points. */
singint_status fit_quadric(focus *focus, int ndim, const scored_point *points, int count) {
    const int size = fit_quadric_terms(ndim);
    double(*moments)[MOST_TERMS] = calloc((size_t)size, sizeof *moments);
    if (!moments)
        return SINGINT_NO_MEMORY;
    double coefficients[MOST_TERMS], distances[LEADERS];
    for (int i = 0; i < count; i++)
        add_moments(moments, ndim, points + i);
    factor_cholesky(size, moments, RIDGE * count);
    least_eigenvector(size, moments, coefficients);
    free(moments);

    *focus = (struct focus){.shape = FOCUS_QUADRIC, .ndim = ndim, .codim = 1};
    for (int j = 0, term = 0; j <= ndim; j++)
        for (int k = 0; k <= j; k++)
            focus->rows[j][k] = focus->rows[k][j] = coefficients[term++] / (j == k ? 1 : 2);
    focus->axes[0] = steepest_axis(focus, points, count);
    for (int i = 0; i < count; i++)
        distances[i] = focus_quadric_distance(focus, points[i].u);
    focus->softness = quantile(distances, count, 0.5);
    return SINGINT_SUCCESS;
}
