"""Calls a Python function on a batch: once with arrays, or point by point."""

from cpython.object cimport PyObject, PyObject_CallObject
from cpython.ref cimport Py_INCREF
from cpython.tuple cimport PyTuple_New
from libc.math cimport NAN
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from .buffers cimport Batch, copy_to_array, data_of, is_finite_at, is_shared, part_of, store
from .integrand cimport Integrand

import numpy as np

from .._integrand.values import (
    NotRealError, as_batch, as_numbers, check_arity, explain_indexing,
)
from .integrand import Restart


cdef extern from "Python.h":
    int PyTuple_SetItem(PyObject *, Py_ssize_t, PyObject *) except -1


cdef object ascontiguousarray = np.ascontiguousarray, empty = np.empty, ndarray = np.ndarray
cdef object FLOAT64 = np.dtype(float), INT64 = np.dtype(np.int64)


cdef class Trampoline(Integrand):
    cdef tuple args_for(self, Batch batch, bint with_arrays):
        if batch.elements == NULL or self.varies is None:
            return self.args
        if with_arrays:
            elements = empty(batch.npoints, INT64)
            memcpy(data_of(elements), batch.elements, batch.npoints * sizeof(int64_t))
        cdef list args = list(self.args)
        for k, varies in enumerate(self.varies):
            if varies:
                args[k] = args[k].take(elements) if with_arrays else args[k].item(batch.elements[0])
        return tuple(args)

    cdef object call(self, Batch batch, bint with_arrays):
        """Each call gets its own arrays, which the function may change or keep."""
        self.count(batch.npoints)
        cdef tuple args = self.args_for(batch, with_arrays) if batch.elements else self.args
        cdef tuple arguments = PyTuple_New(self.ndim + self.nargs)
        cdef const double *x
        cdef Py_ssize_t k
        for k in range(self.ndim + self.nargs):
            if k < self.ndim:
                x = batch.x + (self.ndim - 1 - k if self.innermost_first else k) * batch.stride
                argument = copy_to_array(x, batch.npoints) if with_arrays else x[0]
            else:
                argument = args[k - self.ndim]
            Py_INCREF(argument)
            PyTuple_SetItem(<PyObject *>arguments, k, <PyObject *>argument)
        return PyObject_CallObject(self.f, arguments)

    cdef object call_arrays(self, Batch batch):
        value = self.call(batch, True)
        if type(value) is ndarray and value.dtype is FLOAT64:
            return ascontiguousarray(value) if value.ndim else value
        return self.allowed(as_batch(value, batch.npoints, self.role))

    cdef int evaluate_arrays(self, Batch batch) except -1:
        try:
            values = self.call_arrays(batch)
        except Exception as error:
            # A shared batch is split by the core, so that one integral cannot affect another.
            if is_shared(batch) or not self.may_raise(error, batch):
                raise
        else:
            shape = values.shape
            if shape and shape[-1] == batch.npoints:
                self.expect(shape[:-1], values.dtype.kind == "c")
                return store(values, batch, self.ncomp, self.is_complex)
            if shape and shape != self.shape:
                self.refuse_shape(shape, batch.npoints)
        return self.evaluate_points(batch, self.arrays_only)

    cdef object allowed(self, values):
        if self.if_complex is None or values.dtype.kind != "c":
            return values
        if values.imag.any():
            raise NotRealError(self.if_complex)
        return values.real.copy()

    cdef int refuse_shape(self, shape, int64_t npoints) except -1:
        raise ValueError(
            f"{self.role} returned the shape {shape} for {npoints} points; "
            "the last axis must run over the points"
        )

    cdef int evaluate_points(self, Batch batch, bint as_arrays) except -1:
        cdef int64_t c, i = 0
        while i < batch.npoints:
            try:  # entered once, since that costs as much as a cheap call
                while i < batch.npoints:
                    self.evaluate_point(part_of(batch, i, 1), as_arrays)
                    i += 1
            except Restart:
                self.count(batch.npoints - 1 - i)  # as with workers, who get the whole batch
                raise
            except Exception as error:
                if not self.may_raise(error, part_of(batch, i, 1)):
                    self.explain(error)
                    raise
                self.singular_error = error
                for c in range(self.ncomp):
                    batch.values[c * batch.stride + i] = NAN
                i += 1
        return 0

    cdef int evaluate_point(self, Batch point, bint as_array) except -1:
        value = self.call(point, as_array)
        if self.is_real_scalar and (type(value) is float or isinstance(value, (float, int))):
            point.values[0], self.shape_known = value, True
        elif self.is_complex and not self.shape and isinstance(value, (complex, float, int)):
            point.values[0], point.values[point.stride] = value.real, value.imag
            self.shape_known = True
        else:
            array = as_batch(value, 1, self.role) if as_array else as_numbers(value, self.role)
            array = self.allowed(array)
            shape = array.shape
            if as_array and shape[-1:] == (1,):
                shape = shape[:-1]
            self.expect(shape, array.dtype.kind == "c")
            store(array, point, self.ncomp, self.is_complex)
        if self.singular_error is not None and not is_finite_at(point, 0, self.ncomp):
            self.singular_error = None
        return 0

    cdef int explain(self, error) except -1:
        if isinstance(error, TypeError):
            check_arity(self.f, self.ndim, self.nargs, self.role)
            explain_indexing(error, self.nargs)
        return 0
