#include "sampling/tally.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The normal quantile of a 98 % interval. We promise 95 %, and stopping at the first estimate that
 * looks good enough costs the difference. */
static const double NORMAL_QUANTILE = 2.326;
/* A step can hide from all replicates alike, in a volume of about this many points. */
static const double HIDDEN_POINTS = 2;
static const double MEAN_ROUNDING = 16 * DBL_EPSILON;
/* Standard errors added to the exponent: to size the tail, and to rule out divergence. */
static const double SIZING_MARGIN = 1, RESOLVING_MARGIN = 2.5;
/* Fewer values than this on one side of the mean are too few to judge. */
static const int FEWEST_OUTLIERS = 8;
/* Set so that a pure power law of exponent 3/4 is covered as often as a normal law. */
static const double UNLUCKY_SHORTFALL = 3;
/* Keeps the error of an unresolved tail finite. */
static const double LARGEST_EXPONENT = 0.95;

struct tally {
    int ncomp, replicates, depth;
    int64_t total, *counts;
    double *means;      /* [component][replicate] */
    double *magnitudes; /* [component] */
    double *extremes;   /* [component][values, then their negatives][depth], largest first */
};

tally *tally_create(int ncomp, int replicates, int depth) {
    tally *self = malloc(sizeof *self);
    if (!self)
        return NULL;
    *self = (tally){.ncomp = ncomp, .replicates = replicates, .depth = depth};
    self->counts = malloc((size_t)replicates * sizeof *self->counts);
    self->means = malloc((size_t)ncomp * (size_t)(replicates + 1 + 2 * depth) * sizeof(double));
    if (!self->counts || !self->means) {
        tally_destroy(self);
        return NULL;
    }
    self->magnitudes = self->means + (size_t)ncomp * replicates;
    self->extremes = self->magnitudes + ncomp;
    tally_reset(self);
    return self;
}

void tally_destroy(tally *tally) {
    if (!tally)
        return;
    free(tally->counts);
    free(tally->means);
    free(tally);
}

void tally_reset(tally *tally) {
    const size_t ncomp = (size_t)tally->ncomp;
    tally->total = 0;
    memset(tally->counts, 0, (size_t)tally->replicates * sizeof *tally->counts);
    memset(tally->means, 0, ncomp * (size_t)(tally->replicates + 1) * sizeof(double));
    for (size_t i = 0; i < 2 * ncomp * (size_t)tally->depth; i++)
        tally->extremes[i] = -INFINITY;
}

static inline void keep_if_extreme(double *largest, int depth, double value) {
    int place = depth - 1;
    if (value <= largest[place])
        return;
    for (; place > 0 && largest[place - 1] < value; place--)
        largest[place] = largest[place - 1];
    largest[place] = value;
}

static void blend(double *mean, double newcomer, double share) {
    *mean += newcomer * share - *mean * share;
}

/* Means are kept rather than sums, which could overflow. */
void tally_add(tally *tally, int replicate, int64_t count, int64_t stride, const double *values) {
    if (count == 0)
        return;
    const int depth = tally->depth;
    const double each = 1 / (double)count;
    tally->counts[replicate] += count;
    tally->total += count;
    for (int64_t c = 0; c < tally->ncomp; c++) {
        double *high = tally->extremes + 2 * c * depth, *low = high + depth;
        const double pivot = values[c * stride]; /* a nearly constant sum then keeps its digits */
        double offset = 0, magnitude = 0;
        for (int64_t i = 0; i < count; i++) {
            const double value = values[c * stride + i];
            offset += value * each - pivot * each;
            magnitude += fabs(value * each);
            keep_if_extreme(high, depth, value);
            keep_if_extreme(low, depth, -value);
        }
        blend(&tally->means[c * tally->replicates + replicate], pivot + offset,
              (double)count / (double)tally->counts[replicate]);
        blend(&tally->magnitudes[c], magnitude, (double)count / (double)tally->total);
    }
}

/* The Cornish-Fisher series, good to 1 % from three degrees of freedom on. */
static double student_quantile(int freedom) {
    const double z = NORMAL_QUANTILE, s = z * z, v = freedom;
    const double first = (s + 1) / 4, second = ((5 * s + 16) * s + 3) / 96;
    const double third = (((3 * s + 19) * s + 17) * s - 15) / 384;
    return z * (1 + (first + (second + third / v) / v) / v);
}

static double standard_error(const double *means, int count, double mean) {
    double norm = 0;
    for (int r = 0; r < count; r++)
        norm = hypot(norm, means[r] - mean);
    return norm / sqrt((double)count * (count - 1));
}

double hill_exponent(const double *largest, int rank, double origin) {
    double exponent = rank == 0;
    for (int j = 0; j < rank; j++)
        exponent += (log(largest[j] - origin) - log(largest[rank] - origin)) / rank;
    return exponent;
}

/* Fits a power law to one tail. `reach` is what the sample's largest value
 * should add to the mean. The tail is the mass beyond that value, plus the shortfall of an unlucky
 * sample, whose few largest values are all low. */
static void add_tail(tally_estimate *estimate, const double *largest, int rank, double mean,
                     double total) {
    if (largest[0] - mean <= MEAN_ROUNDING * estimate->magnitude)
        return;
    while (largest[rank] <= mean)
        if (--rank < FEWEST_OUTLIERS)
            estimate->resolved = false;
    const double threshold = largest[rank] - mean;
    const double exponent = hill_exponent(largest, rank, mean);
    const double doubt = exponent / sqrt(fmax(rank, 1));
    const double steep = fmin(exponent + SIZING_MARGIN * doubt, LARGEST_EXPONENT);
    const double reach =
        exponent < 1 ? threshold / total * pow(rank, exponent) : (largest[0] - mean) / total;
    estimate->tail += reach * steep * (1 / (1 - steep) + UNLUCKY_SHORTFALL * steep);
    if (exponent + RESOLVING_MARGIN * doubt >= 1)
        estimate->resolved = false;
    estimate->exponent = fmax(estimate->exponent, exponent);
}

tally_estimate tally_read(const tally *tally, int component) {
    const int replicates = tally->replicates, depth = tally->depth;
    const double *means = tally->means + (size_t)component * replicates;
    const double *high = tally->extremes + (size_t)2 * component * depth, *low = high + depth;
    if (high[0] == -low[0])
        return (tally_estimate){.mean = high[0], .magnitude = fabs(high[0]), .resolved = true};

    tally_estimate estimate = {.magnitude = tally->magnitudes[component], .resolved = true};
    for (int r = 0; r < replicates; r++)
        estimate.mean += means[r] / replicates;
    const double total = (double)tally->total;
    const int rank = (int)fmin(depth - 1, (double)(tally->total / TAIL_RARITY));
    const double scatter =
        student_quantile(replicates - 1) * standard_error(means, replicates, estimate.mean);
    estimate.range = high[rank] + low[rank];
    const double hidden = HIDDEN_POINTS * (high[rank] / total + low[rank] / total);
    estimate.spread = fmax(fmax(scatter, hidden), MEAN_ROUNDING * estimate.magnitude);
    add_tail(&estimate, high, rank, estimate.mean, total);
    add_tail(&estimate, low, rank, -estimate.mean, total);
    estimate.error = estimate.spread + estimate.tail;
    return estimate;
}
