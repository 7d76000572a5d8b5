/* The one verdict on whether a singularity or a tail can be integrated. */
#ifndef SINGINT_NUMERICS_DIVERGENCE_H
#define SINGINT_NUMERICS_DIVERGENCE_H

typedef enum verdict { CONVERGES, UNDECIDED, DIVERGES } verdict;

/* Judges an integrand that grows like t^-p as t falls to zero, so that the mass below t goes like
 * t^(1 - p). For a tail, t is the inverse of the distance; around a set of codimension c, p is the
 * power over c. The exponent p was measured to within `uncertainty`. NaN is UNDECIDED. */
verdict divergence_verdict(double exponent, double uncertainty);

#endif
