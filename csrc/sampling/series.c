#include "sampling/series.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "numerics/divergence.h"

/* The first stage: a part with a thousandth of the volume is then rarely missed. */
static const int64_t FIRST_POINTS = 8192;
/* Nothing but zeros is believed after this many points in all, and this many along each axis. */
static const double BLANK_POINTS = 1 << 20, BLANK_POINTS_PER_AXIS = 100;
/* Extremes that outpace the sample, over two spans of this much growth, mean divergence. Their rate
 * is a statistic, good to the second figure at best. */
static const double DIVERGENT_SPAN = 16, RATE_SCATTER = 0.1;
/* From this many points per representable number on, rounding starts to clip the tail. */
static const double GRAIN_FILL = 1.0 / 16;

singint_status series_init(series *series, run *run) {
    const size_t ncomp = (size_t)run->ncomp;
    *series = (struct series){.integral = calloc(4 * ncomp, sizeof(double))};
    if (!series->integral)
        return SINGINT_NO_MEMORY;
    series->error = series->integral + ncomp;
    series->floor = series->error + ncomp;
    series->known_extreme = series->floor + ncomp;
    return sampler_init(&series->sampler, run, SERIES_REPLICATES, SERIES_TAIL_DEPTH);
}

void series_free(series *series) {
    sampler_free(&series->sampler);
    free(series->integral);
}

void series_start(series *series, uint64_t label) {
    const run *run = series->sampler.run;
    sampler_start(&series->sampler, run->lower, run->upper, label);
    series->stages = 0;
}

int64_t series_points(const series *series) {
    return series->sampler.count * SERIES_REPLICATES;
}

int64_t series_least_evals(int ndim) {
    return SERIES_REPLICATES * SERIES_REPLICATES;
}

bool series_exhausted(const series *series) {
    return run_evals_left(series->sampler.run) < SERIES_REPLICATES;
}

double series_grain(const run *run) {
    double grain = DBL_EPSILON;
    for (int k = 0; k < run->ndim; k++) {
        const double largest = fmax(fabs(run->lower[k]), fabs(run->upper[k]));
        grain = fmax(grain, DBL_EPSILON * largest / (run->upper[k] - run->lower[k]));
    }
    return grain;
}

/* More points than the box has numbers see nothing new, so the tail stays what it was then. */
static double clipped_tail(const tally_estimate *estimate, double fill) {
    return estimate->tail * pow(fmax(fill, 1), 1 - fmin(estimate->exponent, 1));
}

/* Returns the mean of |f|, summed over the components. */
static double read_components(series *series) {
    const run *run = series->sampler.run;
    const double points = (double)series_points(series), fill = points * series_grain(run);
    const bool reaches_grain = !series->grain_reached && fill >= GRAIN_FILL;
    struct series_stage heaviest = {.points = points};
    double magnitude = 0, exponent = 0;
    series->resolved = true;
    for (int c = 0; c < run->ncomp; c++) {
        const tally_estimate estimate = sampler_read(&series->sampler, c);
        if (reaches_grain)
            series->floor[c] = fmax(series->floor[c], clipped_tail(&estimate, fill));
        series->integral[c] = estimate.mean;
        series->error[c] =
            fmax(estimate.error, series->known_extreme[c] / points) + series->floor[c];
        series->resolved &= estimate.resolved;
        magnitude += estimate.magnitude;
        heaviest.range = estimate.exponent > exponent ? estimate.range : heaviest.range;
        exponent = fmax(exponent, estimate.exponent);
    }
    series->grain_reached |= reaches_grain;
    if (series->stages < SERIES_STAGES)
        series->history[series->stages++] = heaviest;
    return magnitude;
}

/* The error falls no faster than 1 / points, which bounds what the budget can still buy. */
static bool cancels(const series *series, int c, double tolerance) {
    const run *run = series->sampler.run;
    const double error = series->error[c], points = (double)series_points(series);
    const double best_error = error * (points / (points + (double)run_evals_left(run)));
    return fabs(series->integral[c]) <= error &&
           best_error > fmax(tolerance, run->options.rtol * error) &&
           error <= CANCELLED_RESIDUE * sampler_read(&series->sampler, c).magnitude;
}

static void compare_with_tolerances(series *series) {
    const run *run = series->sampler.run;
    series->shortfall = 0;
    series->cancels = series->resolved;
    series->at_floor = false;
    for (int c = 0; c < run->ncomp; c++) {
        const double tolerance = run_tolerance(run, series->integral, c), error = series->error[c];
        if (error > 0)
            series->shortfall = fmax(series->shortfall, error / tolerance);
        if (error <= tolerance)
            continue;
        series->cancels = series->cancels && cancels(series, c, tolerance);
        series->at_floor |= series->floor[c] > fmax(tolerance, error / 2);
    }
    series->cancels &= series->shortfall > 1;
}

singint_status series_sample(series *series, int64_t points) {
    const singint_status status = sampler_extend(&series->sampler, points / SERIES_REPLICATES);
    if (status != SINGINT_SUCCESS)
        return status;
    series->blank = read_components(series) == 0;
    compare_with_tolerances(series);
    return SINGINT_SUCCESS;
}

/* The power of the sample's size by which the range grew over the span that ends at `stage`, or
 * NaN. Moves `stage` back to the start of that span. */
static double growth_rate(const series *series, int *stage) {
    const struct series_stage last = series->history[*stage];
    while (*stage > 0 && series->history[*stage].points * DIVERGENT_SPAN > last.points)
        --*stage;
    const struct series_stage first = series->history[*stage];
    return first.points * DIVERGENT_SPAN > last.points
               ? NAN
               : log(last.range / first.range) / log(last.points / first.points);
}

static bool diverges(const series *series) {
    int stage = series->stages - 1;
    const double late = growth_rate(series, &stage), early = growth_rate(series, &stage);
    const double least_rate = (early + late) / 2 - fmax(fabs(late - early), RATE_SCATTER);
    return isfinite(least_rate) && divergence_verdict(least_rate, 0) == DIVERGES;
}

bool series_believes_blank(const run *run, double points) {
    return points >= fmax(BLANK_POINTS, pow(BLANK_POINTS_PER_AXIS, run->ndim));
}

static singint_status explain_budget(series *series) {
    run *run = series->sampler.run;
    if (series->stages == 0)
        return SINGINT_BUDGET;
    if (series->blank)
        return run_fail_blank(run);
    if (series->resolved)
        return SINGINT_BUDGET;
    if (diverges(series))
        return run_fail(run, SINGINT_DIVERGENT,
                        "The largest values grow faster than the sample, so the integral seems to "
                        "diverge.",
                        NULL);
    return run_fail(
        run, SINGINT_BUDGET,
        "A few huge values rule the sample, so even the error is uncertain: the "
        "integrand has a narrow peak, or a singularity that may be too strong to integrate.",
        NULL);
}

static bool believable(const series *series) {
    return series->blank ? series_believes_blank(series->sampler.run, (double)series_points(series))
                         : series->resolved;
}

/* Powers of two and the points midway between them. */
static int64_t next_stage(int64_t points) {
    int64_t power = FIRST_POINTS;
    while (power <= points)
        power *= 2;
    return power > FIRST_POINTS && power / 4 * 3 > points ? power / 4 * 3 : power;
}

singint_status series_advance(series *series, int64_t points) {
    run *run = series->sampler.run;
    while (!series_exhausted(series)) {
        const int64_t done = series_points(series), wanted = next_stage(done) - done;
        if (done >= points)
            return SINGINT_BUDGET;
        const int64_t left = run_evals_left(run);
        singint_status status = series_sample(series, done + (wanted < left ? wanted : left));
        if (status == SINGINT_BUDGET) /* the evaluator spent some on values that were not finite */
            continue;
        if (status == SINGINT_SUCCESS)
            status = run_report(run, series->integral, series->error);
        if (status != SINGINT_SUCCESS)
            return status;
        if (believable(series) && run_converged(run, series->integral, series->error))
            return SINGINT_SUCCESS;
        if (series->cancels)
            return run_fail_cancelled(run);
        if (series->at_floor)
            return run_fail(run, SINGINT_ROUNDOFF,
                            "Too much of the integral lies closer to a singularity than binary64 "
                            "can resolve; loosen the tolerance.",
                            NULL);
    }
    return explain_budget(series);
}
