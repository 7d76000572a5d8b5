#include "methods/qmc/search/norm.h"

#include <math.h>
#include <stdlib.h>

#include "numerics/quantile.h"

enum { BASELINE_SAMPLE = 63 };

singint_status norm_init(weighted_norm *norm, int ncomp) {
    *norm = (struct weighted_norm){.ncomp = ncomp,
                                   .baseline = calloc(2 * (size_t)ncomp, sizeof(double))};
    if (!norm->baseline)
        return SINGINT_NO_MEMORY;
    norm->scale = norm->baseline + ncomp;
    for (int c = 0; c < ncomp; c++)
        norm->scale[c] = 1;
    return SINGINT_SUCCESS;
}

void norm_free(weighted_norm *norm) {
    free(norm->baseline);
}

/* The median, since one spike can carry the mean far from every other value. */
void norm_set_baseline(weighted_norm *norm, int64_t count, const double *values) {
    const int size = count < BASELINE_SAMPLE ? (int)count : BASELINE_SAMPLE;
    for (int c = 0; c < norm->ncomp; c++) {
        double sample[BASELINE_SAMPLE];
        memcpy(sample, values + c * count, (size_t)size * sizeof *sample);
        norm->baseline[c] = quantile(sample, size, 0.5);
    }
    norm->has_baseline = true;
}

void norm_set_scale(weighted_norm *norm, const run *run, const double *integral,
                    const double *error) {
    double loosest = 0;
    for (int c = 0; c < norm->ncomp; c++) {
        /* A component that is zero within its error must not claim all the attention. */
        norm->scale[c] = fmax(run_tolerance(run, integral, c), run->options.rtol * error[c]);
        loosest = fmax(loosest, norm->scale[c]);
    }
    for (int c = 0; c < norm->ncomp; c++) {
        const double ratio = loosest / norm->scale[c];
        norm->scale[c] = isfinite(ratio) ? ratio : 1;
    }
}

void norm_scores(const weighted_norm *norm, norm_origin origin, int64_t count, const double *values,
                 double *scores) {
    memset(scores, 0, (size_t)count * sizeof *scores);
    for (int c = 0; c < norm->ncomp; c++) {
        const double base = origin == FROM_BASELINE ? norm->baseline[c] : 0, scale = norm->scale[c];
        for (int64_t i = 0; i < count; i++) {
            const double distance = scale * fabs(values[c * count + i] - base);
            scores[i] = distance > scores[i] ? distance : scores[i];
        }
    }
}
