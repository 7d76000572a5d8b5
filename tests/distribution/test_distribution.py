"""Each way to install works outside the checkout. `make test-packages` builds what these need."""

import re
import shlex
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.support.programs import COMPILERS, ROOT, compile_and_run, config_flags, run

EXAMPLES = [ROOT / "examples" / "singular_line.c", *sorted((ROOT / "examples").glob("*.f90"))]
RELEASED = Path(__file__).parent / "released"
C_LIBRARY = re.compile(r"lib(c|m|mvec|pthread)\.so|ld-linux")


def built(pattern):
    (path,) = (ROOT / "dist").glob(pattern)
    return path


def pip(venv):
    return [sys.executable, "-m", "pip", "--python", venv / "bin" / "python"]


def install(requirement, venv):
    run(sys.executable, "-m", "venv", "--without-pip", venv)
    run(*pip(venv), "install", "--no-compile", requirement, cwd=venv)
    return venv


def check_appendix(venv):
    rows = re.findall(r"(?m)^singint_.*:\n.* \+- ", run(venv / "bin/singint", "appendix", cwd=venv))
    assert len(rows) == 27


@pytest.fixture(scope="module")
def wheel_venv(tmp_path_factory):
    return install(built("*.whl"), tmp_path_factory.mktemp("wheel"))


@pytest.fixture(scope="module", params=["wheel", "cmake"])
def installed(request, tmp_path_factory):
    """The pkg-config folder, and the definition with which CMake finds the package."""
    if request.param == "wheel":
        config = [request.getfixturevalue("wheel_venv") / "bin/singint", "config"]
        pkgconfig_dir, cmake_dir = run(*config, "--pkgconfig-dir", "--cmake-dir").splitlines()
        return Path(pkgconfig_dir), f"-Dsingint_DIR={cmake_dir}"
    prefix = tmp_path_factory.mktemp("prefix")
    run("cmake", "--install", ROOT / "build" / "plain", "--prefix", prefix)
    return next(prefix.rglob("pkgconfig")), f"-DCMAKE_PREFIX_PATH={prefix}"


def test_the_wheel_prints_the_appendix(wheel_venv):
    check_appendix(wheel_venv)


def test_the_sdist_prints_the_appendix(tmp_path):
    check_appendix(install(built("*.tar.gz"), tmp_path))


def test_a_git_url_prints_the_appendix(tmp_path):
    check_appendix(install(f"git+{ROOT.as_uri()}", tmp_path))


def test_the_wheel_is_complete():
    wheel = built("*-cp311-abi3-manylinux_2_28_*.whl")
    names = {Path(name).name for name in zipfile.ZipFile(wheel).namelist()}
    assert names >= {"py.typed", "_core.pyi", "LICENSE", "NOTICE"}
    assert names >= {"singint.h", "singint_core.h", "singint.mod", "singint.f90"}
    modules = {f"{source.stem}.abi3.so" for source in (ROOT / "python").rglob("*.pyx")}
    assert {name for name in names if ".so" in name} == {*modules, "libsingint.so"}


def test_the_wheel_needs_only_the_c_library(wheel_venv):
    library = next(wheel_venv.rglob("libsingint.so"))
    needed = re.findall(r"NEEDED.*\[(.*)\]", run("readelf", "--dynamic", library))
    assert needed
    assert [name for name in needed if not C_LIBRARY.match(name)] == []


def test_the_wheel_names_the_extra_that_a_plot_needs(wheel_venv):
    command = [wheel_venv / "bin/singint", "integrate", "x", "x=0:1", "--plot", "x.png"]
    done = subprocess.run(command, cwd=wheel_venv, capture_output=True, text=True)
    assert done.returncode == 2
    assert "matplotlib" in done.stderr.lower()


@pytest.mark.parametrize("source", EXAMPLES, ids=lambda path: path.name)
def test_linking_through_singint_config(wheel_venv, source, tmp_path):
    assert compile_and_run(source, config_flags([wheel_venv / "bin/singint"]), tmp_path)


@pytest.mark.parametrize("source", EXAMPLES, ids=lambda path: path.name)
def test_linking_through_pkg_config(installed, source, tmp_path):
    flags = run("pkg-config", "--cflags", "--libs", "singint", PKG_CONFIG_PATH=installed[0])
    assert compile_and_run(source, shlex.split(flags), tmp_path)


def test_linking_through_find_package(installed, tmp_path):
    check_consumer(installed[1], tmp_path)


def test_linking_through_fetch_content(tmp_path):
    check_consumer(f"-Dsingint_SOURCE={ROOT}", tmp_path)
    assert "CMAKE_BUILD_TYPE:STRING=\n" in (tmp_path / "CMakeCache.txt").read_text()


def check_consumer(definition, tmp_path):
    run("cmake", "-S", Path(__file__).parent / "consumer", "-B", tmp_path, definition)
    run("cmake", "--build", tmp_path)
    report = run("ctest", "--output-on-failure", cwd=tmp_path)
    assert all(source.name in report for source in EXAMPLES)


def test_the_shipped_fortran_source_replaces_the_module_file(wheel_venv, tmp_path):
    module = next(wheel_venv.rglob("singint.f90"))
    libs = shlex.split(run(wheel_venv / "bin/singint", "config", "--libs"))
    assert compile_and_run(EXAMPLES[-1], libs, tmp_path, [*COMPILERS[".f90"], module])


def libraries(installed):
    return shlex.split(run("pkg-config", "--libs", "singint", PKG_CONFIG_PATH=installed[0]))


def test_a_c_program_of_an_earlier_release_runs(installed, tmp_path):
    flags = [f"-I{RELEASED / 'include'}", *libraries(installed)]
    assert compile_and_run(RELEASED / "caller.c", flags, tmp_path) == "passed\n"
    # The names that such programs ask the loader for; a wheel has no symbolic links.
    name = "libsingint.so" if "site-packages" in installed[0].parts else "libsingint.so.0"
    assert f"[{name}]" in run("readelf", "--dynamic", tmp_path / "program")


def run_fortran_caller(module, installed, folder):
    """Only the .mod file comes from `module`. All of its code comes from the library."""
    run("gfortran", "-fsyntax-only", module, cwd=folder)
    return compile_and_run(RELEASED / "caller.f90", libraries(installed), folder)


@pytest.mark.parametrize(
    "module", sorted(ROOT.glob("fortran/released/*.f90")), ids=lambda path: path.stem
)
def test_a_fortran_program_of_an_earlier_release_runs(installed, module, tmp_path):
    assert run_fortran_caller(module, installed, tmp_path) == "passed\n"


@pytest.mark.parametrize("shift", range(3))
def test_a_fortran_program_runs_whatever_order_gfortran_draws(installed, shift, tmp_path):
    """Each name read before a type changes the draw, as another release of gfortran does."""
    module = tmp_path / "shifted.f90"
    names = "".join(f"integer :: unused{i}\n" for i in range(shift))
    text = (ROOT / "fortran" / "singint.f90").read_text()
    module.write_text(text.replace("    private\n", f"    private\n{names}", 1))
    assert run_fortran_caller(module, installed, tmp_path) == "passed\n"


@pytest.mark.parametrize(
    ("hiding", "package"),
    [
        ("CMAKE_Fortran_COMPILER=NOTFOUND", "fortran"),
        ("CMAKE_FIND_ROOT_PATH_MODE_INCLUDE=ONLY", "gsl"),
    ],
)
def test_a_missing_tool_is_named_with_its_install_line(hiding, package, tmp_path):
    command = [sys.executable, "-m", "pip", "wheel", "--no-build-isolation", "--no-deps", ROOT]
    for definition in (hiding, f"CMAKE_FIND_ROOT_PATH={tmp_path}"):
        command.append(f"--config-settings=cmake.define.{definition}")
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode != 0
    assert re.search(rf"try again:\s+.*(install|-S) .*{package}", done.stdout + done.stderr)
