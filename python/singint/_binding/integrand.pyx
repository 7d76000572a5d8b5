"""What the core's batch callback talks to: an integrand, with its kind of value and its count."""

from libc.math cimport hypot
from libc.stdint cimport INT64_MAX, int64_t

from .buffers cimport Batch, coordinates_of, copy_to_array, data_of, part_of, store
from .crew cimport current_crew
from .native cimport SINGINT_MAX_COMPONENTS

from math import prod

import numpy as np

from .._integrand.values import NoComponents, ShapeError, marks_singularity
from .crew import Abandoned

cdef object ascontiguousarray = np.ascontiguousarray, empty = np.empty
cdef object FLOAT64 = np.dtype(float), COMPLEX128 = np.dtype(complex)


class Restart(BaseException):
    """The run began on a wrong assumption about the integrand, which is now put right."""


class Exhausted(BaseException):
    """One more evaluation would exceed max_evals."""


cdef class Integrand:
    cdef int setup(self, int ndim, str role, returns) except -1:
        self.ndim, self.role, self.max_evals = ndim, role, INT64_MAX
        self.crew = current_crew()
        self.shape, self.ncomp, self.is_real_scalar = (), 1, True
        if returns is not None:
            self.set_kind(returns.shape, returns.base.kind == "c")
            self.shape_declared = True
        return 0

    cdef int set_kind(self, tuple shape, bint is_complex) except -1:
        ncomp = prod(shape) * (1 + is_complex)
        if ncomp == 0 and self.is_excused is not None:
            raise NoComponents(shape)
        if not 0 < ncomp <= SINGINT_MAX_COMPONENTS:
            raise ValueError(
                f"a value of {self.role} must hold 1 to {SINGINT_MAX_COMPONENTS} real numbers, "
                f"not {ncomp}"
            )
        self.shape, self.is_complex, self.ncomp, self.shape_known = shape, is_complex, ncomp, True
        self.is_real_scalar = not shape and not is_complex
        return 0

    cdef int expect(self, tuple shape, bint is_complex) except -1:
        """Returns only if such a value fits the buffers of the current run."""
        if shape != self.shape and self.shape_known:
            raise ShapeError(
                f"{self.role} must return values of one shape, but the shape changed from "
                f"{self.shape} to {shape}"
            )
        if shape != self.shape or is_complex > self.is_complex:
            self.set_kind(shape, is_complex or self.is_complex)
            raise Restart
        self.shape_known = True
        return 0

    cdef int check_wanted(self) except -1:
        if self.crew.is_abandoned:
            raise Abandoned
        return 0

    cdef int count(self, int64_t npoints) except -1:
        self.check_wanted()
        if npoints > self.max_evals - self.nfev:
            raise Exhausted
        self.nfev += npoints
        return 0

    cdef int evaluate(self, Batch batch) except -1:
        raise NotImplementedError

    cdef bint may_raise(self, error, Batch batch) except -1:
        """Whether `error` may only mean that some point of the batch has no value."""
        if marks_singularity(error):
            return True
        return self.is_excused is not None and self.is_excused(coordinates_of(batch, self.ndim))

    cdef int apply_weight(self, Batch batch) except -1:
        factors = ascontiguousarray(self.weight(*coordinates_of(batch, self.ndim)), FLOAT64)
        cdef const double *factor = data_of(factors)
        cdef int64_t c, i
        for c in range(self.ncomp):
            for i in range(batch.npoints):
                batch.values[c * batch.stride + i] *= factor[i]
        return 0

    cdef int evaluate_elsewhere(self, Batch batch, bint vectorized, bint arrays_only) except -1:
        self.count(batch.npoints)
        x = coordinates_of(batch, self.ndim)
        cdef int64_t start = 0, n
        returns = np.dtype((COMPLEX128 if self.is_complex else FLOAT64, self.shape))
        for values, error in self.spread(x, returns, vectorized, arrays_only):
            self.expect(self.shape, values is None)
            n = values.shape[-1]
            store(values, part_of(batch, start, n), self.ncomp, self.is_complex)
            start += n
            if error is not None:
                self.singular_error = error
        return 0

    cdef object present(self, const double *numbers):
        if not self.shape:
            return complex(numbers[0], numbers[1]) if self.is_complex else numbers[0]
        array = copy_to_array(numbers, self.ncomp)
        return (array.view(COMPLEX128) if self.is_complex else array).reshape(self.shape)

    cdef object present_error(self, const double *errors):
        if not self.is_complex:
            return self.present(errors)
        return abs(self.present(errors)) if self.shape else hypot(errors[0], errors[1])

    cdef object values_at(self, x):
        """The values at the columns of x, or None if they showed the need for a Restart."""
        x = ascontiguousarray(x, FLOAT64)
        cdef int64_t n = x.shape[1]
        rows = empty((self.ncomp, n))
        try:
            self.evaluate(Batch(n, n, data_of(x), data_of(rows), NULL))
        except Restart:
            return None
        if self.is_complex:
            parts, rows = rows, empty((self.ncomp // 2, n), COMPLEX128)
            rows.real, rows.imag = parts[::2], parts[1::2]
        return rows.reshape((*self.shape, n))
