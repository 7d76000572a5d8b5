"""Runs SciPy's installed tests of scipy.stats with singint.scipy in the place of scipy.integrate.

The module is its own pytest plugin. Its arguments go to pytest, as in `-k pareto`.
"""

import functools
import os
import sys
import tempfile
from pathlib import Path

import pytest
import scipy.integrate
import scipy.stats

import singint.scipy

# The files in which some test integrates.
FILES = [
    "continuous",
    "continuous_basic",
    "discrete_distns",
    "distributions",
    "fit",
    "hypotests",
    "kdeoth",
    "multivariate",
]
# Tests of SciPy's internals, with the reason why they fail here.
KNOWN_FAILURES = {
    "TestNCH::test_nchypergeom_wallenius_naive": "wants quad to miss a peak, which ours finds",
    "TestDistributions::test_logexp_safe": "wants tanhsinh to be off in its last digit",
}

calls = 0


def counted(function):
    @functools.wraps(function)
    def wrapper(*arguments, **options):
        global calls
        calls += 1
        return function(*arguments, **options)

    return wrapper


def swap():
    """Test modules are imported later, and so find ours in scipy.integrate."""
    names = set(singint.scipy.__all__) - {"IntegrationWarning"}
    ours = {id(getattr(scipy.integrate, n)): counted(getattr(singint.scipy, n)) for n in names}
    for name, module in list(sys.modules.items()):
        if name == "scipy.integrate" or name.startswith("scipy.stats"):
            for alias, value in list(vars(module).items()):
                if id(value) in ours:
                    setattr(module, alias, ours[id(value)])


def pytest_collection_modifyitems(items):
    for item in items:
        name = item.nodeid.partition("::")[2]
        if reason := KNOWN_FAILURES.get(name) or KNOWN_FAILURES.get(name.partition("[")[0]):
            item.add_marker(pytest.mark.xfail(reason=reason))


def main(arguments):
    folder = Path(scipy.stats.__file__).parent / "tests"
    files = [str(folder / f"test_{name}.py") for name in FILES]
    swap()
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        Path("pytest.ini").write_text("[pytest]\n")
        options = ["-c", "pytest.ini", "--rootdir", str(folder), "-p", "no:cacheprovider", "-q"]
        return pytest.main([*options, "--tb=short", *files, *arguments], [sys.modules[__name__]])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
