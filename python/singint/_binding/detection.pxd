from libc.stdint cimport int64_t

from .buffers cimport Batch
from .nest cimport Nest
from .trampoline cimport Trampoline


cdef enum Mode:
    UNTRIED, ARRAYS, POINTS


cdef class PythonIntegrand(Trampoline):
    cdef Mode mode
    cdef bint checks_arrays
    cdef int64_t spare  # evaluations left for trials and checks
    cdef int64_t nbatches
    cdef bint has_varied, is_suspect
    cdef bint has_begun
    cdef object point_error  # what a point raised ahead of the trial
    cdef object trial_error  # what the trial of arrays raised, until the first batch is done

    cdef int bind(self, f, tuple args, vectorized) except -1
    cdef int evaluate(self, Batch batch) except -1
    cdef int evaluate_first(self, Batch batch, Nest nest) except -1
    cdef object fault_of_one_point(self, Batch batch)
    cdef object error_of_call(self, Batch batch, bint with_arrays)
    cdef int evaluate_in_mode(self, Batch batch) except -1
    cdef int64_t trial_size(self) noexcept
    cdef int64_t try_arrays(self, Batch batch) except -1
    cdef int64_t adopt_arrays(self, values, Batch batch) except -1
    cdef bint treats_points_alike(self, Batch batch, int64_t done) except -1
    cdef bint passes_first_checks(self, Batch batch) except -1
    cdef bint passes_later_checks(self, Batch batch) except -1
    cdef bint uses_conditions(self, Batch batch, str use) except -1
    cdef bint packs_variables(self, Batch batch) except -1
    cdef bint refuses_mixed(self, Batch batch, int bit, int rank) except -1
    cdef bint passes_checks(self, Batch batch, int64_t count, bint strict) except -1
    cdef bint passes_check(self, Batch point, bint strict) except -1
    cdef double mismatch_alone(self, Batch point, bint as_array) except -1


cdef PythonIntegrand python_integrand(f, int ndim, tuple args, vectorized, returns, str role)
