"""Tables, and numbers rounded for them."""

from collections.abc import Iterable, Sequence


def row(cells: Sequence[object]) -> str:
    return f"| {' | '.join(map(str, cells))} |"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join(map(row, [header, ["---"] * len(header), *rows]))


def rounded(number: float, digits: int = 2) -> str:
    return f"{float(f'{number:.{digits}g}'):,.10g}"


def power(number: float) -> str:
    return f"{number:.0e}".replace("e-0", "e-")


def duration(seconds: float) -> str:
    unit, name = next(
        ((u, n) for u, n in [(1, "s"), (1e-3, "ms"), (1e-6, "µs")] if seconds >= u), (1e-9, "ns")
    )
    return f"{rounded(seconds / unit)} {name}"
