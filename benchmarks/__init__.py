"""Measures singint beside other integrators. `python -m benchmarks --help` tells how."""

import os
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent
sys.path.append(str(ROOT / "tests"))  # the integrals and their true values are the tests'
os.environ["OPENBLAS_NUM_THREADS"] = "1"  # idle threads of NumPy would spin on the clock
