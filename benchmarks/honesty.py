"""How often the errors of `auto` hold in 1-D to 3-D: the figures of docs/methods/locate.md."""

import argparse
import warnings
from statistics import median

import cases
import singint
from families import FAMILIES, draw

from .markdown import power, rounded, row, table

HEADER = [
    "dimensions",
    "rtol",
    "runs",
    "right",
    "failed, and said so",
    "false",
    "covered",
    "median",
]


def study(
    ndim: int, rtol: float, members: list[cases.Case], integrands: list[object]
) -> list[object]:
    right = failed = false = covered = 0
    evaluations = []
    for case, f in zip(members, integrands, strict=True):
        result = singint.integrate(f, case.bounds, rtol=rtol)
        miss, size = abs(result.integral - case.exact), abs(case.exact)
        right += result.success and miss <= rtol * size
        failed += not result.success
        false += result.success and miss > 3 * rtol * size
        covered += miss <= result.error + cases.EXACT_TO * size
        evaluations.append(result.nfev)
    counts = [len(members), right, failed, false, covered]
    return [ndim, power(rtol), *(f"{count:,}" for count in counts), rounded(median(evaluations))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--members", type=int, default=50, help="of each family; a tenth in 3-D")
    parser.add_argument("--first-seed", type=int, default=10_000)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", singint.IntegrationWarning)
    print(table(HEADER, []))
    for ndim in (1, 2, 3):
        count = arguments.members if ndim < 3 else -(-arguments.members // 10)
        names = [name for name in FAMILIES if name.startswith(f"{ndim}d")]
        members = [draw(name, arguments.first_seed + i) for name in names for i in range(count)]
        integrands = cases.compiled(members)
        for rtol in (1e-3, 1e-6, 1e-9)[: 3 if ndim < 3 else 2]:
            print(row(study(ndim, rtol, members, integrands)), flush=True)


if __name__ == "__main__":
    main()
