#include "numerics/chebyshev.h"

#include <math.h>
#include <pthread.h>
#include <string.h>

#include "base/vector.h"
#include "numerics/numbers.h"

/* Between half the degree and all of it, a kink's coefficients fall to a fifth, and those of a
 * function that one more doubling would resolve fall below this. */
static const double ROUGH_RATIO = 0.03;
/* The error of the mean, in units of the last coefficients. A faint singularity can hide beneath
 * them, so even a smooth panel does not get the usual credit for converging. */
static const double SMOOTH_ERROR = 1.5, ROUGH_ERROR = 6;
static const double FILLED_ERROR = 10; /* likewise, in units of the last quarter of them */
/* The last two coefficients may both be small by chance, so the two before count this much. */
static const double EARLIER_WEIGHT = 0.3;
/* A node more than SPIKE_REACH from the roughest is its rival if it has half this share of its
 * roughness. */
static const double CONFINED_SHARE = 0.6;
enum { SPIKE_REACH = 3, HIGH_PASSES = 3 };
/* A peak between two nodes shows in six fourth differences. Past them, this share may be left. */
enum { LONE_REACH = 5 };
static const double LONE_SHARE = 0.125;
/* A fourth difference amplifies noise by up to the sum of its weights, 1 + 4 + 6 + 4 + 1. */
static const double DIFFERENCE_GAIN = 16;
/* Noise and waves make more than one node in so many nearly as rough as the roughest. */
enum { NODES_PER_RIVAL = 4 };

void chebyshev_build(chebyshev_rule *rule, int degree) {
    const int half = degree / 2, period = 2 * degree;
    double *cosine = rule->cosine;
    for (int j = 0; j <= half; j++) {
        const double value = sin(M_PI * (half - j) / degree);
        cosine[degree - j] = cosine[degree + j] = -value;
        cosine[j] = cosine[j ? period - j : 0] = value;
    }
    const int even_middle = half - half % 2, odd_middle = half - 1 + half % 2;
    const int orders[RULE_SUMS] = {0,          degree,     degree - 2, even_middle,
                                   degree - 1, degree - 3, odd_middle, half - 2};
    double moment[FINE_DEGREE / 2 + 1];
    for (int k = 0; k <= half; k++)
        moment[k] = (k == 0 || k == half ? 0.5 : 1) / (1 - 4 * k * k);
    rule->degree = degree;
    for (int i = 0; i <= half; i++) {
        const double scale = (i == 0 ? 1.0 : 2.0) / degree;
        double weight = 0;
        for (int k = 0, j = 0; k <= half; k++, j += 2 * i - (j + 2 * i < period ? 0 : period))
            weight += moment[k] * cosine[j];
        rule->node[i] = (1 - cosine[i]) / 2;
        rule->node[degree - i] = (1 + cosine[i]) / 2;
        for (int sum = 0; sum < RULE_SUMS; sum++) {
            const double entry = scale * (sum ? cosine[orders[sum] * i % period] : weight);
            rule->row[degree - i][sum] = orders[sum] % 2 ? -entry : entry;
            rule->row[i][sum] = entry;
        }
    }
}

static chebyshev_rule usual_rules[2];

static void build_usual_rules(void) {
    chebyshev_build(&usual_rules[0], COARSE_DEGREE);
    chebyshev_build(&usual_rules[1], FINE_DEGREE);
}

const chebyshev_rule *chebyshev_usual_rule(int degree) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, build_usual_rules);
    return &usual_rules[degree == FINE_DEGREE];
}

typedef double lanes __attribute__((vector_size(LANES * sizeof(double)), aligned(8)));

/* The first four sums are of even order, so their rows are the same from either end. */
__attribute__((always_inline)) static inline void
add_rows_of(const chebyshev_rule *rule, const double *samples, int degree, spectrum *result) {
    const int half = degree / 2;
    const lanes *row = (const lanes *)rule->row;
    lanes even[2] = {samples[half] * row[2 * half]}, odd[2] = {samples[half] * row[2 * half + 1]};
    double mass[2] = {fabs(samples[half]) * rule->row[half][0]};
#pragma GCC unroll 16
    for (int i = 0; i < half; i++) {
        const double left = samples[i], right = samples[degree - i];
        even[i % 2] += (left + right) * row[2 * i];
        odd[i % 2] += left * row[2 * i + 1] + right * row[2 * (degree - i) + 1];
        mass[i % 2] += (fabs(left) + fabs(right)) * rule->row[i][0];
    }
    const lanes first = even[0] + even[1], second = odd[0] + odd[1];
    result->mean = first[0];
    result->mass = mass[0] + mass[1];
    result->last = larger(fabs(first[1]), fabs(second[0]));
    result->before = larger(fabs(first[2]), fabs(second[1]));
    result->middle = larger(fabs(first[3]), larger(fabs(second[2]), fabs(second[3])));
}

VECTORIZED static void add_rows(const chebyshev_rule *rule, const double *samples,
                                spectrum *result) {
    if (rule->degree == FINE_DEGREE)
        add_rows_of(rule, samples, FINE_DEGREE, result);
    else if (rule->degree == COARSE_DEGREE)
        add_rows_of(rule, samples, COARSE_DEGREE, result);
    else
        add_rows_of(rule, samples, rule->degree, result);
}

spectrum chebyshev_analyse(const chebyshev_rule *rule, const double *samples) {
    spectrum result;
    add_rows(rule, samples, &result);
    return result;
}

/* The sums of all orders advance together, so that none waits for its last addition. */
void chebyshev_coefficients(const chebyshev_rule *rule, const double *samples, int first,
                            double *restrict coefficients) {
    const int degree = rule->degree, period = 2 * degree;
    for (int k = first; k <= degree; k++)
        coefficients[k] = (samples[0] + (k % 2 ? -1 : 1) * samples[degree]) / 2;
    for (int i = 1; i < degree; i++)
        for (int k = first, j = i * first % period; k <= degree;
             k++, j += i - (j + i < period ? 0 : period))
            coefficients[k] += samples[i] * rule->cosine[j];
    for (int k = first; k <= degree; k++)
        coefficients[k] = coefficients[k] * (k == 0 || k == degree ? 1 : 2) / degree;
}

double chebyshev_partial_integral(const chebyshev_rule *rule, const double *samples, double share) {
    double c[MAX_NODES + 2] = {0};
    chebyshev_coefficients(rule, samples, 0, c);
    c[0] *= 2;
    const double y = 1 - 2 * share;
    double sum = 0, before = 1, polynomial = y;
    for (int k = 1; k <= rule->degree + 1; k++) {
        const double next = 2 * y * polynomial - before;
        sum += (c[k - 1] - c[k + 1]) / (4 * k) * (1 - polynomial);
        before = polynomial;
        polynomial = next;
    }
    return sum;
}

bool spectrum_is_rough(const spectrum *s) {
    return spectrum_tail(s) > ROUGH_RATIO * s->middle;
}

double spectrum_error(const spectrum *s) {
    if (spectrum_is_rough(s))
        return ROUGH_ERROR * spectrum_tail(s);
    return SMOOTH_ERROR * larger(s->last, EARLIER_WEIGHT * s->before);
}

int chebyshev_find_lone_spike(const chebyshev_rule *rule, const double *samples,
                              const double *noise) {
    const int degree = rule->degree;
    double difference[MAX_NODES];
    difference[0] = difference[1] = difference[degree - 1] = difference[degree] = 0;
    for (int i = 2; i + 2 <= degree; i++)
        difference[i] = (samples[i - 2] + samples[i + 2]) - 4 * (samples[i - 1] + samples[i + 1]) +
                        6 * samples[i];
    int spike = -1;
    for (int i = 3; i + 3 <= degree; i++) {
        const double size = fabs(difference[i]);
        if ((difference[i - 1] > 0) == (difference[i] > 0) ||
            (difference[i + 1] > 0) == (difference[i] > 0) ||
            size <= DIFFERENCE_GAIN * larger(noise[i], larger(noise[i - 1], noise[i + 1])) ||
            (spike >= 0 && size < fabs(difference[spike])))
            continue;
        const double before = i >= LONE_REACH ? fabs(difference[i - LONE_REACH]) : 0,
                     after = i + LONE_REACH <= degree ? fabs(difference[i + LONE_REACH]) : 0;
        spike = larger(before, after) < LONE_SHARE * size ? i : spike;
    }
    return spike;
}

spike chebyshev_find_spike(const chebyshev_rule *rule, const double *samples) {
    /* Differences over the node index, mirrored at the ends, keep only the high coefficients. */
    const int degree = rule->degree;
    double residual[MAX_NODES], padded[MAX_NODES + 2];
    memcpy(residual, samples, (size_t)(degree + 1) * sizeof *samples);
    for (int pass = 0; pass < HIGH_PASSES; pass++) {
        memcpy(padded + 1, residual, (size_t)(degree + 1) * sizeof *samples);
        padded[0] = residual[1];
        padded[degree + 2] = residual[degree - 1];
        for (int i = 0; i <= degree; i++)
            residual[i] = 0.5 * padded[i + 1] - 0.25 * (padded[i] + padded[i + 2]);
    }
    int spike = 0;
    for (int i = 1; i <= degree; i++)
        spike = fabs(residual[i]) > fabs(residual[spike]) ? i : spike;
    int rivals = 0;
    for (int i = 0; i <= degree; i++)
        rivals += (i < spike - SPIKE_REACH || i > spike + SPIKE_REACH) &&
                  fabs(residual[i]) > CONFINED_SHARE / 2 * fabs(residual[spike]);
    return (struct spike){spike, rivals, rivals <= degree / NODES_PER_RIVAL};
}

double chebyshev_interpolate(const chebyshev_rule *rule, const double *samples, double share) {
    double above = 0, below = 0;
    for (int i = 0; i <= rule->degree; i++) {
        if (share == rule->node[i])
            return samples[i];
        /* The weights of the last coefficient are also those of the barycentric formula. */
        const double weight = rule->row[i][1] / (share - rule->node[i]);
        above += weight * samples[i];
        below += weight;
    }
    return above / below;
}

double chebyshev_fill(const chebyshev_rule *rule, const double *samples, int node) {
    double last = 0;
    for (int i = 0; i <= rule->degree; i++)
        last += i == node ? 0 : samples[i] * rule->row[i][1];
    return -last / rule->row[node][1];
}

double chebyshev_filled_error(const chebyshev_rule *rule, const double *samples) {
    const int first = 3 * rule->degree / 4;
    double coefficients[MAX_NODES], largest = 0;
    chebyshev_coefficients(rule, samples, first, coefficients);
    for (int k = first; k <= rule->degree; k++)
        largest = larger(fabs(coefficients[k]), largest);
    return FILLED_ERROR * largest;
}

/* The inner loops run over the nodes, without sums across them, so that they are vectorised. */
VECTORIZED static void resample(const double *restrict node, int count,
                                const double *restrict taken, double *restrict samples) {
    double product[MAX_NODES], shift[MAX_NODES], above[MAX_NODES], below[MAX_NODES];
    for (int i = 0; i < count; i++)
        product[i] = 1;
    for (int k = 0; k < count; k++) {
        const double own = product[k];
        for (int i = 0; i < count; i++)
            product[i] *= 4 * (taken[i] - taken[k]);
        product[k] = own;
    }
    for (int i = 0; i < count; i++) {
        shift[i] = node[i] - taken[i];
        above[i] = 0;
        below[i] = 1 / product[i];
    }
    /* The barycentric formula, as a correction to the nearest sample. */
    for (int j = 0; j < count; j++) {
        const double weight = 1 / product[j], own_above = above[j], own_below = below[j];
        for (int i = 0; i < count; i++) {
            const double term = weight * shift[i] / (node[i] - taken[j]);
            above[i] += term * (samples[j] - samples[i]);
            below[i] += term;
        }
        above[j] = own_above;
        below[j] = own_below;
    }
    for (int i = 0; i < count; i++)
        samples[i] += above[i] / below[i];
}

void chebyshev_resample(const chebyshev_rule *rule, const double *taken, double *samples) {
    resample(rule->node, rule->degree + 1, taken, samples);
}
