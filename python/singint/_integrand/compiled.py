"""Finds the machine code behind a compiled integrand, without importing its library."""

import ctypes
import functools
import re
import sys
from typing import Any

# In the order of Form in _binding/compiled.pxd.
_SIGNATURES = (
    "double (double)",
    "double (double, void *)",
    "double (int, double *)",
    "double (int, double *, void *)",
    "void (int *, double *, int *, double *)",
    "int (int, double *, int, double *, void *)",
    "int (int, int64_t, double *, int, double *, void *)",
    *(f"double ({', '.join(['double'] * count)})" for count in range(2, 7)),
)
_ALIASES = {
    "int32_t": "int",
    "long long": "int64_t",
    "long": f"int{8 * ctypes.sizeof(ctypes.c_long)}_t",
    "const": "",
}
_CTYPES_NAMES: dict[Any, str] = {
    None: "void",
    ctypes.c_void_p: "void *",
    ctypes.c_double: "double",
    ctypes.c_int: "int",
    ctypes.c_int64: "int64_t",
}
_CtypesFunction = ctypes.CFUNCTYPE(None).__base__


class SignatureError(TypeError, ValueError):
    """Callers of SciPy expect the latter."""


def is_from_callback(report: "sys.UnraisableHookArgs") -> bool:
    """numba names itself in place of an object; ctypes and cffi speak of a callback."""
    is_numba = isinstance(report.object, str) and "numba" in report.object.lower()
    return report.exc_value is not None and (is_numba or "callback" in (report.err_msg or ""))


def as_scipy_reads(f: Any) -> Any:
    """Adapt the compiled functions that SciPy takes in spite of their signatures."""
    kind = type(f)
    if _CtypesFunction in kind.__mro__:
        if tuple(f.argtypes or ()) == (ctypes.c_int, ctypes.c_double):  # its old word for double *
            pointer = ctypes.POINTER(ctypes.c_double)
            return ctypes.cast(f, ctypes.CFUNCTYPE(f.restype, ctypes.c_int, pointer))
    elif kind.__name__ == "CFunc":
        try:
            foreign_pointer(f)
        except TypeError:
            return f.__wrapped__
    return f


def foreign_pointer(f: Any) -> tuple[int, int, int] | None:
    """Return the form, address and user data of a ctypes, numba or cffi function, or None."""
    kind = type(f)
    if _CtypesFunction in kind.__mro__:
        address = ctypes.c_void_p.from_buffer(f).value
        return _ctypes_form(f.restype, f.argtypes and tuple(f.argtypes)), _not_null(address), 0
    if kind.__name__ == "CFunc" and hasattr(f, "ctypes"):  # numba.cfunc
        return foreign_pointer(f.ctypes)
    if kind.__module__ == "_cffi_backend":
        ffi = _ffi()
        return form_of(ffi.typeof(f).cname), _not_null(int(ffi.cast("uintptr_t", f))), 0
    return None


@functools.cache
def _ffi() -> Any:
    return sys.modules["_cffi_backend"].FFI()


def _not_null(address: int | None) -> int:
    if not address:
        raise ValueError("the integrand is a null pointer")
    return address


@functools.lru_cache
def _ctypes_form(restype: Any, argtypes: tuple[Any, ...] | None) -> int:
    if argtypes is None:
        raise TypeError("set argtypes and restype on a ctypes integrand, to tell its signature")
    return form_of(f"{_ctypes_name(restype)} ({', '.join(map(_ctypes_name, argtypes))})")


def _ctypes_name(ctype: Any) -> str:
    if ctype in _CTYPES_NAMES:
        return _CTYPES_NAMES[ctype]
    target = getattr(ctype, "_type_", None)
    return f"{_ctypes_name(target)} *" if isinstance(target, type) else str(ctype.__name__)


@functools.lru_cache
def form_of(signature: str) -> int:
    spelling = _canonical(signature)
    # Any pointer serves as the user data.
    for candidate in (spelling, re.sub(r",\w+\*\)$", ",void*)", spelling)):
        for form, known in enumerate(_SIGNATURES):
            if candidate == _canonical(known):
                return form
    raise SignatureError(
        f"a compiled integrand cannot have the signature {signature!r}; "
        f"use one of: {'; '.join(_SIGNATURES)}"
    )


def _canonical(signature: str) -> str:
    for alias, name in _ALIASES.items():
        signature = re.sub(rf"\b{alias}\b", name, signature)
    return signature.replace(" ", "").replace("(*)", "")
