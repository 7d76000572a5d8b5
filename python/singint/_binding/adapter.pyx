"""Makes an Integrand of whatever a user passes, and evaluates it outside a run."""

from .compiled cimport CompiledIntegrand, find_pointer
from .detection cimport ARRAYS, POINTS, PythonIntegrand, python_integrand
from .integrand cimport Integrand
from .trampoline cimport Trampoline

from numpy import errstate

from .. import _options
from .._integrand.values import ForSciPy


cdef Integrand adapt(f, int ndim, args, vectorized, returns):
    if type(args) is not tuple:
        args = tuple(args) if isinstance(args, tuple) else (args,)
    if returns is not None:
        returns = _options.value_type(returns)
    cdef bint innermost_first = type(f) is ForSciPy
    is_excused = if_complex = weight = None
    if innermost_first:
        f, is_excused, if_complex, weight = f.function, f.is_excused, f.if_complex, f.weight
    cdef Integrand integrand
    pointer = find_pointer(f)
    if pointer is not None:
        integrand = CompiledIntegrand(pointer, ndim, args, returns, innermost_first)
    elif callable(f):
        integrand = python_integrand(f, ndim, args, vectorized, returns, "the integrand")
        (<Trampoline>integrand).innermost_first = innermost_first
        (<Trampoline>integrand).if_complex = if_complex
    else:
        raise TypeError(f"the integrand must be a function, not {type(f).__name__}")
    integrand.is_excused, integrand.weight = is_excused, weight
    return integrand


def evaluate(f, x, args=(), returns=None, vectorized=None):
    """The values of any integrand at the columns of x, along a last axis."""
    cdef Integrand integrand = adapt(f, len(x), args, vectorized, returns)
    with errstate(all="ignore"):
        while (values := integrand.values_at(x)) is None:
            pass
    return values


def evaluate_part(f, args, x, returns, bint vectorized, bint arrays_only):
    """A worker's share of a batch, and what a point without a value raised.

    The values are None if they are complex and `returns` is not.
    """
    cdef Integrand integrand = adapt(f, len(x), args, False, returns)
    if isinstance(integrand, PythonIntegrand):
        (<PythonIntegrand>integrand).mode = ARRAYS if vectorized else POINTS
        (<PythonIntegrand>integrand).arrays_only = arrays_only
    with errstate(all="ignore"):
        return integrand.values_at(x), integrand.singular_error
