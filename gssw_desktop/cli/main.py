"""Arguments and exit codes."""

import argparse
import io
import json
import os
import re
import sys
from collections.abc import Callable, Sequence
from fractions import Fraction
from pathlib import Path

from gssw_core import InputError, __version__
from gssw_core.optimiser.supervision import DEFAULT_TIME_LIMIT
from gssw_desktop.cli import commands
from gssw_desktop.number_text import parse_number, parse_z
from gssw_resources import EXAMPLES

_BAD_INPUT = 2
_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a legacy console may lack Greek letters
    arguments = _parser().parse_args(_joining_negative_values(sys.argv[1:] if argv is None else argv))
    try:
        output: commands.Output = arguments.run(arguments)
    except InputError as error:
        print(f"gssw: {error}", file=sys.stderr)
        return _BAD_INPUT
    except KeyboardInterrupt:
        return _INTERRUPTED
    try:
        print(json.dumps(output.fields, allow_nan=False) if arguments.json else output.text, flush=True)
    except BrokenPipeError:
        # The reader has gone. Without this, Python complains again as it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _joining_negative_values(words: Sequence[str]) -> list[str]:
    """argparse takes -1e-3 or -1/2 for a flag unless it is joined to the flag before it."""
    joined: list[str] = []
    for word in words:
        if joined and joined[-1] in ("--z", "--estimate") and re.match(r"-[0-9.,]", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _number(text: str, parse: Callable[[str], Fraction] = parse_number) -> float:
    try:
        return float(parse(text))
    except InputError as error:
        raise argparse.ArgumentTypeError(f"{error.reason} (given {text!r})") from None


def _parser() -> argparse.ArgumentParser:
    # Abbreviated flags would stop working as soon as a similar flag was added.
    parser = argparse.ArgumentParser(
        prog="gssw",
        description="Design and analyse group sequential stepped-wedge cluster randomised trials.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"gssw {__version__}")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")

    def add(name: str, run: commands.Command, purpose: str, *, study: bool = True) -> argparse.ArgumentParser:
        command = subparsers.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        command.set_defaults(run=run)
        if study:
            command.add_argument("study", type=Path, metavar="STUDY", help="a study file")
        command.add_argument("--json", action="store_true", help="print one JSON object, at full precision")
        return command

    example = add("example", commands.run_example, "write one of the example studies", study=False)
    example.add_argument("name", type=str.upper, choices=EXAMPLES)
    example.add_argument("--output", type=Path, metavar="FILE", required=True, help="the study file to create")

    add("evaluate", commands.run_evaluate, "show what the study's design achieves")

    optimise = add("optimise", commands.run_optimise, "find the best design for the study's scenario")
    optimise.add_argument("--output", type=Path, metavar="FILE", help="write the study with the design found")
    optimise.add_argument(
        "--time-limit",
        type=_number,
        default=DEFAULT_TIME_LIMIT,
        metavar="SECONDS",
        help="return the best design so far after this long (default: %(default)g)",
    )
    optimise.add_argument("--method", choices=["exact"], default="exact", help="the search method")
    optimise.add_argument("--seed", type=int, metavar="N", help="has no effect on the exact method")
    optimise.add_argument(
        "--keep-rollout", action="store_true", help="keep the design's switch times; choose m and boundaries"
    )

    analyse = add("analyse", commands.run_analyse, "analyse a trial that has stopped")
    analyse.add_argument("--stage", type=int, required=True, metavar="K", help="the analysis, counted from 1")
    seen = analyse.add_mutually_exclusive_group(required=True)
    seen.add_argument("--z", type=lambda text: _number(text, parse_z), help="the test statistic")
    seen.add_argument("--estimate", type=_number, metavar="X", help="the estimated effect, in place of --z")
    return parser
