/* A weighted maximum norm, which turns the components of a value into one score. */
#ifndef SINGINT_QMC_NORM_H
#define SINGINT_QMC_NORM_H

#include "core/run.h"

typedef struct weighted_norm {
    int ncomp;
    bool has_baseline;
    double *baseline; /* a typical value of each component */
    double *scale;    /* large for a component with a tight tolerance; at least 1 */
} weighted_norm;

/* Call norm_free even if this fails. */
singint_status norm_init(weighted_norm *norm, int ncomp);
void norm_free(weighted_norm *norm);

/* Sets the baseline from a batch of values at uniform points. */
void norm_set_baseline(weighted_norm *norm, int64_t count, const double *values);
void norm_set_scale(weighted_norm *norm, const run *run, const double *integral,
                    const double *error);

typedef enum norm_origin { FROM_ZERO, FROM_BASELINE } norm_origin;

/* How far each value of a batch is from the origin. */
void norm_scores(const weighted_norm *norm, norm_origin origin, int64_t count, const double *values,
                 double *scores);

#endif
