"""`singint integrate`: integrates a typed formula."""

import argparse
import json
import math
import sys
import textwrap
import warnings
from pathlib import Path
from typing import Any

from .._formula import ELEMENTARY, NAME, SPECIAL, Definitions, parse, parse_definitions, parse_point
from .._integrate import solve
from .._result import IntegrationWarning, Result

_EXAMPLES = """examples:
  singint integrate "ln|x - y|" x=0:1 y=0:x --rtol 1e-9
  singint integrate "exp(-a*x) / (x - 1)" x=0..oo a=2 --principal-value

exit status: 0 if the tolerance was met, 1 if not, 2 for misuse"""


def run(words: list[str]) -> int:
    parser = _parser()
    asked = parser.parse_intermixed_args(_shield_minus_signs(words))
    try:
        result = _integrate(asked)
    except BrokenPipeError:
        raise
    except (ValueError, ImportError, OSError) as error:
        parser.exit(2, f"{parser.prog}: error: {error}\n")
    return 0 if result.success else 1


def _integrate(asked: argparse.Namespace) -> Result:
    defined = parse_definitions(asked.ranges)
    ranges = defined.ranges
    formula = parse(asked.formula, list(ranges), parameters=defined.parameters)
    bounds = list(ranges.values())
    _refuse_idle_parameters(asked, defined)
    options = {name: getattr(asked, name) for name in _OPTIONS if name in asked}
    options["principal_value"] = asked.principal_value
    if asked.points:
        rows = [parse_point(text, defined) for text in asked.points]
        options["points"] = [x for row in rows for x in row] if len(ranges) == 1 else rows
    if asked.plot is None:
        return _report(solve(formula, bounds, vectorized=True, **options), asked.json)

    from .. import plot

    _prepare_picture(Path(asked.plot))
    with warnings.catch_warnings(action="ignore", category=IntegrationWarning):
        recording = plot.record(formula, bounds, vectorized=True, **options)
    _report(recording.result, asked.json)  # first, so that a full disk does not lose the value
    figure = plot.overview(recording)
    labels = dict(zip("xy", ranges, strict=False))
    labels["f(x)"] = f"f({labels['x']})"
    for ax in figure.axes:
        x, y = ax.get_xlabel(), ax.get_ylabel()
        ax.set(xlabel=labels.get(x, x), ylabel=labels.get(y, y))
    figure.savefig(asked.plot, dpi=150)
    return recording.result


def _refuse_idle_parameters(asked: argparse.Namespace, defined: Definitions) -> None:
    """One that nothing uses is most likely a range without its colon, as in y=0-1."""
    texts = [asked.formula, *asked.points, *(text.partition("=")[2] for text in asked.ranges)]
    used = {name for text in texts for name in NAME.findall(text)}
    for name in defined.parameters.keys() - used:
        raise ValueError(f"nothing uses the parameter {name}; a range looks like {name}=0:1")


def _prepare_picture(path: Path) -> None:
    """Draws off screen, and refuses before the run a name that could not be saved after it."""
    import matplotlib
    from matplotlib.backend_bases import FigureCanvasBase

    matplotlib.use("agg")
    if path.suffix[1:].lower() not in FigureCanvasBase.get_supported_filetypes():
        raise ValueError(f"the file for --plot needs a suffix such as .png or .pdf: {path}")
    if not path.parent.is_dir():
        raise ValueError(f"the folder for --plot does not exist: {path.parent}")


def _report(result: Result, as_json: bool) -> Result:
    print(json.dumps(_as_json(result)) if as_json else repr(result).splitlines()[0])
    if not result.success:
        print(result.message, file=sys.stderr)
    return result


# By the names of `integrate`, which keeps their defaults and checks their values.
_OPTIONS: dict[str, tuple[str, type, str]] = {
    "rtol": ("--rtol", float, "relative tolerance (default: from 1e-8 in 1-D to 1e-3 above 3-D)"),
    "atol": ("--atol", float, "absolute tolerance (default: 0)"),
    "method": ("--method", str, "auto (the default), locate, cross, qmc, cut, rec, ir or mc"),
    "max_evals": ("--max-evals", float, "ceiling on the number of evaluations"),
    "cut": ("--cut", float, "cut parameter of the method cut"),
    "resolution": ("--resolution", float, "narrowest feature sure to be sampled, as a share"),
    "horizon": ("--horizon", float, "how far to search an infinite range once f has died away"),
    "rng": ("--seed", int, "seed of the sampling methods"),
}


def _list_functions() -> str:
    groups = {"functions": ELEMENTARY, "with SciPy installed": SPECIAL}
    return "".join(
        f"{title}:\n{textwrap.indent(textwrap.fill(' '.join(sorted(names)), 76), '  ')}\n\n"
        for title, names in groups.items()
    )


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="singint integrate",
        description="Integrate a formula, which may be singular anywhere.",
        epilog=_list_functions() + _EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("formula", type=_unshield, help="the integrand, in quotes")
    parser.add_argument(
        "ranges",
        nargs="+",
        type=_unshield,
        metavar="NAME=LOW:HIGH",
        help="one per variable, outermost first; a limit may use the earlier variables. "
        "NAME=VALUE gives a parameter.",
    )
    for name, (flag, kind, meaning) in _OPTIONS.items():
        parser.add_argument(
            flag,
            dest=name,
            type=kind,
            default=argparse.SUPPRESS,
            metavar=flag[2:].upper(),
            help=meaning,
        )
    parser.add_argument(
        "--points",
        action="append",
        default=[],
        type=_unshield,
        metavar="X,Y",
        help="a place where something happens, with * for any coordinate; in 1-D, several places. "
        "May be repeated.",
    )
    parser.add_argument(
        "--principal-value", action="store_true", help="take Cauchy's across simple poles"
    )
    parser.add_argument("--json", action="store_true", help="print the whole result as JSON")
    parser.add_argument("--plot", type=_unshield, metavar="FILE", help="save a picture of the run")
    return parser


def _shield_minus_signs(words: list[str]) -> list[str]:
    """Puts a space before `-x^2` and the like, which argparse would take for an option."""
    has_variable_h = any(word.startswith("h=") for word in words)

    def is_value(word: str) -> bool:
        return word[:1] == "-" and word[:2] != "--" and (word != "-h" or has_variable_h)

    # argparse forgets a `--` among intermixed arguments, so it is resolved here.
    end = words.index("--") if "--" in words else len(words)
    before = [f" {word}" if is_value(word) else word for word in words[:end]]
    return before + [f" {word}" if word[:1] == "-" else word for word in words[end + 1 :]]


def _unshield(word: str) -> str:
    return word[1:] if word.startswith(" -") else word


def _as_json(result: Result) -> dict[str, Any]:
    return {
        "integral": _json_number(result.integral),
        "error": _json_number(result.error),
        "success": result.success,
        "status": str(result.status),
        "message": result.message,
        "nfev": result.nfev,
        "method": result.method,
        "singular_points": [list(map(_json_number, point)) for point in result.singular_points],
    }


def _json_number(value: complex) -> Any:
    """JSON has no complex numbers, infinity or NaN."""
    if isinstance(value, complex):
        return [_json_number(value.real), _json_number(value.imag)]
    return value if math.isfinite(value) else None
