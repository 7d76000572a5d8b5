"""One call of the core. A smooth 1-D integral takes microseconds, so its whole path is here."""

from cpython.exc cimport PyErr_CheckSignals
from libc.float cimport DBL_EPSILON, DBL_MIN
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy

from .adapter cimport adapt
from .buffers cimport Batch, coordinates_of, copy_to_array, data_of, is_mostly_undefined
from .compiled cimport CompiledIntegrand, call_native, start_listening, stop_listening
from .detection cimport POINTS, PythonIntegrand, python_integrand
from .integrand cimport Integrand
from .native cimport (
    SINGINT_BAD_BUDGET, SINGINT_BUDGET, SINGINT_INTEGRAND_FAILED, SINGINT_MAX_DIMENSIONS,
    SINGINT_NULL_POINTER, SINGINT_STOPPED, SINGINT_SUCCESS, SINGINT_UNDEFINED,
    singint_cut_callback, singint_integrate, singint_method_name, singint_options_init,
    singint_problem_init, singint_result_init,
)

import numpy as np

from .. import _bounds, _options
from .._result import Result, Status
from .._integrand.values import NotRealError
from .integrand import Exhausted, Restart

cdef object empty = np.empty, FLOAT64 = np.dtype(float)


cdef enum:
    SINGULAR_CAPACITY = 4096  # enough to draw a curve, or to list a thousand points on a line
    SPARE_SHARE = 8  # trials and checks may take one in this many of max_evals

cdef list METHODS = []
while singint_method_name(len(METHODS)) != NULL:
    METHODS.append(singint_method_name(len(METHODS)).decode())
cdef dict METHOD_NUMBERS = {name: number for number, name in enumerate(METHODS)}
cdef tuple STATUSES = tuple(Status)
cdef list NO_POINTS = [empty((0, ndim)) for ndim in range(SINGINT_MAX_DIMENSIONS + 1)]


cdef double real_number(value, str name) except? -1:
    if type(value) is float or type(value) is int:
        return value
    return _options.real_number(value, name)


cdef class Run:
    """One call of integrate: the core's structs, and what its callbacks need."""

    def __init__(
        self, f, bounds, method, rtol, atol, args, max_evals, points, cut, bins, vectorized,
        returns, rng, resolution, principal_value, horizon=None
    ):
        singint_problem_init(&self.problem)
        singint_options_init(&self.options)
        singint_result_init(&self.result)
        self.problem.lower, self.problem.upper = self.lower, self.upper
        self.problem.data = self.options.hook_data = <void *>self
        self.read_bounds(bounds, vectorized)
        self.integrand = adapt(f, self.problem.ndim, args, vectorized, returns)
        self.read_goal(method, rtol, atol)
        self.read_options(max_evals, points, cut, bins, rng)
        if resolution is not None:
            self.options.resolution = _options.resolution(resolution)
        if principal_value is not False:
            self.options.principal_value = _options.flag(principal_value, "principal_value")
        if horizon is not None:  # to the core, zero is the default
            self.options.horizon = real_number(horizon, "horizon") or DBL_MIN

    def __dealloc__(self):
        free(self.result.integrals)

    cdef int read_bounds(self, bounds, vectorized) except -1:
        if type(bounds) is not tuple and type(bounds) is not list:
            bounds = _options.listed_bounds(bounds)
        if len(bounds) == 2 and not is_pair_like(bounds[0]) and not is_pair_like(bounds[1]):
            bounds = (bounds,)
        if not 0 < len(bounds) <= SINGINT_MAX_DIMENSIONS:
            raise ValueError(
                f"bounds must give 1 to {SINGINT_MAX_DIMENSIONS} dimensions, not {len(bounds)}"
            )
        self.problem.ndim = len(bounds)
        for axis, pair in enumerate(bounds):
            if not is_pair_like(pair) or len(pair) != 2:
                raise _bounds.not_a_pair(bounds, axis)
            low, high = pair
            self.lower[axis] = self.read_limit(low, axis, 0, vectorized)
            self.upper[axis] = self.read_limit(high, axis, 1, vectorized)
        return 0

    cdef double read_limit(self, limit, int axis, int side, vectorized) except? -1:
        if not callable(limit) or not _bounds.is_function(limit):
            if is_pair_like(limit):
                raise _bounds.not_one_limit(limit)
            return real_number(limit, "a limit")
        if axis == 0:
            raise TypeError("the limits of the first, outermost variable must be numbers")
        if self.limits is None:
            self.limits = {}
        role = f"the {'upper' if side else 'lower'} limit in bounds[{axis}]"
        function = python_integrand(
            limit, axis, (), None if vectorized else vectorized, FLOAT64, role
        )
        function.if_complex = f"{role} must be real, but was complex"
        self.limits[axis, side] = function
        self.problem.variable_axes |= 1 << axis
        self.problem.limits = give_limits
        return side

    cdef int read_goal(self, method, rtol, atol) except -1:
        number = METHOD_NUMBERS.get(method) if isinstance(method, str) else None
        if number is None:
            raise ValueError(f"method must be one of {', '.join(METHODS)}, not {method!r}")
        self.options.method = number
        self.options.atol = real_number(atol, "atol")
        if rtol is not None:
            self.options.rtol = real_number(rtol, "rtol")
            if self.options.rtol == 0 and self.options.atol == 0:  # the core's sign for a default
                self.options.rtol = DBL_EPSILON / 2
        return 0

    cdef int read_options(self, max_evals, points, cut, bins, rng) except -1:
        if max_evals is not None:
            self.options.max_evals = _options.positive_count(max_evals, "max_evals")
            self.integrand.max_evals = self.options.max_evals
        if points is not None:
            self.hints = _options.hint_rows(points, self.problem.ndim)
            self.options.points, self.options.npoints = data_of(self.hints), len(self.hints)
        if cut is not None:
            self.options.cut = _options.cut_parameter(cut)
        if bins is not None:
            self.options.bins = _options.positive_count(bins, "bins")
        if rng is not None:
            self.options.seed = _options.seed(rng)
        return 0

    cdef int evaluate_limits(self, int axis, Batch batch, double *lower, double *upper) except -1:
        cdef Integrand limit
        cdef int side
        for side in range(2):
            limit = self.limits.get((axis, side))
            if limit is not None:
                batch.values = upper if side else lower
                limit.evaluate(batch)
                if self.integrand.nfev == 0 and is_mostly_undefined(batch):
                    if isinstance(limit.singular_error, NotRealError):  # not just rounding
                        raise limit.singular_error
        return 0

    def set_hooks(self, on_progress, observer):
        self.on_progress, self.observer = on_progress, observer
        self.options.progress = NULL if on_progress is None else &show_progress
        self.options.cell = NULL if observer is None else &show_cell

    def set_workers(self, int threads, spread):
        self.options.workers, self.integrand.spread = threads, spread

    @property
    def is_compiled(self):
        return isinstance(self.integrand, CompiledIntegrand)

    def solve(self):
        if isinstance(self.integrand, CompiledIntegrand) and self.integrand.spread is None:
            self.options.interrupt = check_signals
            if self.observer is None and self.integrand.weight is None:
                self.native = &(<CompiledIntegrand>self.integrand).function
        if self.native != NULL:
            self.problem.batch = evaluate_native
        else:
            self.problem.batch, self.options.workers = evaluate_batch, 1
        if self.native != NULL and self.limits is None:
            self.attempt()
        else:
            solve_quietly(self)
        return self.outcome()

    cdef int attempt(self) except -1:
        cdef int ncomp = self.integrand.ncomp
        self.problem.ncomp, self.problem.is_complex = ncomp, self.integrand.is_complex
        free(self.result.integrals)
        self.result.integrals = <double *>malloc(
            (2 * ncomp + SINGULAR_CAPACITY * self.problem.ndim) * sizeof(double)
        )
        if self.result.integrals == NULL:
            raise MemoryError
        self.result.errors = self.result.integrals + ncomp
        self.result.singular_points = self.result.errors + ncomp
        self.result.singular_capacity = SINGULAR_CAPACITY
        if self.options.max_evals > 0:
            self.share_budget(True)
        self.call_core()
        if self.result.status == SINGINT_BAD_BUDGET:  # too tight to keep any back
            self.share_budget(False)
            self.call_core()
        return 0

    cdef int call_core(self) except -1:
        if self.native == NULL:
            singint_integrate(&self.problem, &self.options, &self.result)
        else:
            start_listening()
            with nogil:
                singint_integrate(&self.problem, &self.options, &self.result)
            stop_listening()
            self.integrand.nfev += self.result.nfev
            if failures := (<CompiledIntegrand>self.integrand).failures:
                failure = failures.popitem()[1]
                self.error = self.error if self.result.status == SINGINT_STOPPED else failure
        if isinstance(self.error, Exception):
            if self.result.status not in (SINGINT_INTEGRAND_FAILED, SINGINT_STOPPED):
                self.error = None  # it was raised far out, where the integrand has died
        return 0

    cdef void share_budget(self, bint keeps_spare) noexcept:
        """Keeps back from the core what is spent already, and what trials and checks may need."""
        cdef int64_t left = self.integrand.max_evals - self.integrand.nfev
        cdef PythonIntegrand integrand
        if isinstance(self.integrand, PythonIntegrand):
            integrand = <PythonIntegrand>self.integrand
            if integrand.checks_arrays and integrand.mode != POINTS:
                integrand.spare = max(0, min(integrand.spare, keeps_spare * left // SPARE_SHARE))
                left -= integrand.spare
        self.options.max_evals = max(left, 1)

    cdef int attempt_until_settled(self) except -1:
        self.attempt()
        while isinstance(self.error, Restart):
            self.error, self.earlier_nfev = None, self.integrand.nfev
            self.attempt()
        if self.result.status == SINGINT_SUCCESS and not self.integrand.shape_known:
            self.learn_shape_of_zero()
        return 0

    cdef int learn_shape_of_zero(self) except -1:
        """A box without volume needs no evaluation, but its zero has the shape of a value."""
        try:
            self.integrand.values_at(copy_to_array(self.lower, self.problem.ndim)[:, None])
        except Exception:
            pass  # the integrand owes us no value there
        return self.attempt()

    cdef object outcome(self):
        cdef int c, status = self.result.status
        message = self.result.message.decode(errors="replace")
        if status == SINGINT_BAD_BUDGET and self.earlier_nfev > 0:
            for c in range(self.integrand.ncomp):
                self.result.integrals[c], self.result.errors[c] = NAN, INFINITY
            self.error = Exhausted()
        if isinstance(self.error, Exhausted):
            status = SINGINT_BUDGET
            message = "The evaluations ran out before the tolerance was met. Raise max_evals."
        elif self.error is not None or status == SINGINT_UNDEFINED:
            self.raise_what_a_callback_raised()
        if status >= SINGINT_NULL_POINTER:
            raise ValueError(message)
        singular_points = NO_POINTS[self.problem.ndim]
        if self.result.nsingular > 0:
            singular_points = empty((self.result.nsingular, self.problem.ndim))
            memcpy(data_of(singular_points), self.result.singular_points, singular_points.nbytes)
        return Result(
            self.integrand.present(self.result.integrals),
            self.integrand.present_error(self.result.errors),
            STATUSES[status],
            message,
            self.integrand.nfev,
            METHODS[self.result.method],
            singular_points,
        )

    cdef int raise_what_a_callback_raised(self) except -1:
        cdef Integrand function
        error, self.error = self.error, None
        for function in (self.integrand, *(self.limits or {}).values()):
            if error is None:
                error = function.singular_error
            function.singular_error = None
        if error is not None:
            raise error
        return 0


cdef bint is_pair_like(item) except -1:
    if type(item) is tuple or type(item) is list:
        return True
    return type(item) is not int and type(item) is not float and _options.has_length(item)


def _attempt_until_settled(Run run):
    run.attempt_until_settled()


# Infinities and NaN are expected at singular points. As a decorator, errstate costs the least.
cdef object solve_quietly = np.errstate(all="ignore")(_attempt_until_settled)


# The functions that the core calls. An exception is kept on the Run and ends the integration.
# No `except` block may return: Cython's code for that crashes on an exception without a traceback,
# which is what the recursion limit leaves.

cdef int evaluate_native(
    int ndim, int64_t npoints, const double *x, int ncomp, double *values, void *data
) noexcept nogil:
    return call_native((<Run>data).native, ndim, ncomp, Batch(npoints, npoints, x, values, NULL))


cdef int evaluate_batch(
    int ndim, int64_t npoints, const double *x, int ncomp, double *values, void *data
) noexcept with gil:
    cdef Run run = <Run>data
    cdef Batch batch = Batch(npoints, npoints, x, values, NULL)
    # On an infinite range the core asks again, to see whether only far points fail.
    if run.error is not None:
        if not isinstance(run.error, Exception) or not run.integrand.shape_known:
            return 1
    try:
        PyErr_CheckSignals()
        if run.observer is not None:
            run.observer.see_batch(coordinates_of(batch, ndim))
        run.integrand.evaluate(batch)
        if run.integrand.weight is not None:
            run.integrand.apply_weight(batch)
        singint_cut_callback(&ndim, x, &ncomp, values)  # does nothing unless the method is cut
        return 0
    except BaseException as error:
        run.error = error
    return 1


cdef int give_limits(
    int axis, int64_t npoints, const double *x, double *lower, double *upper, void *data
) noexcept with gil:
    cdef Run run = <Run>data
    try:
        run.evaluate_limits(axis, Batch(npoints, npoints, x, NULL, NULL), lower, upper)
        return 0
    except BaseException as error:
        run.error = error
    return 1


cdef int check_signals(void *data) noexcept with gil:
    try:
        (<Run>data).integrand.check_wanted()
        return PyErr_CheckSignals()
    except BaseException as error:
        (<Run>data).error = error
    return 1


cdef int show_progress(
    int _ncomp, const double *integrals, const double *errors, int64_t nfev, void *data
) noexcept with gil:
    cdef Run run = <Run>data
    cdef Integrand integrand = run.integrand
    try:
        nfev = integrand.nfev if run.native == NULL else integrand.nfev + nfev
        if not run.on_progress(integrand.present(integrals), integrand.present_error(errors), nfev):
            return 0
        run.error = None  # a failure far out, which the stop leaves unjudged
        return 1
    except BaseException as error:
        run.error = error
    return 1


cdef int show_cell(
    int ndim, const double *lower, const double *upper, int sampled, void *data
) noexcept with gil:
    cdef Run run = <Run>data
    try:
        run.observer.see_cell(copy_to_array(lower, ndim), copy_to_array(upper, ndim), sampled != 0)
        return 0
    except BaseException as error:
        run.error = error
    return 1
