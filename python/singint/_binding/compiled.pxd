from .buffers cimport Batch
from .integrand cimport Integrand


cdef enum Form:
    # In the order of the signatures in _integrand/compiled.py.
    SCALAR, SCALAR_DATA, VECTOR, VECTOR_DATA, PAPER, POINT, BATCH,
    DOUBLES_2, DOUBLES_3, DOUBLES_4, DOUBLES_5, DOUBLES_6


cdef struct NativeFunction:
    Form form
    void *address
    void *data
    void *integrand  # the CompiledIntegrand that holds this
    const double *args  # a row for each element
    int nargs
    bint innermost_first


cdef int call_native(const NativeFunction *f, int ndim, int ncomp, Batch batch) noexcept nogil


cdef class CompiledIntegrand(Integrand):
    cdef NativeFunction function
    cdef object args
    cdef dict failures  # by element: what the function raised, if that ends the integral

    cdef int set_args(self, tuple args) except -1
    cdef int evaluate(self, Batch batch) except -1
    cdef bint excuses(self, error, Batch points) except -1


cdef object find_pointer(f)
cdef int start_listening() except -1
cdef int stop_listening() except -1
