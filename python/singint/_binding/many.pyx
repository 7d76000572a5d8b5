"""A stretch of the integrals of integrate_many, in one call of the core."""

from libc.stdint cimport INT64_MAX, int64_t
from libc.string cimport strcmp

from .buffers cimport Batch, data_of, is_shared
from .compiled cimport CompiledIntegrand, call_native, start_listening, stop_listening
from .integrand cimport Integrand
from .native cimport (
    SINGINT_BAD_LIMITS, SINGINT_INTEGRAND_FAILED, SINGINT_NULL_POINTER, SINGINT_UNDEFINED,
    singint_integrate_many, singint_many, singint_many_init, singint_result,
)
from .run cimport Run, check_signals
from .trampoline cimport Trampoline

import sys

import numpy as np

from .. import _options
from .integrand import Restart


SUCCESS_MESSAGE = Run(abs, (0, 0), "auto", None, 0, (), *[None] * 8, False).solve().message
cdef bytes SUCCESS_BYTES = SUCCESS_MESSAGE.encode()
cdef const char *USUAL_SUCCESS = SUCCESS_BYTES


cdef class ManyRun(Run):
    """It is set up as a Run with any constant limits, and then given those of the elements."""

    cdef singint_many many
    cdef dict messages  # by element, where that is not the usual one of a success
    cdef dict raised  # by element, until it has ended
    cdef object first_raised
    cdef int64_t first_raiser

    def vary_args(self, tuple args, tuple varies, int64_t count):
        cdef CompiledIntegrand compiled
        if self.is_compiled and args:
            compiled = self.integrand
            compiled.args = np.ascontiguousarray(_options.real_columns(args, count, "an arg"))
            compiled.function.args = data_of(compiled.args)
        elif args:
            (<Trampoline>self.integrand).args, (<Trampoline>self.integrand).varies = args, varies

    def solve_all(self, lower, upper):
        """Returns the integrals, errors, statuses, nfev and messages, and the first exception."""
        singint_many_init(&self.many)
        self.many.count, self.many.ndim = lower.shape
        self.many.lower, self.many.upper = data_of(lower), data_of(upper)
        self.many.variable_axes, self.many.limits = self.problem.variable_axes, give_many_limits
        self.many.batch, self.many.finished = evaluate_many, note_result
        self.many.data = <void *>self
        self.options.interrupt = check_many_signals
        self.integrand.max_evals = INT64_MAX  # the core keeps each budget
        if self.is_compiled:
            self.native = &(<CompiledIntegrand>self.integrand).function
            self.many.batch, self.many.in_flight = evaluate_many_natively, 1
        with np.errstate(all="ignore"):
            while (outcome := self.attempt_all()) is None:
                pass
        return outcome

    cdef object attempt_all(self):
        """Returns None after a Restart."""
        cdef Integrand integrand = self.integrand
        count, shape, is_complex = self.many.count, integrand.shape, integrand.is_complex
        integrals, errors = np.empty((2, count, integrand.ncomp))
        statuses, nfev = np.empty(count, np.intc), np.empty(count, np.int64)
        self.many.ncomp, self.many.is_complex = integrand.ncomp, is_complex
        self.many.integrals, self.many.errors = data_of(integrals), data_of(errors)
        self.many.statuses, self.many.nfev = <int *>data_of(statuses), <int64_t *>data_of(nfev)
        self.messages, self.raised, self.first_raised = {}, {}, None
        cdef int status
        if self.native == NULL:
            status = singint_integrate_many(&self.many, &self.options)
        else:
            start_listening()
            with nogil:
                status = singint_integrate_many(&self.many, &self.options)
            stop_listening()
        error, self.error = self.error, None
        if isinstance(error, Restart):
            return None
        if error is not None:
            raise error
        if status >= SINGINT_NULL_POINTER and not self.messages:
            raise ValueError(self.many.message.decode(errors="replace"))
        statuses[statuses == SINGINT_BAD_LIMITS] = SINGINT_UNDEFINED
        if is_complex:
            integrals = integrals.view(complex)
            errors = np.hypot(errors[:, ::2], errors[:, 1::2])
        shape = (count, *shape)
        return (
            integrals.reshape(shape), errors.reshape(shape), statuses, nfev, self.messages,
            self.first_raised,
        )

    cdef void note_error(self, error, Batch batch) noexcept:
        """An ordinary exception ends only its element, and any other the whole call."""
        if not isinstance(error, Exception):
            self.error = error
        elif not is_shared(batch):
            self.raised[batch.elements[0]] = error

    cdef int note_message(self, int64_t element, const singint_result *result) except -1:
        message = result.message.decode(errors="replace")
        error = self.raised.pop(element, None)
        if error is not None and result.status == SINGINT_INTEGRAND_FAILED:
            message = f"{type(error).__name__}: {error}"
            if self.first_raised is None or element < self.first_raiser:
                self.first_raised, self.first_raiser = error, element
        self.messages[element] = sys.intern(message)
        return 0


cdef int evaluate_many_natively(
    int ndim, int64_t npoints, const double *x, const int64_t *elements, int ncomp, double *values,
    void *data
) noexcept nogil:
    cdef Batch batch = Batch(npoints, npoints, x, values, elements)
    cdef int code = call_native((<Run>data).native, ndim, ncomp, batch)
    if code != 0:
        note_native_failure(data, batch)
    return code


cdef void note_native_failure(void *data, Batch batch) noexcept with gil:
    """Apart from its caller, where one Python variable would take the GIL on every batch."""
    error = (<CompiledIntegrand>(<Run>data).integrand).failures.pop(batch.elements[0], None)
    if error is not None:
        (<ManyRun>data).note_error(error, batch)


cdef int evaluate_many(
    int _ndim, int64_t npoints, const double *x, const int64_t *elements, int _ncomp,
    double *values, void *data
) noexcept with gil:
    cdef Batch batch = Batch(npoints, npoints, x, values, elements)
    if (<ManyRun>data).error is not None:
        return 1
    try:
        return (<ManyRun>data).integrand.evaluate(batch)
    except BaseException as error:
        (<ManyRun>data).note_error(error, batch)
    return 1


cdef int give_many_limits(
    int axis, int64_t npoints, const double *x, const int64_t *elements, double *lower,
    double *upper, void *data
) noexcept with gil:
    cdef Batch batch = Batch(npoints, npoints, x, NULL, elements)
    try:
        return (<ManyRun>data).evaluate_limits(axis, batch, lower, upper)
    except BaseException as error:
        (<ManyRun>data).note_error(error, batch)
    return 1


cdef int check_many_signals(void *data) noexcept with gil:
    return (<Run>data).error is not None or check_signals(data)


cdef void note_result(int64_t element, const singint_result *result, void *data) noexcept nogil:
    if strcmp(result.message, USUAL_SUCCESS) != 0:
        note_unusual_result(element, result, data)


cdef void note_unusual_result(
    int64_t element, const singint_result *result, void *data
) noexcept with gil:
    try:
        if (<ManyRun>data).error is None:
            (<ManyRun>data).note_message(element, result)
    except BaseException as error:
        (<ManyRun>data).error = error
