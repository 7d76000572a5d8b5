/* The mean of sampled values, with an error that holds even if their variance is infinite.
 *
 * Independent randomisations (replicates) give the spread. Under a heavy tail that is not enough,
 * since most samples fall short of the mean and look calm for the same reason: they missed the
 * spike. So the extreme values are kept too, to tell how much lies beyond them. */
#ifndef SINGINT_TALLY_H
#define SINGINT_TALLY_H

#include <stdbool.h>
#include <stdint.h>

enum { TAIL_RARITY = 16 }; /* at most one value in this many counts as extreme */
/* An integral is said to cancel only if it is below this share of the integral of |f|. */
static const double CANCELLED_RESIDUE = 1e-3;

typedef struct tally tally;

/* Of one component. Equal values give exactly that value, with no error. */
typedef struct tally_estimate {
    double mean;
    double spread;    /* half-width of a 98 % interval; adds in quadrature over independent cells */
    double tail;      /* what may lie beyond the extremes; a bias, so it adds linearly */
    double error;     /* spread + tail */
    double magnitude; /* the mean of the absolute values */
    double range;     /* from where the lower tail begins to where the upper one does */
    double exponent;  /* the extremes grow as count^exponent; from 1 on there is no mean */
    bool resolved;    /* the exponent is surely below 1; otherwise `error` is only a guess */
} tally_estimate;

/* Needs at least 4 replicates. `depth` extremes are kept at each end: 16 suit a small cell, and
 * 128 a whole integral. Returns NULL if there is no memory. */
tally *tally_create(int ncomp, int replicates, int depth);
void tally_destroy(tally *tally);
void tally_reset(tally *tally);

/* Adds finite values to one replicate: component c of the i-th is values[c * stride + i]. */
void tally_add(tally *tally, int replicate, int64_t count, int64_t stride, const double *values);

/* Every replicate must hold the same number of values, at least one. */
tally_estimate tally_read(const tally *tally, int component);

/* Hill's estimate of the `exponent` above, from largest[0] >= ... >= largest[rank] > origin. */
double hill_exponent(const double *largest, int rank, double origin);

#endif
