"""What importing singint loads."""

import subprocess
import sys


def test_importing_and_integrating_need_only_numpy():
    code = "import sys, singint.scipy; singint.scipy.quad(abs, 0, 1); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    heavy = {"scipy", "matplotlib", "tqdm", "distributed", "numba", "cffi", "concurrent.futures"}
    assert not heavy & set(modules)


def test_submodules_load_on_first_use():
    code = """
import sys, singint
assert not {"matplotlib", "singint.plot", "singint.scipy"} & set(sys.modules)
assert singint.plot.record and singint.scipy.quad and singint.oneloop.__all__
assert not hasattr(singint, "plots")
"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_pickled_exceptions_of_earlier_releases_load():
    code = r"""
import pickle
for name in b"_values\nShapeError", b"_foreign\nUnitError", b"_compiled\nSignatureError":
    assert issubclass(pickle.loads(b"csingint." + name + b"\n."), Exception)
"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
