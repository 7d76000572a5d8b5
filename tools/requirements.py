"""Print what an extra of pyproject.toml requires, or with `build` what an editable install does.

pip would rebuild singint itself for every extra that it is asked for.
"""

import re
import sys
import tomllib
from pathlib import Path

PYPROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))


def requirements(extra: str) -> list[str]:
    if extra == "build":
        cmake = "cmake" + PYPROJECT["tool"]["scikit-build"]["cmake"]["version"]
        return [*PYPROJECT["build-system"]["requires"], cmake, "ninja"]
    found = []
    for requirement in PYPROJECT["project"]["optional-dependencies"][extra]:
        if own := re.fullmatch(r"singint\[(.*)\]", requirement):
            found += [inner for name in own[1].split(",") for inner in requirements(name)]
        else:
            found.append(requirement)
    return found


if __name__ == "__main__":
    print(*PYPROJECT["project"]["dependencies"], *requirements(sys.argv[1]))
