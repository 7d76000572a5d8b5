#include "sampling/staged.h"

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

singint_status staged_init(staged_sample *sample, run *run) {
    const size_t ncomp = (size_t)run->ncomp;
    *sample = (struct staged_sample){.integral = calloc(4 * ncomp, sizeof(double))};
    if (!sample->integral)
        return SINGINT_NO_MEMORY;
    sample->error = sample->integral + ncomp;
    sample->floor = sample->error + ncomp;
    sample->known_extreme = sample->floor + ncomp;
    return sampler_init(&sample->sampler, run, STAGED_REPLICATES, STAGED_TAIL_DEPTH);
}

void staged_free(staged_sample *sample) {
    sampler_free(&sample->sampler);
    free(sample->integral);
}

void staged_start(staged_sample *sample, uint64_t label) {
    const run *run = sample->sampler.run;
    sampler_start(&sample->sampler, run->lower, run->upper, label);
    sample->stages = 0;
}

int64_t staged_points(const staged_sample *sample) {
    return sample->sampler.count * STAGED_REPLICATES;
}

int64_t staged_least_evals(int ndim) {
    return STAGED_REPLICATES * STAGED_REPLICATES;
}

bool staged_exhausted(const staged_sample *sample) {
    return run_evals_left(sample->sampler.run) < STAGED_REPLICATES;
}

/* More points than the box has numbers see nothing new, so the tail stays what it was then. */
static double clipped_tail(const tally_estimate *estimate, double fill) {
    return estimate->tail * pow(fmax(fill, 1), 1 - fmin(estimate->exponent, 1));
}

/* Returns the mean of |f|, summed over the components. */
static double read_components(staged_sample *sample) {
    const run *run = sample->sampler.run;
    const double points = (double)staged_points(sample), fill = points * box_grain(run);
    const bool reaches_grain = !sample->grain_reached && fill >= GRAIN_FILL;
    struct stage heaviest = {.points = points};
    double magnitude = 0, exponent = 0;
    sample->resolved = true;
    for (int c = 0; c < run->ncomp; c++) {
        const tally_estimate estimate = sampler_read(&sample->sampler, c);
        if (reaches_grain)
            sample->floor[c] = fmax(sample->floor[c], clipped_tail(&estimate, fill));
        sample->integral[c] = estimate.mean;
        sample->error[c] =
            fmax(estimate.error, sample->known_extreme[c] / points) + sample->floor[c];
        sample->resolved &= estimate.resolved;
        magnitude += estimate.magnitude;
        heaviest.range = estimate.exponent > exponent ? estimate.range : heaviest.range;
        exponent = fmax(exponent, estimate.exponent);
    }
    sample->grain_reached |= reaches_grain;
    if (sample->stages < MOST_STAGES)
        sample->history[sample->stages++] = heaviest;
    return magnitude;
}

/* The error falls no faster than 1 / points, which bounds what the budget can still buy. */
static bool cancels(const staged_sample *sample, int c, double tolerance) {
    const run *run = sample->sampler.run;
    const double error = sample->error[c], points = (double)staged_points(sample);
    const double best_error = error * (points / (points + (double)run_evals_left(run)));
    return fabs(sample->integral[c]) <= error &&
           best_error > fmax(tolerance, run->options.rtol * error) &&
           error <= CANCELLED_RESIDUE * sampler_read(&sample->sampler, c).magnitude;
}

static void compare_with_tolerances(staged_sample *sample) {
    const run *run = sample->sampler.run;
    sample->shortfall = 0;
    sample->cancels = sample->resolved;
    sample->at_floor = false;
    for (int c = 0; c < run->ncomp; c++) {
        const double tolerance = run_tolerance(run, sample->integral, c), error = sample->error[c];
        if (error > 0)
            sample->shortfall = fmax(sample->shortfall, error / tolerance);
        if (error <= tolerance)
            continue;
        sample->cancels = sample->cancels && cancels(sample, c, tolerance);
        sample->at_floor |= sample->floor[c] > fmax(tolerance, error / 2);
    }
    sample->cancels &= sample->shortfall > 1;
}

singint_status staged_extend(staged_sample *sample, int64_t points) {
    const singint_status status = sampler_extend(&sample->sampler, points / STAGED_REPLICATES);
    if (status != SINGINT_SUCCESS)
        return status;
    sample->blank = read_components(sample) == 0;
    compare_with_tolerances(sample);
    return SINGINT_SUCCESS;
}

/* The power of the sample's size by which the range grew over the span that ends at `stage`, or
 * NaN. Moves `stage` back to the start of that span. */
static double growth_rate(const staged_sample *sample, int *stage) {
    const struct stage last = sample->history[*stage];
    while (*stage > 0 && sample->history[*stage].points * DIVERGENT_SPAN > last.points)
        --*stage;
    const struct stage first = sample->history[*stage];
    return first.points * DIVERGENT_SPAN > last.points
               ? NAN
               : log(last.range / first.range) / log(last.points / first.points);
}

static bool diverges(const staged_sample *sample) {
    int stage = sample->stages - 1;
    const double late = growth_rate(sample, &stage), early = growth_rate(sample, &stage);
    const double least_rate = (early + late) / 2 - fmax(fabs(late - early), RATE_SCATTER);
    return isfinite(least_rate) && divergence_verdict(least_rate, 0) == DIVERGES;
}

bool staged_believes_blank(const run *run, double points) {
    return points >= fmax(BLANK_POINTS, pow(BLANK_POINTS_PER_AXIS, run->ndim));
}

static singint_status explain_budget(staged_sample *sample) {
    run *run = sample->sampler.run;
    if (sample->stages == 0)
        return SINGINT_BUDGET;
    if (sample->blank)
        return run_fail_blank(run);
    if (sample->resolved)
        return SINGINT_BUDGET;
    if (diverges(sample))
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

static bool believable(const staged_sample *sample) {
    return sample->blank ? staged_believes_blank(sample->sampler.run, (double)staged_points(sample))
                         : sample->resolved;
}

/* Powers of two and the points midway between them. */
static int64_t next_stage(int64_t points) {
    int64_t power = FIRST_POINTS;
    while (power <= points)
        power *= 2;
    return power > FIRST_POINTS && power / 4 * 3 > points ? power / 4 * 3 : power;
}

singint_status staged_advance(staged_sample *sample, int64_t points) {
    run *run = sample->sampler.run;
    while (!staged_exhausted(sample)) {
        const int64_t done = staged_points(sample), wanted = next_stage(done) - done;
        if (done >= points)
            return SINGINT_BUDGET;
        const int64_t left = run_evals_left(run);
        singint_status status = staged_extend(sample, done + (wanted < left ? wanted : left));
        if (status == SINGINT_BUDGET) /* the evaluator spent some on values that were not finite */
            continue;
        if (status == SINGINT_SUCCESS)
            status = run_report(run, sample->integral, sample->error);
        if (status != SINGINT_SUCCESS)
            return status;
        if (believable(sample) && run_converged(run, sample->integral, sample->error))
            return SINGINT_SUCCESS;
        if (sample->cancels)
            return run_fail_cancelled(run);
        if (sample->at_floor)
            return run_fail(run, SINGINT_ROUNDOFF,
                            "Too much of the integral lies closer to a singularity than binary64 "
                            "can resolve; loosen the tolerance.",
                            NULL);
    }
    return explain_budget(sample);
}
