/* Hands one compiled integrand to each peer in the form that it wants, counting the evaluations
 * and reading values that are not finite as zero. Each run has a process to itself. */
#include <math.h>
#include <stdint.h>

enum { MOST_DIMENSIONS = 15, BATCH = 1000 };

typedef double point_fn(int ndim, double *x);
typedef int batch_fn(int ndim, int64_t npoints, const double *x, int ncomp, double *values,
                     void *data);

int64_t evaluations;
static int64_t budget;
static point_fn *integrand;
static batch_fn *complex_integrand;
static int ndim;
static double lower[MOST_DIMENSIONS], width[MOST_DIMENSIONS], volume;

void choose(point_fn *function, int dimensions, const double *bounds, int64_t most) {
    integrand = function;
    ndim = dimensions;
    evaluations = 0;
    budget = most;
    volume = 1;
    for (int k = 0; k < ndim; k++) {
        lower[k] = bounds[2 * k];
        width[k] = bounds[2 * k + 1] - lower[k];
        volume *= width[k];
    }
}

/* Every peer integrates over the unit cube. */
double at(const double *u) {
    double x[MOST_DIMENSIONS];
    for (int k = 0; k < ndim; k++)
        x[k] = lower[k] + width[k] * u[k];
    evaluations++;
    const double value = volume * integrand(ndim, x);
    return isfinite(value) ? value : 0;
}

double at_pair(double first, double second) {
    return at((double[MOST_DIMENSIONS]){first, second});
}

void at_rows(int64_t count, const double *u, double *values) {
    for (int64_t i = 0; i < count; i++)
        values[i] = at(u + i * ndim);
}

/* nquad lists the innermost variable first. It has no budget, but zeros end it at once. */
double for_nquad(int count, double *reversed) {
    double u[MOST_DIMENSIONS];
    for (int k = 0; k < count; k++)
        u[k] = reversed[count - 1 - k];
    return evaluations < budget ? at(u) : 0;
}

int for_cuba(const int *dimensions, const double *u, const int *ncomp, double *values, void *data,
             const int *count) {
    at_rows(*count, u, values);
    return 0;
}

int for_hcubature(unsigned dimensions, uint64_t count, const double *u, void *data, unsigned ncomp,
                  double *values) {
    at_rows((int64_t)count, u, values);
    return 0;
}

void choose_complex(batch_fn *function) {
    complex_integrand = function;
    evaluations = 0;
}

/* For up to BATCH points of a one-loop integrand, which keeps its vector instructions. */
int for_cuba_complex(const int *dimensions, const double *u, const int *ncomp, double *values,
                     void *data, const int *count) {
    double columns[2 * BATCH], parts[2 * BATCH];
    for (int i = 0; i < *count; i++)
        for (int k = 0; k < *dimensions; k++)
            columns[k * *count + i] = u[i * *dimensions + k];
    evaluations += *count;
    complex_integrand(*dimensions, *count, columns, 2, parts, data);
    for (int i = 0; i < *count; i++)
        for (int c = 0; c < 2; c++)
            values[2 * i + c] = isfinite(parts[c * *count + i]) ? parts[c * *count + i] : 0;
    return 0;
}

/* The yardstick for the integrator's own work. */
double call_log(int64_t count) {
    double (*volatile logarithm)(double) = log;
    double sum = 0;
    for (int64_t i = 1; i <= count; i++)
        sum += logarithm((double)i);
    return sum;
}

double cheap_circle(int dimensions, double *x) {
    return 1 / sqrt(fabs(x[0] * x[0] + x[1] * x[1] - 0.5));
}

/* The same, at the price of a chain of square roots that takes over a microsecond. */
double dear_circle(int dimensions, double *x) {
    double one = 1 + x[0];
    for (int i = 0; i < 300; i++)
        one = sqrt(one);
    return one * cheap_circle(dimensions, x);
}
