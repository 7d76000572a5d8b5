/* The reentrant interface of singint: describe a problem, choose options, call singint_integrate.
 *
 * Start each struct from its singint_*_init function. A field left at zero takes its default, and
 * `size` tells the library which fields the caller knows, so the structs can grow. The library
 * keeps no state between calls, and never prints, exits or aborts. */
#ifndef SINGINT_CORE_H
#define SINGINT_CORE_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#if defined(__GNUC__)
#define SINGINT_API __attribute__((visibility("default")))
#else
#define SINGINT_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

#define SINGINT_MAX_DIMENSIONS 15
#define SINGINT_MAX_COMPONENTS 100000
#define SINGINT_MAX_WORKERS 1024
#define SINGINT_MESSAGE_SIZE 512
#define SINGINT_MAX_IN_FLIGHT 1024

/* A number is never reused. Below 100 the result holds the best value so far, or NaN if there is
 * none. From 100 on the call was misused: nothing was evaluated and the value is NaN. */
typedef enum singint_status {
    SINGINT_SUCCESS = 0,          /* the tolerance was met */
    SINGINT_BUDGET = 1,           /* the evaluations ran out first */
    SINGINT_ROUNDOFF = 2,         /* rounding, noise or cancellation to zero bars the tolerance */
    SINGINT_DIVERGENT = 3,        /* the integral does not exist; see result.where */
    SINGINT_UNDEFINED = 4,        /* not finite on a region with volume; see result.where */
    SINGINT_STOPPED = 5,          /* a hook asked to stop */
    SINGINT_INTEGRAND_FAILED = 6, /* the integrand or the limits function returned nonzero */
    SINGINT_NO_MEMORY = 7,

    SINGINT_NULL_POINTER = 100,
    SINGINT_BAD_STRUCT = 101, /* not set up by its init function */
    SINGINT_BAD_DIMENSION = 102,
    SINGINT_BAD_COMPONENTS = 103,
    SINGINT_BAD_LIMITS = 104,
    SINGINT_BAD_TOLERANCE = 105,
    SINGINT_BAD_BUDGET = 106,
    SINGINT_BAD_CUT = 107,
    SINGINT_BAD_OPTION = 108
} singint_status;

typedef enum singint_method {
    SINGINT_AUTO = 0,
    SINGINT_LOCATE = 1,
    SINGINT_CUT = 2,
    SINGINT_REC = 3,
    SINGINT_IR = 4,
    SINGINT_MC = 5,
    SINGINT_QMC = 6,  /* quasi-Monte Carlo with adaptive importance sampling */
    SINGINT_CROSS = 7 /* tensor cross interpolation, with its residual sampled */
} singint_method;

/* Every callback returns 0 to go on. With several workers the integrand, and nothing else, is
 * called from several threads at once. */

/* Fills values[0..ncomp) for the point x[0..ndim). */
typedef int singint_point_fn(int ndim, const double *x, int ncomp, double *values, void *data);

/* Coordinate k of point i is x[k * npoints + i]; component c goes to values[c * npoints + i]. */
typedef int singint_batch_fn(int ndim, int64_t npoints, const double *x, int ncomp, double *values,
                             void *data);

/* Gives the limits of `axis` for a batch whose earlier coordinates are in x, laid out as above.
 * lower[i] and upper[i] arrive holding the problem's constant limits; overwrite those that vary. */
typedef int singint_limits_fn(int axis, int64_t npoints, const double *x, double *lower,
                              double *upper, void *data);

/* Sees the current integral and error of each component. */
typedef int singint_progress_fn(int ncomp, const double *integrals, const double *errors,
                                int64_t nfev, void *data);

/* Asked some twenty times a second whether to stop, even in the middle of a batch. */
typedef int singint_interrupt_fn(void *data);

/* Sees each final cell of `rec`, and each cell in which `cut` sampled a nonzero singular part.
 * `sampled` is 1 if the value of the cell came from sampling, and 0 if from a rule. */
typedef int singint_cell_fn(int ndim, const double *lower, const double *upper, int sampled,
                            void *data);

typedef struct singint_problem {
    size_t size;
    int ndim;
    int ncomp;               /* real numbers in a value; default 1 */
    int is_complex;          /* components pair up as (re, im) and are judged by their modulus */
    uint32_t variable_axes;  /* bit k is set if `limits` gives the limits of axis k >= 1 */
    const double *lower;     /* ndim limits, outermost first; may be infinite or reversed */
    const double *upper;     /* likewise */
    singint_point_fn *point; /* give either `point` or `batch` */
    singint_batch_fn *batch;
    singint_limits_fn *limits;
    void *data; /* passed to the three functions above */
} singint_problem;

typedef struct singint_options {
    size_t size;
    /* Done when error <= max(atol, rtol |integral|). If both are zero, rtol is 1e-8 in 1-D, 1e-6
     * in 2-D, 1e-4 in 3-D, and 1e-3 above or for a sampling method. */
    double rtol;
    double atol;
    int64_t max_evals; /* never exceeded; the default is finite and grows with ndim */
    uint64_t seed;
    int method;   /* a singint_method */
    int workers;  /* threads, or -1 for one per core; never changes the result */
    double cut;   /* the cut parameter of `cut`; by default from a pilot sample */
    int64_t bins; /* grid resolution of `cut` along each axis */
    /* Hints: npoints rows of ndim coordinates where something happens. NaN stands for any. */
    const double *points;
    int64_t npoints;
    singint_progress_fn *progress;
    singint_interrupt_fn *interrupt;
    singint_cell_fn *cell;
    void *hook_data; /* passed to the three hooks above */
    /* For auto and locate: the narrowest feature that is sure to be sampled, as a share of the
     * range, or in 1-D of the distance on an infinite one. By default 1/128, 1/14 on an infinite
     * range, and 1/8 in more dimensions. */
    double resolution;
    int principal_value; /* if not zero, auto and locate take Cauchy's across simple poles */
} singint_options;

typedef struct singint_result {
    size_t size;
    /* Optional room that the caller provides. */
    double *integrals;       /* ncomp numbers */
    double *errors;          /* ncomp numbers; a complex value has the hypotenuse of its two */
    double *singular_points; /* singular_capacity rows of ndim coordinates */
    int64_t singular_capacity;
    /* Filled by singint_integrate. */
    double integral; /* of the first component */
    double error;
    int64_t nfev;
    int64_t nsingular;                    /* rows written: an even selection if more were found */
    int status;                           /* a singint_status */
    int method;                           /* the singint_method that gave the value */
    double where[SINGINT_MAX_DIMENSIONS]; /* the place that the message names, or NaN */
    char message[SINGINT_MESSAGE_SIZE];
} singint_result;

/* As singint_batch_fn and singint_limits_fn, but point i belongs to the integral elements[i]. */
typedef int singint_many_batch_fn(int ndim, int64_t npoints, const double *x,
                                  const int64_t *elements, int ncomp, double *values, void *data);
typedef int singint_many_limits_fn(int axis, int64_t npoints, const double *x,
                                   const int64_t *elements, double *lower, double *upper,
                                   void *data);

/* Sees the result of one integral, with its message. They end in no fixed order. */
typedef void singint_finished_fn(int64_t element, const singint_result *result, void *data);

/* Integrals of one function that differ in their limits or parameters. With several workers, all
 * three callbacks are called from several threads at once. */
typedef struct singint_many {
    size_t size;
    int64_t count;
    int ndim; /* this and the next three are as in singint_problem */
    int ncomp;
    int is_complex;
    uint32_t variable_axes;
    const double *lower; /* count rows of ndim limits */
    const double *upper;
    /* If a batch fails, each integral in it is asked about alone, and ends only if that fails. */
    singint_many_batch_fn *batch;
    singint_many_limits_fn *limits;
    singint_finished_fn *finished; /* optional */
    void *data;                    /* passed to the three functions above */
    /* The integrals that share batches on each thread; never changes a result. By default 64 in
     * 1-D, 16 in 2-D and 1 above. 1 is fastest for an integrand that gains nothing from large
     * batches. */
    int in_flight;
    /* Room that the caller provides. */
    double *integrals; /* count rows of ncomp numbers */
    double *errors;
    int *statuses;                      /* optional, count numbers */
    int64_t *nfev;                      /* likewise */
    char message[SINGINT_MESSAGE_SIZE]; /* for the status that the call returns, or empty */
} singint_many;

static inline void singint_problem_init(singint_problem *problem) {
    memset(problem, 0, sizeof *problem);
    problem->size = sizeof *problem;
}

static inline void singint_options_init(singint_options *options) {
    memset(options, 0, sizeof *options);
    options->size = sizeof *options;
}

static inline void singint_result_init(singint_result *result) {
    memset(result, 0, sizeof *result);
    result->size = sizeof *result;
}

static inline void singint_many_init(singint_many *many) {
    memset(many, 0, sizeof *many);
    many->size = sizeof *many;
}

/* Integrates, and returns result->status. `options` may be NULL. */
SINGINT_API singint_status singint_integrate(const singint_problem *problem,
                                             const singint_options *options,
                                             singint_result *result);

/* Integrates each element as singint_integrate would, with its own tolerance and budget. Returns
 * the status of the first that failed, or of a misuse. Of the hooks, only `interrupt` is called. */
SINGINT_API singint_status singint_integrate_many(singint_many *many,
                                                  const singint_options *options);

/* The lower-case name of a status, such as "budget", or NULL if there is no such status. */
SINGINT_API const char *singint_status_name(int status);

/* The name of a method, such as "locate", or NULL if there is no such method. */
SINGINT_API const char *singint_method_name(int method);

/* The release, such as "0.2.0". */
SINGINT_API const char *singint_version(void);

#ifdef __cplusplus
}
#endif

#endif
