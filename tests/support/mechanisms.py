"""Runs integrals on the watched library, a copy that tells which MECHANISM of csrc/ has fired."""

import ctypes
import fcntl
import multiprocessing
import os
import re
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import singint
from tests.problems import cases
from tests.support.programs import ROOT, run

BUILD = ROOT / "build" / "dev"
FOLDER = BUILD / "tests" / "support" / "watch"


def marked():
    """The name of each mechanism, once for every place that marks it."""
    texts = (path.read_text() for path in (ROOT / "csrc").rglob("*.c"))
    pattern = re.compile(r"\bMECHANISM(?:_IF)?\(\s*(\w+),")
    return sorted(name for text in texts for name in pattern.findall(text))


def build():
    tools = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    with (BUILD / "watched.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # the processes of pytest share the folder
        run("cmake", "--build", BUILD, "--target", "watched", PATH=tools)


@contextmanager
def watched_process(without=""):
    """An executor whose one process has the watched library, with a mechanism switched off."""
    build()
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        with mock.patch.dict(os.environ, LD_LIBRARY_PATH=str(FOLDER), SINGINT_WITHOUT=without):
            process.submit(int).result()  # which starts it
        yield process


def integrate(case, **options):
    """Compiled, since the last bits of NumPy's functions depend on the processor."""
    with warnings.catch_warnings(action="ignore", category=singint.IntegrationWarning):
        return singint.integrate(*cases.compiled([case]), case.bounds, **options)


def watch(case, **options):
    """In a watched process: the result, and the names of the mechanisms that fired."""
    result = integrate(case, **options)
    take = ctypes.CDLL("libsingint.so").watch_take
    take.restype = ctypes.c_char_p
    return result, {name.decode() for name in iter(take, None)}
