"""The `singint` command."""

import argparse
import os
import signal
import sys
from collections.abc import Sequence

from .. import __version__
from . import config, integrate


def main(argv: Sequence[str] | None = None) -> int:
    """Returns 0 for success and 1 for a numerical failure. Misuse exits with 2."""
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(
        prog="singint", description="Integrate functions with singularities at unknown places."
    )
    parser.add_argument("--version", action="version", version=f"singint {__version__}")
    parser.add_argument("command", choices=_COMMANDS, help="`singint COMMAND --help` tells more")
    parser.usage = f"singint [--version] {{{','.join(_COMMANDS)}}} ..."
    command = parser.parse_args(words[:1]).command
    try:
        status = _COMMANDS[command](words[1:])
        sys.stdout.flush()
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except BrokenPipeError:
        # Python flushes once more as it exits, and would complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    return status


def _appendix(words: list[str]) -> int:
    from .._appendix import print_appendix

    parser = argparse.ArgumentParser(
        prog="singint appendix", description="Compute the 27 rows of the SINGINT paper's appendix."
    )
    parser.add_argument(
        "--compare", action="store_true", help="add the paper's values and the true ones"
    )
    print_appendix(compare=parser.parse_args(words).compare)
    return 0


_COMMANDS = {"integrate": integrate.run, "appendix": _appendix, "config": config.run}
