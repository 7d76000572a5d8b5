"""Measures singint beside other integrators. `python -m benchmarks --help` tells how."""

import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent
sys.path.append(str(ROOT / "tests"))  # the integrals and their true values are the tests'
