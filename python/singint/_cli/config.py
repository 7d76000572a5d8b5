"""`singint config`: how to link the library that lies inside the package."""

import argparse
import shlex
from pathlib import Path

from .. import _core


def run(words: list[str]) -> int:
    # Not this file's folder: an editable install keeps the built files apart from the sources.
    package = Path(_core.__file__).parent
    lib = package / "lib"
    flags = {
        "--cflags": ([f"-I{package / 'include'}"], "compiler flags, for C, C++ and Fortran"),
        "--libs": ([f"-L{lib}", f"-Wl,-rpath,{lib}", "-lsingint", "-lm"], "linker flags"),
    }
    folders = {
        "--cmake-dir": (lib / "cmake" / "singint", "the value for CMake's singint_DIR"),
        "--pkgconfig-dir": (lib / "pkgconfig", "the folder for PKG_CONFIG_PATH"),
    }
    parser = argparse.ArgumentParser(
        prog="singint config", description="Print what a C or Fortran build needs to use singint."
    )
    for option, (_, meaning) in (flags | folders).items():
        parser.add_argument(option, dest="asked", action="append_const", const=option, help=meaning)
    asked = parser.parse_args(words).asked
    if not asked:
        parser.error("give at least one option")
    if line := [flag for option in asked if option in flags for flag in flags[option][0]]:
        print(shlex.join(line))
    for option in asked:
        if option in folders:
            print(folders[option][0])
    return 0
