/* Decides how many cells DCUHRE splits in each batch, and when it has done all it can. */
#include "methods/ir/ir.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "sampling/batch.h"

/* Coordinates and values in one batch: wide enough to hide a Python call, and 2 MB. */
#define SPLIT_NUMBERS (1 << 18)

/* The cells are reordered once the tolerances of two components have drifted apart this much. */
#define SCALE_DRIFT 2.0

/* An integral that cancels to zero is still refined this far, since that costs next to nothing. */
#define CANCELLATION_PATIENCE 10000

/* The least rounding that a sum carries, as a share of the magnitude of its terms. */
#define SUM_ROUNDING (4 * DBL_EPSILON)

struct ir_driver {
    run *run;
    ir_setup setup;
    partition *cells;
    int64_t cell_evals, evals;
    bool has_estimate, ordered_by_error;
    point_batch batch;
    /* One number per component. */
    double *excess;        /* error that must yet be removed; not positive if none */
    double *scales;        /* the unit in which errors should now be compared */
    double *scales_in_use; /* the unit in which the cells are ordered */
    double *unbounded;     /* infinities: the error while there is no estimate */
    double storage[];
};

static const double *totals(const ir_driver *driver, partition_tally tally) {
    return partition_totals(driver->cells, tally);
}

int64_t ir_least_evals(int ndim, rule_key key) {
    return 3 * (int64_t)rule_size(ndim, key);
}

ir_driver *ir_start(run *run, const ir_setup *setup) {
    size_t ncomp = (size_t)run->ncomp;
    ir_driver *driver = calloc(1, sizeof *driver + 4 * ncomp * sizeof(double));
    if (!driver)
        return NULL;
    driver->run = run;
    if (setup)
        driver->setup = *setup;
    driver->excess = driver->storage;
    driver->scales = driver->excess + ncomp;
    driver->scales_in_use = driver->scales + ncomp;
    driver->unbounded = driver->scales_in_use + ncomp;
    for (size_t c = 0; c < ncomp; c++)
        driver->unbounded[c] = INFINITY;

    /* Guards are extra points next to the faces of a cell. The least budget that DCUHRE accepts has
     * no room for them. */
    int64_t plain = rule_size(run->ndim, driver->setup.key), guards = 2 * run->ndim;
    int64_t least = 3 * (plain + guards);
    bool guarded = run_evals_left(run) >= least && (!run->part_evals || run->part_evals >= least);
    driver->cell_evals = guarded ? plain + guards : plain;
    driver->cells =
        partition_new(run->ndim, run->lower, run->upper, run->ncomp, driver->setup.key, guarded);
    if (!driver->cells) {
        ir_free(driver);
        return NULL;
    }
    return driver;
}

void ir_free(ir_driver *driver) {
    if (!driver)
        return;
    partition_free(driver->cells);
    free(driver->batch.memory.data);
    free(driver);
}

static singint_status evaluate_batch(ir_driver *driver, int64_t npoints) {
    if (!batch_resize(&driver->batch, driver->run, npoints))
        return SINGINT_NO_MEMORY;
    double *x = driver->batch.x, *values = driver->batch.values;
    partition_ask(driver->cells, npoints, x);
    singint_status status = driver->setup.evaluate
                                ? driver->setup.evaluate(driver->setup.context, npoints, x, values)
                                : run_evaluate(driver->run, npoints, x, values);
    if (status == SINGINT_SUCCESS)
        partition_tell(driver->cells, npoints, values);
    return status;
}

/* How many cells the next batch may split. */
static int64_t affordable_cells(const ir_driver *driver, int64_t max_evals) {
    int64_t left = run_evals_left(driver->run);
    if (left > max_evals - driver->evals)
        left = max_evals - driver->evals;
    if (driver->evals == 0)
        return left >= 3 * driver->cell_evals;
    int64_t split_evals = 2 * driver->cell_evals;
    int64_t widest = 1 + SPLIT_NUMBERS / (split_evals * (driver->run->ndim + driver->run->ncomp));
    return left / split_evals < widest ? left / split_evals : widest;
}

static bool overflowed(const ir_driver *driver) {
    const double *integral = totals(driver, TALLY_INTEGRAL), *error = totals(driver, TALLY_ERROR);
    for (int c = 0; c < driver->run->ncomp; c++)
        if (!isfinite(integral[c]) || !isfinite(error[c]))
            return true;
    return false;
}

/* One batch. SINGINT_ROUNDOFF means that no cell can be split. */
static singint_status split_cells(ir_driver *driver, int64_t max_evals) {
    int64_t limit = affordable_cells(driver, max_evals);
    if (limit <= 0)
        return SINGINT_BUDGET;
    if (overflowed(driver))
        return SINGINT_ROUNDOFF;
    int64_t npoints = partition_take(driver->cells, limit, driver->excess);
    if (npoints < 0)
        return SINGINT_NO_MEMORY;
    if (npoints == 0)
        return SINGINT_ROUNDOFF;
    singint_status status = evaluate_batch(driver, npoints);
    if (status != SINGINT_SUCCESS) {
        partition_put_back(driver->cells);
        return status;
    }
    driver->has_estimate = driver->evals > 0 && !overflowed(driver);
    driver->evals += npoints;
    return SINGINT_SUCCESS;
}

static singint_status report(const ir_driver *driver) {
    if (!driver->setup.report || !driver->has_estimate)
        return SINGINT_SUCCESS;
    return run_report(driver->run, ir_integral(driver), ir_error(driver));
}

/* Whether a component is zero, to the relative tolerance of its magnitude, and no refinement could
 * make a relative tolerance of it attainable. */
static bool cancels(const ir_driver *driver, int c, double tolerance) {
    double size = fabs(ir_integral(driver)[c]), error = ir_error(driver)[c];
    double magnitude = ir_magnitude(driver)[c], rounding = SUM_ROUNDING * magnitude;
    double rtol = driver->run->options.rtol;
    return driver->evals >= CANCELLATION_PATIENCE && tolerance < rounding && size <= error &&
           error <= rtol * magnitude && (size <= rounding || rtol * error <= rounding);
}

/* Sets `excess` and `scales`. SINGINT_BUDGET stands for "needs more evaluations". */
static singint_status assess(ir_driver *driver, const double *tolerances) {
    const double *integral = ir_integral(driver), *error = ir_error(driver);
    const double *stuck = totals(driver, TALLY_STUCK), *magnitude = ir_magnitude(driver);
    bool met = true, improvable = false;
    for (int c = 0; c < driver->run->ncomp; c++) {
        double tolerance = tolerances ? tolerances[c] : run_tolerance(driver->run, integral, c);
        /* Where the tolerance is out of reach, get within a factor of two of the best. */
        double goal = stuck[c] < tolerance ? tolerance : fmax(tolerance, 2 * stuck[c]);
        if (!tolerances && cancels(driver, c, tolerance))
            goal = 2 * error[c];
        driver->excess[c] = error[c] - goal;
        driver->scales[c] = fmax(fmax(goal, DBL_EPSILON * magnitude[c]), DBL_MIN);
        met = met && error[c] <= tolerance;
        improvable = improvable || error[c] > goal;
    }
    return met ? SINGINT_SUCCESS : improvable ? SINGINT_BUDGET : SINGINT_ROUNDOFF;
}

static void order_by_error(ir_driver *driver) {
    int ncomp = driver->run->ncomp;
    if (driver->ordered_by_error) {
        double least = INFINITY, most = 0;
        for (int c = 0; c < ncomp; c++) {
            double drift = driver->scales[c] / driver->scales_in_use[c];
            least = fmin(least, drift);
            most = fmax(most, drift);
        }
        /* A common drift changes no order, until the priorities near overflow or underflow. */
        if (most <= SCALE_DRIFT * least && least > DBL_EPSILON && most < 1 / DBL_EPSILON)
            return;
    }
    memcpy(driver->scales_in_use, driver->scales, (size_t)ncomp * sizeof(double));
    partition_order(driver->cells, driver->scales);
    driver->ordered_by_error = true;
}

/* The verdict on fresh sums, given that refinement ended for the reason `status`. */
static singint_status conclude(ir_driver *driver, const double *tolerances, singint_status status) {
    partition_sum_afresh(driver->cells);
    /* A box too narrow to halve has only its own estimate. */
    if (status == SINGINT_ROUNDOFF)
        driver->has_estimate = !overflowed(driver);
    if (driver->has_estimate && assess(driver, tolerances) == SINGINT_SUCCESS)
        status = SINGINT_SUCCESS;
    singint_status reported = report(driver);
    return reported == SINGINT_SUCCESS ? status : reported;
}

singint_status ir_advance(ir_driver *driver, const double *tolerances, int64_t max_evals) {
    for (bool moved = false;; moved = true) {
        if (driver->has_estimate) {
            singint_status verdict = assess(driver, tolerances);
            if (verdict != SINGINT_BUDGET) {
                partition_sum_afresh(driver->cells);
                verdict = assess(driver, tolerances);
            }
            if (verdict != SINGINT_BUDGET)
                return conclude(driver, tolerances, verdict);
            order_by_error(driver);
        }
        singint_status status = moved ? report(driver) : SINGINT_SUCCESS;
        if (status == SINGINT_SUCCESS)
            status = split_cells(driver, max_evals);
        if (status == SINGINT_BUDGET || status == SINGINT_ROUNDOFF)
            return conclude(driver, tolerances, status);
        if (status != SINGINT_SUCCESS)
            return status;
    }
}

singint_status ir_explore(ir_driver *driver, int64_t max_evals) {
    singint_status status = SINGINT_SUCCESS;
    partition_order(driver->cells, NULL);
    driver->ordered_by_error = false;
    while (status == SINGINT_SUCCESS) {
        for (int c = 0; c < driver->run->ncomp; c++)
            driver->excess[c] = INFINITY;
        status = split_cells(driver, max_evals);
    }
    return status == SINGINT_BUDGET || status == SINGINT_ROUNDOFF ? SINGINT_SUCCESS : status;
}

const double *ir_integral(const ir_driver *driver) {
    return totals(driver, TALLY_INTEGRAL);
}

const double *ir_error(const ir_driver *driver) {
    return driver->has_estimate ? totals(driver, TALLY_ERROR) : driver->unbounded;
}

const double *ir_magnitude(const ir_driver *driver) {
    return totals(driver, TALLY_MAGNITUDE);
}

int64_t ir_evals(const ir_driver *driver) {
    return driver->evals;
}

double ir_rough_share(const ir_driver *driver, int component) {
    double error = totals(driver, TALLY_ERROR)[component];
    return error > 0 ? fmin(fmax(totals(driver, TALLY_ROUGH)[component] / error, 0), 1) : 0;
}

void ir_survey(const ir_driver *driver, int component, cell_survey *survey) {
    partition_survey(driver->cells, component, survey);
}
