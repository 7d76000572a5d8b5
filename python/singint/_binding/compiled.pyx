"""Calls an integrand that is machine code, without the GIL."""

from cpython.pycapsule cimport (
    PyCapsule_CheckExact, PyCapsule_GetContext, PyCapsule_GetName, PyCapsule_GetPointer
)
from cpython.tuple cimport PyTuple_GetItem
from libc.math cimport NAN
from libc.stdint cimport int64_t
from libc.stdlib cimport free, malloc

from .buffers cimport Batch, data_of
from .integrand cimport Integrand
from .native cimport SINGINT_MAX_DIMENSIONS, singint_batch_fn, singint_point_fn

import sys
import types

import numpy as np

from .._integrand.compiled import foreign_pointer, form_of, is_from_callback
from .._options import real_number

cdef object FunctionType = types.FunctionType, BuiltinFunctionType = types.BuiltinFunctionType
cdef object ufunc = np.ufunc


cdef enum:
    MAX_COMPILED_ARGS = 256  # they share a stack buffer with the point

cdef enum Raised:
    NOTHING, AT_SINGULARITY, FATALLY

cdef struct NativeCall:
    void *integrand
    Batch points  # those of the function's current call
    Raised raised

cdef extern from *:
    "static _Thread_local void *singint_current_call;"
    void *current_call "singint_current_call"

ctypedef double scalar_fn(double) noexcept nogil
ctypedef double scalar_data_fn(double, void *) noexcept nogil
ctypedef double vector_fn(int, double *) noexcept nogil
ctypedef double vector_data_fn(int, double *, void *) noexcept nogil
ctypedef double doubles_2_fn(double, double) noexcept nogil
ctypedef double doubles_3_fn(double, double, double) noexcept nogil
ctypedef double doubles_4_fn(double, double, double, double) noexcept nogil
ctypedef double doubles_5_fn(double, double, double, double, double) noexcept nogil
ctypedef double doubles_6_fn(double, double, double, double, double, double) noexcept nogil
ctypedef void paper_fn(const int *, const double *, const int *, double *) noexcept nogil


cdef int call_native(const NativeFunction *f, int ndim, int ncomp, Batch batch) noexcept nogil:
    """The batch must not be shared."""
    global current_call
    cdef NativeCall call = NativeCall(f.integrand, batch, NOTHING)
    cdef void *outer_call = current_call
    cdef int code
    current_call = &call
    if f.form == BATCH:
        code = (<singint_batch_fn *>f.address)(
            ndim, batch.npoints, batch.x, ncomp, batch.values, f.data
        )
    else:
        code = call_native_points(f, ndim, ncomp, batch, &call)
    current_call = outer_call
    return 1 if call.raised == FATALLY else code


cdef int call_native_points(
    const NativeFunction *f, int ndim, int ncomp, Batch batch, NativeCall *call
) noexcept nogil:
    cdef double x[SINGINT_MAX_DIMENSIONS + MAX_COMPILED_ARGS]
    cdef double single = 0
    cdef double *value = &single if ncomp == 1 else <double *>malloc(ncomp * sizeof(double))
    cdef int k, code = value == NULL
    cdef int64_t i = 0
    cdef const double *args = f.args + (batch.elements[0] * f.nargs if batch.elements else 0)
    call.points.npoints = 1
    while code == 0 and i < batch.npoints:
        for k in range(ndim):
            x[ndim - 1 - k if f.innermost_first else k] = batch.x[k * batch.stride + i]
        for k in range(f.nargs):  # afresh, since the integrand may write to x
            x[ndim + k] = args[k]
        call.points.x = batch.x + i
        code = call_native_point(f, ndim, x, ncomp, value)
        if call.raised == FATALLY:
            break
        if call.raised == AT_SINGULARITY:
            code, call.raised = 0, NOTHING
            for k in range(ncomp):
                value[k] = NAN
        for k in range(ncomp):
            batch.values[k * batch.stride + i] = value[k]
        i += 1
    if ncomp != 1:
        free(value)
    return code


cdef inline int call_native_point(
    const NativeFunction *f, int ndim, double *x, int ncomp, double *value
) noexcept nogil:
    if f.form == VECTOR:
        value[0] = (<vector_fn *>f.address)(ndim + f.nargs, x)
    elif f.form == VECTOR_DATA:
        value[0] = (<vector_data_fn *>f.address)(ndim + f.nargs, x, f.data)
    elif f.form == SCALAR:
        value[0] = (<scalar_fn *>f.address)(x[0])
    elif f.form == SCALAR_DATA:
        value[0] = (<scalar_data_fn *>f.address)(x[0], f.data)
    elif f.form == DOUBLES_2:
        value[0] = (<doubles_2_fn *>f.address)(x[0], x[1])
    elif f.form == DOUBLES_3:
        value[0] = (<doubles_3_fn *>f.address)(x[0], x[1], x[2])
    elif f.form == DOUBLES_4:
        value[0] = (<doubles_4_fn *>f.address)(x[0], x[1], x[2], x[3])
    elif f.form == DOUBLES_5:
        value[0] = (<doubles_5_fn *>f.address)(x[0], x[1], x[2], x[3], x[4])
    elif f.form == DOUBLES_6:
        value[0] = (<doubles_6_fn *>f.address)(x[0], x[1], x[2], x[3], x[4], x[5])
    elif f.form == PAPER:
        (<paper_fn *>f.address)(&ndim, x, &ncomp, value)
    else:
        return (<singint_point_fn *>f.address)(ndim, x, ncomp, value, f.data)
    return 0


cdef class CompiledIntegrand(Integrand):
    def __init__(self, pointer, int ndim, tuple args, returns, bint innermost_first):
        self.setup(ndim, "the integrand", returns)
        self.shape_known = True
        cdef size_t address, data
        self.function.form, address, data = pointer
        self.function.address, self.function.data = <void *>address, <void *>data
        self.function.integrand, self.failures = <void *>self, {}
        cdef int ndoubles = <int>self.function.form - <int>DOUBLES_2 + 2
        cdef bint takes_doubles = self.function.form >= DOUBLES_2
        if takes_doubles and ndoubles != ndim + len(args):
            raise TypeError(
                f"the integrand takes {ndoubles} doubles, but there are {ndim} variables "
                f"and {len(args)} args"
            )
        if self.function.form <= SCALAR_DATA and ndim != 1:
            raise TypeError(f"the integrand takes one double, but bounds has {ndim} variables")
        if (self.function.form <= VECTOR_DATA or takes_doubles) and self.ncomp != 1:
            raise TypeError("a compiled integrand that returns a double has one real component")
        if self.function.form == BATCH and innermost_first and ndim > 1:
            raise TypeError("a compiled batch integrand needs singint.integrate")
        self.function.innermost_first = innermost_first
        if args:
            self.set_args(args)

    cdef int set_args(self, tuple args) except -1:
        if self.function.form < DOUBLES_2 and self.function.form not in (VECTOR, VECTOR_DATA):
            raise TypeError(
                "only the compiled form double f(int n, double *x), or one of several doubles, "
                "takes args"
            )
        if len(args) > MAX_COMPILED_ARGS:
            raise ValueError(f"a compiled integrand takes at most {MAX_COMPILED_ARGS} args")
        self.args = np.array([real_number(arg, "an arg of a compiled integrand") for arg in args])
        self.function.args, self.function.nargs = data_of(self.args), len(args)
        return 0

    cdef int evaluate(self, Batch batch) except -1:
        if self.spread is not None:
            return self.evaluate_elsewhere(batch, True, True)
        self.count(batch.npoints)
        cdef int code
        start_listening()
        with nogil:
            code = call_native(&self.function, self.ndim, self.ncomp, batch)
        stop_listening()
        if self.failures:
            raise self.failures.popitem()[1]
        if code != 0:
            raise RuntimeError(f"the compiled integrand returned the failure code {code}")
        return 0

    cdef bint excuses(self, error, Batch points) except -1:
        """Keeps what the function raised, and tells whether that only marks a singular point."""
        if self.function.form == BATCH:
            error.add_note("That cost a whole batch. With numba, compile with error_model='numpy'.")
        elif isinstance(error, Exception) and self.may_raise(error, points):
            self.singular_error = error
            return True
        self.failures[points.elements[0] if points.elements else 0] = error
        return False


cdef object find_pointer(f):
    """The form, address and user data of a compiled function, or None for any other."""
    if type(f) is FunctionType or type(f) is BuiltinFunctionType or type(f) is ufunc:
        return None
    if isinstance(f, tuple) and type(f).__name__ == "LowLevelCallable":
        f = <object>PyTuple_GetItem(f, 0)
    if not PyCapsule_CheckExact(f):
        return foreign_pointer(f)
    cdef const char *name = PyCapsule_GetName(f)
    form = form_of(name.decode() if name != NULL else "")
    return form, <size_t>PyCapsule_GetPointer(f, name), <size_t>PyCapsule_GetContext(f)


# An exception cannot leave a C callback. numba, ctypes and cffi hand it to sys.unraisablehook and
# return a made-up value. While a compiled integrand is in use, that hook is ours.

cdef int nlisteners = 0
cdef object earlier_hook = None


def catch_swallowed(report):
    cdef NativeCall *call = <NativeCall *>current_call
    if call == NULL or not is_from_callback(report):
        return earlier_hook(report)
    call.raised = FATALLY
    if (<CompiledIntegrand>call.integrand).excuses(report.exc_value, call.points):
        call.raised = AT_SINGULARITY


cdef int start_listening() except -1:
    global nlisteners, earlier_hook
    if nlisteners == 0 and sys.unraisablehook is not catch_swallowed:
        earlier_hook, sys.unraisablehook = sys.unraisablehook, catch_swallowed
    nlisteners += 1
    return 0


cdef int stop_listening() except -1:
    global nlisteners
    nlisteners -= 1
    if nlisteners == 0 and sys.unraisablehook is catch_swallowed:
        sys.unraisablehook = earlier_hook
    return 0
