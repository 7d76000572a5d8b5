"""Gives a Python function arrays where that yields the same values, and otherwise floats."""

from libc.math cimport fmod
from libc.stdint cimport int64_t

from .buffers cimport Batch, data_of, is_finite_at, is_flat, mismatch, part_of, store
from .native cimport SINGINT_MAX_DIMENSIONS
from .nest cimport Nest, enter_nest
from .trampoline cimport Trampoline

import types

import numpy as np

from .._integrand import conditions, first_value
from .._integrand.values import ShapeError, check_arity, marks_singularity
from .integrand import Restart

cdef object BuiltinFunctionType = types.BuiltinFunctionType, FLOAT64 = np.dtype(float)
cdef object empty = np.empty, ufunc = np.ufunc, vectorize = np.vectorize


cdef enum:
    # The first trial of arrays may go to waste. This many points hold a smooth 1-D integral.
    TRIAL_POINTS = 160
    FEW_CHECKS = 2
    FIRST_CHECKS = 16  # np.max([x, y]) and its like can be right at some points of a batch
    # np.linalg.norm([x, y]) < 1 mixes up the points of a batch, and yet is right at most of them.
    # So a function that packs its variables, or whose values are all equal, is checked densely.
    FLAT_CHECKS = 64
    MAX_CHECKS = 768
    LATE_CHECKS = 64  # of those, kept for the rest of the run

cdef double ROUNDING_MISMATCH = 1e-11  # vector and scalar library functions round differently
cdef double GROSS_MISMATCH = 1e-3  # beyond float32 and ill conditioning
cdef double GOLDEN_RATIO = 0.6180339887498949  # its multiples shift the checks from batch to batch


cdef class PythonIntegrand(Trampoline):
    cdef int bind(self, f, tuple args, vectorized) except -1:
        if vectorized is not None and vectorized not in (True, False):
            raise TypeError(f"vectorized must be True, False or None, not {vectorized!r:.80}")
        self.f, self.args, self.nargs = f, args, len(args)
        self.spare = TRIAL_POINTS + MAX_CHECKS
        self.checks_arrays = vectorized is None
        self.arrays_only = bool(vectorized)
        self.mode = UNTRIED if self.checks_arrays or self.arrays_only else POINTS
        if type(f) is ufunc:
            if f.nin != self.ndim + self.nargs:  # a surplus argument would pass for its output
                check_arity(f, self.ndim, self.nargs, self.role)
            self.checks_arrays = False
        elif type(f) is BuiltinFunctionType and f.__module__ in ("math", "cmath"):
            self.mode, self.arrays_only = POINTS, False
        elif type(f) is vectorize and (inner := first_value.scalar_function(f, args)) is not None:
            self.f, self.mode, self.arrays_only = inner, POINTS, False
        return 0

    cdef int evaluate(self, Batch batch) except -1:
        if self.has_begun:
            return self.evaluate_in_mode(batch)
        cdef Nest nest = enter_nest()
        try:
            self.evaluate_first(batch, nest)
        finally:
            self.point_error = self.trial_error = None
            nest.leave()
        self.has_begun = True
        return 0

    cdef int evaluate_first(self, Batch batch, Nest nest) except -1:
        if nest.expects_fault() and batch.npoints > 0:
            self.point_error = self.fault_of_one_point(batch)
            if self.point_error is None:
                nest.forget()
            elif nest.knows(self.point_error):
                raise self.point_error
        try:
            return self.evaluate_in_mode(batch)
        except Exception as error:
            if nest.depth > 1:
                nest.note(error, self.trial_error)
            raise

    cdef object fault_of_one_point(self, Batch batch):
        """What an inner point of the batch raises, unless it may."""
        cdef Batch point = part_of(batch, batch.npoints // 2, 1)
        self.spare -= 1
        error = self.error_of_call(point, self.arrays_only)
        return None if error is None or self.may_raise(error, point) else error

    cdef object error_of_call(self, Batch batch, bint with_arrays):
        raised = None
        try:
            self.call(batch, with_arrays)
        except Exception as error:
            raised = error
        return raised

    cdef int evaluate_in_mode(self, Batch batch) except -1:
        cdef int64_t done = 0
        if self.mode == UNTRIED and batch.npoints > 1:  # one point passes for a scalar
            done = self.try_arrays(part_of(batch, 0, min(batch.npoints, self.trial_size())))
            if self.mode == ARRAYS and not self.treats_points_alike(batch, done):
                self.spare -= done
                self.mode, self.shape_known, done = POINTS, self.shape_declared, 0
        if self.point_error is not None and self.mode != ARRAYS and not self.arrays_only:
            raise self.point_error  # floats have had their turn
        while done < batch.npoints and not self.shape_known and self.mode != ARRAYS:
            self.evaluate_points(part_of(batch, done, 1), self.arrays_only)
            done += 1
        if done == batch.npoints:
            return 0
        batch = part_of(batch, done, batch.npoints - done)
        if self.spread is not None:
            self.evaluate_elsewhere(batch, self.mode == ARRAYS, self.arrays_only)
        elif self.mode == ARRAYS:
            self.evaluate_arrays(batch)
        else:
            self.evaluate_points(batch, self.arrays_only)
        if self.mode == ARRAYS and self.checks_arrays and not self.passes_later_checks(batch):
            self.mode = POINTS
            raise Restart
        return 0

    cdef int64_t trial_size(self) noexcept:
        return max(2, min(<int64_t>TRIAL_POINTS, self.spare // 2))

    cdef int64_t try_arrays(self, Batch batch) except -1:
        """Settles the mode, and returns how many points of the batch got their values."""
        self.spare -= batch.npoints
        try:
            values = self.call_arrays(batch)
        except Exception as error:
            if self.arrays_only and not self.may_raise(error, batch):
                self.explain(error)
                raise
            self.trial_error = None if self.has_begun else error
            self.mode = ARRAYS if self.arrays_only else POINTS  # a real fault shows again there
            values = None
        if values is None:
            return 0
        shape = values.shape
        if not shape or shape[-1] != batch.npoints:
            if shape and self.arrays_only and batch.npoints in shape:
                self.refuse_shape(shape, batch.npoints)
            self.mode = POINTS
            return 0
        self.spare += batch.npoints
        return self.adopt_arrays(values, batch)

    cdef int64_t adopt_arrays(self, values, Batch batch) except -1:
        try:
            self.expect(values.shape[:-1], values.dtype is not FLOAT64 and values.dtype.kind == "c")
            store(values, batch, self.ncomp, self.is_complex)
            if not self.checks_arrays or self.passes_first_checks(batch):
                self.mode = ARRAYS
                return batch.npoints
        except ShapeError:  # what looked like an axis of points belongs to the value
            if not self.checks_arrays:
                raise
        self.mode, self.shape_known = POINTS, self.shape_declared
        return 0

    cdef bint treats_points_alike(self, Batch batch, int64_t done) except -1:
        """Whether the first point has no say in the other values. A call without points tells."""
        if type(self.f) is ufunc:
            return True
        error = self.error_of_call(part_of(batch, 0, 0), True)
        if not isinstance(error, IndexError):
            return error is None or not first_value.guesses_type(error)
        # It looks at some entry, for a purpose that only checks can show.
        if self.checks_arrays and not self.is_suspect:
            self.is_suspect = True
            return self.passes_checks(part_of(batch, 0, done), done, True)
        return True

    cdef bint passes_first_checks(self, Batch batch) except -1:
        self.has_varied = not is_flat(batch)
        self.is_suspect = self.packs_variables(batch)
        if self.is_suspect or not self.has_varied:
            return self.passes_checks(batch, batch.npoints, True)
        return self.passes_checks(batch, FEW_CHECKS if self.ndim == 1 else FIRST_CHECKS, True)

    cdef bint passes_later_checks(self, Batch batch) except -1:
        self.nbatches += 1
        # Not before the second batch: a smooth 1-D integral should not pay for this.
        if self.nbatches == 1 and self.uses_conditions(batch, conditions.ADDS):
            return False
        if self.is_suspect and self.spare > LATE_CHECKS:
            return self.passes_checks(batch, self.spare - LATE_CHECKS, False)
        if not self.has_varied:
            self.has_varied = not is_flat(batch)
            return self.passes_checks(batch, FLAT_CHECKS, False)
        if self.nbatches & (self.nbatches - 1) == 0:  # 1, 2, 4, 8, ...: next to free in a long run
            return self.passes_checks(batch, FEW_CHECKS, False)
        return True

    cdef bint uses_conditions(self, Batch batch, str use) except -1:
        if self.arrays_only or self.spare <= 0:
            return False
        self.count(1)
        self.spare -= 1
        point = [batch.x[k * batch.stride] for k in range(self.ndim)]
        point = point[::-1] if self.innermost_first else point
        args = self.args_for(part_of(batch, 0, 1), False)
        return conditions.use_of_conditions(self.f, point, args) == use

    cdef bint packs_variables(self, Batch batch) except -1:
        """Whether f puts two variables in one array, which fails if their shapes differ."""
        cdef int bit = 1
        while bit < self.ndim:  # any two axes differ in some bit
            # A function that takes only arrays refuses a number for another reason.
            if self.refuses_mixed(batch, bit, 0) and self.refuses_mixed(batch, bit, 2):
                return True
            bit *= 2
        return False

    cdef bint refuses_mixed(self, Batch batch, int bit, int rank) except -1:
        """Calls f with vectors on the axes that have the bit, and that rank on the others."""
        cdef int k
        cdef bint refuses = False
        self.count(1)
        self.spare -= 1
        point = [batch.x[k * batch.stride] for k in range(self.ndim)]
        point = [
            np.array(t, ndmin=1 if k & bit else rank) if k & bit or rank else t
            for k, t in enumerate(point)
        ]
        try:
            self.f(
                *(point[::-1] if self.innermost_first else point),
                *self.args_for(part_of(batch, 0, 1), False),
            )
        except Exception as error:
            refuses = not marks_singularity(error)
        return refuses

    cdef bint passes_checks(self, Batch batch, int64_t count, bint strict) except -1:
        """Checks evenly spaced points, as far as the spare evaluations go."""
        count = min(count, batch.npoints, max(self.spare, <int64_t>strict))
        cdef double offset = fmod((self.nbatches + 1) * GOLDEN_RATIO, 1)
        cdef int64_t check, i
        for check in range(count):
            i = <int64_t>((check + offset) * batch.npoints / count)
            if is_finite_at(batch, i, self.ncomp):
                if not self.passes_check(part_of(batch, i, 1), strict):
                    return False
        return True

    cdef bint passes_check(self, Batch point, bint strict) except -1:
        """Whether a point, evaluated on its own, has the value it had in its batch."""
        cdef double difference = 0
        if not self.arrays_only:
            try:
                difference = self.mismatch_alone(point, False)
            except Exception:
                if not strict:
                    raise
                self.arrays_only = True
            else:
                if difference <= ROUNDING_MISMATCH:
                    return True
                if strict and difference > GROSS_MISMATCH:
                    if not self.uses_conditions(point, conditions.NEGATES):
                        return False
                    self.arrays_only = True
        # Near a singularity, one rounding changes everything. An array of one rounds alike.
        return self.mismatch_alone(point, True) <= ROUNDING_MISMATCH

    cdef double mismatch_alone(self, Batch point, bint as_array) except -1:
        cdef double x[SINGINT_MAX_DIMENSIONS]
        cdef double pair[2]
        cdef int k
        for k in range(self.ndim):
            x[k] = point.x[k * point.stride]
        cdef Batch alone = Batch(1, 1, &x[0], &pair[0], point.elements)
        if self.ncomp > 2:
            room = empty(self.ncomp)
            alone.values = data_of(room)
        self.spare -= 1
        self.evaluate_points(alone, as_array)
        self.singular_error = None
        return mismatch(point, alone, self.ncomp)


cdef PythonIntegrand python_integrand(f, int ndim, tuple args, vectorized, returns, str role):
    cdef PythonIntegrand integrand = PythonIntegrand.__new__(PythonIntegrand)
    integrand.setup(ndim, role, returns)
    integrand.bind(f, args, vectorized)
    return integrand
