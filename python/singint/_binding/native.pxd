from libc.stdint cimport int64_t, uint32_t, uint64_t


cdef extern from "singint_core.h" nogil:
    enum:
        SINGINT_MAX_DIMENSIONS
        SINGINT_MAX_COMPONENTS
        SINGINT_MAX_WORKERS
        SINGINT_SUCCESS
        SINGINT_BUDGET
        SINGINT_UNDEFINED
        SINGINT_STOPPED
        SINGINT_INTEGRAND_FAILED
        SINGINT_NULL_POINTER
        SINGINT_BAD_LIMITS
        SINGINT_BAD_BUDGET

    ctypedef int singint_point_fn(int, const double *, int, double *, void *) noexcept
    ctypedef int singint_batch_fn(int, int64_t, const double *, int, double *, void *) noexcept
    ctypedef int singint_limits_fn(
        int, int64_t, const double *, double *, double *, void *
    ) noexcept
    ctypedef int singint_progress_fn(int, const double *, const double *, int64_t, void *) noexcept
    ctypedef int singint_interrupt_fn(void *) noexcept
    ctypedef int singint_cell_fn(int, const double *, const double *, int, void *) noexcept

    ctypedef struct singint_problem:
        int ndim
        int ncomp
        int is_complex
        uint32_t variable_axes
        const double *lower
        const double *upper
        singint_batch_fn *batch
        singint_limits_fn *limits
        void *data

    ctypedef struct singint_options:
        double rtol
        double atol
        int64_t max_evals
        uint64_t seed
        int method
        int workers
        double cut
        int64_t bins
        const double *points
        int64_t npoints
        singint_progress_fn *progress
        singint_interrupt_fn *interrupt
        singint_cell_fn *cell
        void *hook_data
        double resolution
        int principal_value
        double horizon

    ctypedef struct singint_result:
        double *integrals
        double *errors
        double *singular_points
        int64_t singular_capacity
        int64_t nfev
        int64_t nsingular
        int status
        int method
        char *message

    ctypedef int singint_many_batch_fn(
        int, int64_t, const double *, const int64_t *, int, double *, void *
    ) noexcept
    ctypedef int singint_many_limits_fn(
        int, int64_t, const double *, const int64_t *, double *, double *, void *
    ) noexcept
    ctypedef void singint_finished_fn(int64_t, const singint_result *, void *) noexcept

    ctypedef struct singint_many:
        int64_t count
        int ndim
        int ncomp
        int is_complex
        uint32_t variable_axes
        const double *lower
        const double *upper
        singint_many_batch_fn *batch
        singint_many_limits_fn *limits
        singint_finished_fn *finished
        void *data
        int in_flight
        double *integrals
        double *errors
        int *statuses
        int64_t *nfev
        char *message

    void singint_many_init(singint_many *)
    int singint_integrate_many(singint_many *, const singint_options *)
    void singint_problem_init(singint_problem *)
    void singint_options_init(singint_options *)
    void singint_result_init(singint_result *)
    int singint_integrate(const singint_problem *, const singint_options *, singint_result *)
    const char *singint_status_name(int)
    const char *singint_method_name(int)
    const char *singint_version()


cdef extern from "singint.h" nogil:
    void singint_cut_callback(const int *, const double *, const int *, double *)
