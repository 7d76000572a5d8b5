/* The interface of N. Kauer's SINGINT paper, as thin adapters over singint_core.h.
 *
 * The integrators return nothing: singint_last_status tells how a call went. On misuse the result
 * and its error are NaN. */
#ifndef SINGINT_H
#define SINGINT_H

#include "singint_core.h"

/* The least `maxpts`: the rule of degree 13 on a 2-D box and on its halves. More dimensions need
 * more, and singint_ir_checks tells whether a number suffices. */
#define IR_MINPOINTSPERCELL 195

/* The paper's settings, for programs that name them. Workspaces grow as needed, so redefining
 * these changes nothing. singint_options.bins sets the grid. */
#ifndef DCUHRE_WKSPC_SIZE
#define DCUHRE_WKSPC_SIZE 615402
#endif
#ifndef MAXNRSEEDCELLS
#define MAXNRSEEDCELLS 10000
#endif
#ifndef NRBINS
#define NRBINS 100
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* Writes the value at x[0..*ndim) to funvls[0]. *numfun is always 1. */
typedef void Integrand(const int *ndim, const double x[], const int *numfun, double funvls[]);

/* Integrates over the box from a to b until either tolerance is met. If both are zero, it goes as
 * far as the evaluations allow. */
typedef void Integrator(const int ndim, const double a[], const double b[], Integrand *integrand,
                        const double desired_abserr, const double desired_relerr, const int maxpts,
                        double *result, double *abserr);

/* Quasi-Monte Carlo, with at most `maxpts` evaluations. */
SINGINT_API Integrator singint_mc;

/* DCUHRE, for bounded integrands, with at most `maxpts` evaluations. */
SINGINT_API Integrator singint_ir;

/* The recursive algorithm. `maxpts` bounds the sample of one terminal cell, and `desired_relerr`
 * must be zero. */
SINGINT_API Integrator singint_rec;

/* The global algorithm. `maxpts` bounds the evaluations for the bounded part. */
SINGINT_API Integrator singint_cut;

/* Set it to a positive number before singint_cut, which reads it once. */
SINGINT_API extern double singint_cut_parameter;

/* An integrand may end with this call, handing on its own arguments. Under the method `cut` it
 * replaces the values by their bounded or singular part, and marks seeds. The result is the same
 * if it is left out or repeated, and anywhere else it does nothing. */
SINGINT_API void singint_cut_callback(const int *ndim, const double x[], const int *numfun,
                                      double funvls[]);

/* The length of workspace that the classic DCUHRE needs for `maxpts` evaluations, or 0 if
 * singint_ir would refuse these arguments. */
SINGINT_API int64_t singint_ir_checks(const int ndim, const int maxpts);

/* How this thread's latest call of an integrator or of singint_ir_checks ended. */
SINGINT_API singint_status singint_last_status(void);

#ifdef __cplusplus
}
#endif

#endif
