#include "methods/rec/look.h"

#include <math.h>

#include "base/random.h"

enum { LEAST_SAMPLE = 32 };
/* The errors of rules add up linearly and those of samples in quadrature, so a rule's weighs more.
 */
static const double RULE_WEIGHT = 4;
static const double COMPATIBLE_SIGMAS = 4;
static const double LONE_SPIKE = 1000; /* standard errors of the sample that missed it */
/* Null rules can vanish by accident. Where the nodes span this many mean deviations of the sample,
 * as beside a singularity, that would be grave, so the rule's error counts this many times. */
static const double PEAKED_DEVIATIONS = 12, PEAKED_FACTOR = 32;
/* A curve that clips a cell between its points runs on into this margin, where nodes meet it. It
 * can have taken only a sliver, so only a share of the larger cell's error counts. */
static const double AROUND_MARGIN = 0.1, SLIVER_SHARE = 1.0 / 32;
/* The first sample is biased towards a small error, as it let the cell be final. Yet this share of
 * its error is a floor for that of the second. */
static const double FIRST_SAMPLE_SHARE = 0.5;

int look_sample_size(int ndim) {
    int size = LEAST_SAMPLE;
    while (2 * size <= rule_size(ndim, RULE_DEFAULT) + 1)
        size *= 2;
    return size;
}

cell_list look_list(const run *run) {
    return cell_list_start(run->ndim, run->ncomp * (int64_t)(sizeof(finding) / sizeof(double)));
}

static int rule_points(const estimator *estimator, const cell *cell) {
    return cell->task & (LOOK_ESTIMATE | LOOK_AROUND) ? estimator->rule_points : 0;
}

static int sample_points(const estimator *estimator, const cell *cell) {
    if (cell->task & LOOK_ESTIMATE)
        return estimator->sample_points;
    return cell->task & LOOK_AFRESH ? cell->samples : 0;
}

int64_t look_size(const estimator *estimator, const cell *cell) {
    return rule_points(estimator, cell) + sample_points(estimator, cell);
}

/* Where the rule is applied. */
typedef struct frame {
    double centre[SINGINT_MAX_DIMENSIONS], half_widths[SINGINT_MAX_DIMENSIONS];
    double volume;
} frame;

static void find_frame(const run *run, const cell *cell, frame *frame) {
    double corners[2 * SINGINT_MAX_DIMENSIONS];
    cell_surround(run, cell, cell->task & LOOK_AROUND ? AROUND_MARGIN : 0, corners);
    for (int k = 0; k < run->ndim; k++) {
        frame->half_widths[k] = (corners[run->ndim + k] - corners[k]) / 2;
        frame->centre[k] = corners[k] + frame->half_widths[k];
    }
    frame->volume = cell_volume(run->ndim, corners);
}

void look_place(estimator *estimator, const cell *cell, int64_t first) {
    point_batch *batch = &estimator->batch;
    const int nodes = rule_points(estimator, cell), samples = sample_points(estimator, cell);
    if (nodes) {
        frame frame;
        find_frame(estimator->run, cell, &frame);
        rule_place(estimator->rule, frame.centre, frame.half_widths, batch->size, batch->x + first);
    }
    if (samples) {
        const uint64_t label = 2 + (cell->task & LOOK_AFRESH ? estimator->pass : 0);
        cell_sample(&estimator->sequence, random_start(cell->key, label).state, cell->numbers,
                    samples, batch, first + nodes);
    }
}

static bool is_peaked(value_range nodes, const double *sample, int count, double mean) {
    double deviation = 0;
    for (int i = 0; i < count; i++)
        deviation += fabs(sample[i] - mean) * (1.0 / count);
    return nodes.high - nodes.low > PEAKED_DEVIATIONS * deviation;
}

/* Step 1: the lower error wins if rule and sample are compatible, and else the larger. A spike
 * that only one of them met counts against the other. */
static finding compete(const estimator *estimator, const rule_estimate *rule, const double *values,
                       double volume, const double *peak) {
    const int count = estimator->sample_points;
    const value_range nodes = range_widen(EMPTY_RANGE, values, estimator->rule_points);
    const cell_reading sample = cell_read(values + estimator->rule_points, count, volume);
    const double unsampled = range_excess(sample.range, range_widen(nodes, peak, peak != NULL));
    const double sigma = fmax(sample.sigma, unsampled / count * volume);
    const double rule_reach = rule->error + rule->noise + rule->rounding;
    const bool is_noise = rule->error <= rule->noise;
    const bool is_doubtful = !is_noise && is_peaked(nodes, values + estimator->rule_points, count,
                                                    sample.integral / volume);
    const double bound = (is_doubtful ? PEAKED_FACTOR : 1) * rule->error;
    const double rule_error = is_noise ? 0 : RULE_WEIGHT * bound;
    const double gap = fabs(rule->integral - sample.integral);
    const bool compatible =
        gap <= rule_reach + COMPATIBLE_SIGMAS * sigma &&
        !range_refutes_rule(nodes, range_widen(sample.range, peak, peak != NULL));

    finding found = {.magnitude = sample.magnitude,
                     .rule_integral = rule->integral,
                     .rule_error = rule_reach,
                     .axis = rule->axis};
    found.by_rule = compatible && rule_error < sigma;
    found.looks_smooth = found.by_rule || sigma == 0;
    if (found.by_rule) {
        found.integral = rule->integral;
        found.bound = bound + rule->rounding;
        found.error = rule_error;
    } else {
        found.integral = sample.integral;
        found.sigma = sigma;
        found.error = compatible || sigma == 0 ? sigma : fmax(sigma, rule->error);
        /* The rule's axis is no guide to what it cannot see, nor to a lone spike. */
        if (RULE_WEIGHT * rule->error < sigma || sigma > LONE_SPIKE * sample.sigma)
            found.axis = -1;
    }
    return found;
}

static void confirm_by_sample(const estimator *estimator, const cell *cell, const double *values,
                              double volume, finding *found) {
    const cell_reading sample = cell_read(values, cell->samples, volume);
    const double earlier = found->sigma * estimator->sample_points / cell->samples;
    found->integral = sample.integral;
    found->magnitude = fmax(found->magnitude, sample.magnitude);
    found->sigma = fmax(sample.sigma, FIRST_SAMPLE_SHARE * earlier);
}

void look_read(const estimator *estimator, cell *cell, int64_t first) {
    const run *run = estimator->run;
    const int nodes = rule_points(estimator, cell);
    const double volume = cell_volume(run->ndim, cell->numbers);
    frame frame;
    find_frame(run, cell, &frame);
    for (int c = 0; c < run->ncomp; c++) {
        const double *values = batch_values(&estimator->batch, c) + first;
        finding *found = look_findings(run, cell) + c;
        rule_estimate rule = {0};
        if (nodes)
            rule_reduce(estimator->rule, frame.centre, frame.half_widths, values, &rule);
        if (cell->task & LOOK_ESTIMATE) {
            const double undivided = found->rule_integral;
            *found = compete(estimator, &rule, values, volume,
                             cell->component == c ? &cell->peak : NULL);
            found->undivided = undivided;
        }
        if (cell->task & LOOK_AROUND && found->looks_smooth && rule.error > rule.noise) {
            found->suspicion = SLIVER_SHARE * rule.error * (volume / frame.volume);
            found->axis = rule.axis;
        }
        if (cell->task & LOOK_AFRESH && !found->by_rule)
            confirm_by_sample(estimator, cell, values + nodes, volume, found);
    }
}

void look_compare(const run *run, cell *lower, cell *upper) {
    for (int c = 0; c < run->ncomp; c++) {
        finding *halves[2] = {look_findings(run, lower) + c, look_findings(run, upper) + c};
        const double change =
            halves[0]->rule_integral + halves[1]->rule_integral - halves[0]->undivided;
        const double unexplained = fabs(change) - halves[0]->rule_error - halves[1]->rule_error;
        for (int side = 0; side < 2 && unexplained > 0; side++) {
            if (halves[side]->by_rule) {
                halves[side]->bound += unexplained / 2;
                halves[side]->error += RULE_WEIGHT * unexplained / 2;
            }
        }
    }
}
