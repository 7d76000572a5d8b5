"""Lists each integral that an earlier commit got right and this checkout does not, that has become
false, or that costs three times as much. Exits with 1 if there is one."""

import argparse
import hashlib
import io
import os
import pickle
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from statistics import geometric_mean
from typing import TypeVar

from tests.support import mechanisms

from .. import ROOT
from ..markdown import row, table
from .outcomes import MANNERS, Outcome, Verdict, run_all
from .trials import SUITES, Trial

CACHE = ROOT / "build" / "compare"
DEARER = 3
HEADER = ["suite", "manner", "runs", "same bits", "right", "false", "evaluations", "losses"]

T = TypeVar("T")


def git(*arguments: str) -> bytes:
    return subprocess.run(["git", *arguments], cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout


def install(commit: str) -> Path:
    folder = CACHE / commit
    if not folder.exists():
        print(f"Building {commit}", file=sys.stderr)
        with tempfile.TemporaryDirectory() as source:
            with tarfile.open(fileobj=io.BytesIO(git("archive", commit))) as archive:
                archive.extractall(source)
            pip = [sys.executable, "-m", "pip", "--disable-pip-version-check", "install", "--quiet"]
            options = ["--no-build-isolation", "--no-deps", "--target", str(folder)]
            subprocess.run([*pip, *options, source], check=True)
    return folder


def cached(key: object, compute: Callable[[], T]) -> T:
    path = CACHE / f"{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}.pickle"
    if not path.exists():
        value = compute()
        CACHE.mkdir(parents=True, exist_ok=True)
        path.write_bytes(pickle.dumps(value))
    return pickle.loads(path.read_bytes())


def run_release(commit: str, trials: list[Trial], manner: str) -> list[Outcome]:
    # Without -S, the editable install would answer for singint whatever the path says.
    path = [install(commit), sysconfig.get_path("platlib"), ROOT]
    done = subprocess.run(
        [sys.executable, "-S", "-c", "from benchmarks.compare.outcomes import main; main()"],
        input=pickle.dumps((trials, manner)),
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, path))},
        check=True,
    )
    return pickle.loads(done.stdout)


def is_loss(before: Outcome, now: Outcome) -> bool:
    is_dearer = before.verdict is Verdict.RIGHT and now.nfev >= DEARER * before.nfev
    return now.verdict < before.verdict or is_dearer


def describe(outcome: Outcome) -> str:
    value = f"{outcome.integral:.12g} ± {outcome.error:.2g}"
    return f"{outcome.verdict.name.lower()}: {value}, {outcome.status}, {outcome.nfev:,}"


def run_checkout(trials: list[Trial], manner: str, without: str | None) -> list[Outcome]:
    if without is None:
        return run_all(trials, manner)
    with mechanisms.watched_process(without) as process:
        return process.submit(run_all, trials, manner).result()


def compare(
    commit: str, suite: str, trials: list[Trial], manner: str, without: str | None
) -> list[str]:
    """Prints a row, and returns the losses."""
    before = cached((commit, trials, manner), lambda: run_release(commit, trials, manner))
    now = run_checkout(trials, manner, without)
    pairs = list(zip(before, now, strict=True))
    losses = [
        f"{trial.name}, {manner}; true {trial.case.exact}\n"
        f"    was {describe(old)}\n    is  {describe(new)}"
        for trial, (old, new) in zip(trials, pairs, strict=True)
        if is_loss(old, new)
    ]
    counts = [Counter(outcome.verdict for outcome in side) for side in (before, now)]
    changes = [f"{counts[0][v]:,} to {counts[1][v]:,}" for v in (Verdict.RIGHT, Verdict.FALSE)]
    same = sum(describe(old) == describe(new) and old.error == new.error for old, new in pairs)
    cost = geometric_mean(max(new.nfev, 1) / max(old.nfev, 1) for old, new in pairs)
    print(row([suite, manner, len(trials), same, *changes, f"× {cost:.3f}", len(losses)]))
    sys.stdout.flush()
    return losses


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.compare", description=__doc__)
    parser.add_argument("revision")
    parser.add_argument("--suites", nargs="+", choices=SUITES, default=list(SUITES))
    parser.add_argument("--manners", nargs="+", choices=MANNERS, default=MANNERS)
    parser.add_argument("--members", type=int, default=40, help="of a 1-D family; fewer above")
    parser.add_argument("--first-seed", type=int, default=20_000)
    parser.add_argument(
        "--without",
        choices=mechanisms.marked(),
        metavar="MECHANISM",
        help="switches it off in the checkout",
    )
    arguments = parser.parse_args()
    commit = git("rev-parse", "--short", f"{arguments.revision}^{{commit}}").decode().strip()
    sources = sorted([*(ROOT / "tests" / "problems").glob("*.py"), ROOT / "tests/data/traps.toml"])
    texts = [path.read_text() for path in (*sources, Path(__file__).with_name("trials.py"))]
    draw = arguments.members, arguments.first_seed

    print(table(HEADER, []))
    losses = []
    for suite in arguments.suites:
        trials = cached((suite, draw, texts), lambda suite=suite: list(SUITES[suite](*draw)))
        for manner in arguments.manners:
            losses += compare(commit, suite, trials, manner, arguments.without)
    print("", *losses, f"{len(losses)} losses against {commit}", sep="\n")
    sys.exit(bool(losses))


main()
