/* The randomised sequence, and the errors that the tally gives. */
#include <gsl/gsl_qrng.h>
#include <stdlib.h>

#include "check.h"
#include "sampling/sequence.h"
#include "sampling/tally.h"

enum { POINTS = 1024, REPLICATES = 16 };

static void check_equals_gsl(const gsl_qrng_type *type, int ndim, int64_t first_index) {
    sequence sequence;
    CHECK(sequence_init(&sequence, ndim) == SINGINT_SUCCESS);
    gsl_qrng *generator = gsl_qrng_alloc(type, (unsigned)ndim);
    int mismatches = 0;
    for (int64_t i = first_index; i < 70000; i++) {
        double point[SINGINT_MAX_DIMENSIONS];
        gsl_qrng_get(generator, point);
        for (int k = 0; k < ndim; k++)
            mismatches += point[k] != sequence_plain(&sequence, i, k);
    }
    CHECK(mismatches == 0);
    gsl_qrng_free(generator);
}

/* The first two axes put one point in each of 32 x 32 squares, wherever the stretch starts. */
static void check_is_net(const sequence *sequence, int64_t first) {
    static double u[2 * POINTS];
    int hits[32][32] = {0}, wrong = 0;
    sequence_fill(sequence, 7, first, POINTS, POINTS, u);
    for (int i = 0; i < POINTS; i++)
        wrong += hits[(int)(32 * u[i])][(int)(32 * u[POINTS + i])]++;
    CHECK_THAT(wrong == 0, "%d points share a square from %lld on", wrong, (long long)first);
}

static void check_stretches(void) {
    sequence sequence;
    sequence_init(&sequence, 2);
    const int64_t far = INT64_C(1) << 31;
    check_is_net(&sequence, 0);
    check_is_net(&sequence, far - POINTS);
    check_is_net(&sequence, 5 * far);

    double whole[2 * 600], parts[2 * 600], start[2];
    sequence_fill(&sequence, 7, far - 300, 600, 600, whole);
    sequence_fill(&sequence, 7, far - 300, 77, 600, parts);
    sequence_fill(&sequence, 7, far - 223, 523, 600, parts + 77);
    CHECK(memcmp(whole, parts, sizeof whole) == 0);
    sequence_fill(&sequence, 7, 0, 1, 1, start);
    CHECK(start[0] != whole[300]);
}

/* The mean of scale * |t - 0.3|^-power, with t uniform and its level lines oblique. */
static tally_estimate sample_power(tally *tally, const sequence *sequence, uint64_t seed,
                                   double power, double scale) {
    static double u[2 * POINTS];
    tally_reset(tally);
    for (int r = 0; r < REPLICATES; r++) {
        sequence_fill(sequence, seed * REPLICATES + (uint64_t)r, 0, POINTS, POINTS, u);
        for (int i = 0; i < POINTS; i++)
            u[i] = scale * pow(fabs(fmod(u[i] + 0.7 * u[POINTS + i], 1) - 0.3), -power);
        tally_add(tally, r, POINTS, POINTS, u);
    }
    return tally_read(tally, 0);
}

static void check_errors(void) {
    sequence sequence;
    sequence_init(&sequence, 2);
    tally *tally = tally_create(1, REPLICATES, 128);
    for (double power = 0.25; power < 0.8; power += 0.25) {
        const double exact = (pow(0.3, 1 - power) + pow(0.7, 1 - power)) / (1 - power);
        int covered = 0, loose = 0;
        for (uint64_t seed = 0; seed < 100; seed++) {
            const tally_estimate estimate = sample_power(tally, &sequence, seed, power, 1);
            covered += fabs(estimate.mean - exact) <= estimate.error;
            loose += estimate.error > 40 * exact * pow(POINTS * REPLICATES, power - 1);
        }
        CHECK_THAT(covered >= 95 && loose <= 5, "power %g: %d covered, %d loose", power, covered,
                   loose);
    }
    for (uint64_t seed = 0; seed < 20; seed++)
        CHECK(!sample_power(tally, &sequence, seed, 1, 1).resolved);

    const tally_estimate plain = sample_power(tally, &sequence, 0, 0.5, 1);
    const double scales[] = {1e300, -1e-300};
    for (int i = 0; i < 2; i++) {
        const tally_estimate scaled = sample_power(tally, &sequence, 0, 0.5, scales[i]);
        CHECK_CLOSE(scaled.mean / scales[i], plain.mean, 1e-12);
        CHECK_CLOSE(scaled.error / fabs(scales[i]), plain.error, 1e-9);
    }
    const tally_estimate constant = sample_power(tally, &sequence, 0, 0, 0.1);
    CHECK(constant.mean == 0.1 && constant.error == 0 && constant.resolved);
    tally_destroy(tally);
}

int main(void) {
    check_equals_gsl(gsl_qrng_niederreiter_2, 12, 0);
    check_equals_gsl(gsl_qrng_sobol, 15, 1); /* GSL's leaves out the origin */
    check_stretches();
    check_errors();
    return check_status();
}
