"""Declares the commands and their flags, and parses a command line."""

import argparse
import re
from collections.abc import Sequence
from pathlib import Path

from gssw_core import CrossEntropy, __version__
from gssw_core.foundation import DEFAULT_TIME_LIMIT
from gssw_desktop.cli import (
    baseline,
    commands,
    conduct,
    designing,
    fitting,
    monitoring,
    questions,
    randomising,
    reporting,
    self_check,
    sensitivity,
    simulating,
)
from gssw_desktop.cli.flags import number
from gssw_desktop.cli.output import Command
from gssw_desktop.wording.number_text import parse_z
from gssw_desktop.wording.search_summaries import SPENDING_FAMILIES
from gssw_resources import EXAMPLES

_CHANGING_DESIGN = (
    "optimise",
    "spend",
    "clusters",
    "schedules",
    "compare",
    "calibrate",
    "randomise",
    "power",
    "detectable",
    "baseline",
)
_SIGNED_FLAGS = ("--z", "--estimate", "--alpha-parameter", "--beta-parameter", "--tau", "--effect", "--period-effects")


def parse_arguments(words: Sequence[str]) -> argparse.Namespace:
    return _parser().parse_args(_marking_negative_values(words))


def _marking_negative_values(words: Sequence[str]) -> list[str]:
    """Return the words with a space before each negative value, since argparse takes -1e-3 or -1/2 for a flag."""
    marked, flag = [], ""
    for word in words:
        flag = word if word.startswith("--") else flag
        marked.append(f" {word}" if flag in _SIGNED_FLAGS and re.match(r"-[0-9.,]", word) else word)
    return marked


def _parser() -> argparse.ArgumentParser:
    # Abbreviated flags would stop working as soon as a similar flag was added.
    parser = argparse.ArgumentParser(
        prog="gssw",
        description="Design and analyse group sequential stepped-wedge cluster randomised trials.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"gssw {__version__}")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")

    def add(name: str, run: Command, purpose: str, *, study: bool = True) -> argparse.ArgumentParser:
        command = subparsers.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        command.set_defaults(run=run, writes_study=name in (*_CHANGING_DESIGN, "simulate", "monitor"))
        command.set_defaults(needs_unblinded=name in ("randomise", "analyse", "monitor"))
        if study:
            command.add_argument("study", type=Path, metavar="STUDY", help="a study file")
        if name in _CHANGING_DESIGN:
            command.add_argument("--change-design", action="store_true", help="even though analyses are recorded")
        if name in (*_CHANGING_DESIGN, "monitor"):
            conduct.add_reason(command)
        command.add_argument("--json", action="store_true", help="print one JSON object, at full precision")
        return command

    example = add("example", commands.run_example, "write one of the example studies", study=False)
    example.add_argument("name", type=str.upper, choices=EXAMPLES)
    example.add_argument("--output", type=Path, metavar="FILE", required=True, help="the study file to create")

    add("evaluate", commands.run_evaluate, "show what the study's design achieves")

    questions.add_question(add("power", questions.run_power, "find the power with a given m"))
    questions.add_question(add("detectable", questions.run_detectable, "find the effect that a given m can detect"))

    _add_optimise(add("optimise", designing.run_optimise, "find the best design for the study's scenario"))
    _add_spend(add("spend", designing.run_spend, "set m and the boundaries by error spending"))
    _add_clusters(add("clusters", designing.run_clusters, "fix m, and find the number of clusters"))

    schedules = add("schedules", designing.run_schedules, "rank the schedules of analyses")
    schedules.add_argument("--analyses", type=int, metavar="K", help="how many (default: as in the scenario)")
    _add_design_flags(schedules)

    compare = add("compare", commands.run_compare, "compare the kept designs")
    compare.add_argument("--add-fixed-sample", action="store_true", help="keep the near-balanced one-analysis trial")
    compare.add_argument("--add-best-fixed-sample", action="store_true", help="keep the best one-analysis trial")
    compare.add_argument("--use", metavar="NAME", help="make this kept design the current one")
    compare.add_argument("--output", type=Path, metavar="FILE", help="write the study with those changes")

    sensitivity.add_sensitivity(
        add("sensitivity", sensitivity.run_sensitivity, "show the design's error rates if an assumption is wrong")
    )

    simulating.add_simulate(add("simulate", simulating.run_simulate, "simulate trials, and analyse each"))
    simulating.add_calibrate(
        add("calibrate", simulating.run_calibrate, "hold the error rates with estimated variances")
    )

    randomising.add_randomise(add("randomise", randomising.run_randomise, "assign the clusters to the sequences"))

    analyse = add("analyse", commands.run_analyse, "analyse a trial that has stopped")
    analyse.add_argument("--stage", type=int, required=True, metavar="K", help="the analysis, counted from 1")
    seen = analyse.add_mutually_exclusive_group(required=True)
    seen.add_argument("--z", type=lambda text: number(text, parse_z), help="the test statistic")
    seen.add_argument("--estimate", type=number, metavar="X", help="the estimated effect, in place of --z")
    seen.add_argument("--ratio", type=number, metavar="R", help="on a ratio scale, in place of its log in --estimate")
    purpose = "of the estimate, or of a ratio's log (default: as planned)"
    analyse.add_argument("--standard-error", type=number, metavar="X", help=purpose)
    analyse.add_argument("--df", type=number, metavar="N", help="the degrees of freedom, if the test is a t test")

    purpose = "estimate the ICC and the cluster sizes from data that precede the trial"
    baseline.add_baseline(add("baseline", baseline.run_baseline, purpose, study=False))
    fitting.add_fit(add("fit", fitting.run_fit, "fit the mixed model to a data file", study=False))
    monitoring.add_monitor(add("monitor", monitoring.run_monitor, "record an analysis of the real trial, and decide"))
    add("log", conduct.run_log, "show the changes since the trial began, and check their checksums")
    conduct.add_blind(add("blind", conduct.run_blind, "write a copy of the study with no results, for the trial team"))
    reporting.add_report(add("report", reporting.run_report, "write a report as PDF, Word or HTML"))
    self_check.add_self_check(
        add("self-check", self_check.run_self_check, "recompute the reference figures on this computer", study=False)
    )
    return parser


def _add_design_flags(command: argparse.ArgumentParser, *, is_search: bool = True) -> None:
    command.add_argument("--output", type=Path, metavar="FILE", help="write the study with the design found")
    command.add_argument("--keep", metavar="NAME", help="also keep the design there for comparison")
    if is_search:
        purpose = "return the best so far after this long (default: %(default)g)"
        command.add_argument("--time-limit", type=number, default=DEFAULT_TIME_LIMIT, metavar="SECONDS", help=purpose)


def _add_optimise(command: argparse.ArgumentParser) -> None:
    _add_design_flags(command)
    command.add_argument("--method", choices=["exact", "cross-entropy"], default="exact", help="the search method")
    command.add_argument(
        "--keep-rollout", action="store_true", help="keep the design's switch times; choose m and boundaries"
    )
    settings, default = command.add_argument_group("settings of the cross-entropy method"), CrossEntropy()
    for key, purpose in {
        "seed": "for the random numbers",
        "restarts": "independent runs",
        "iterations": "the most in a run",
        "samples": "designs drawn in each iteration",
        "rarity": "the share of samples that guides the next iteration",
        "smoothing": "how far each iteration moves",
    }.items():
        value = getattr(default, key)
        kind, metavar = (number, "X") if isinstance(value, float) else (int, "N")
        shown = "by the problem's size" if value is None else value
        settings.add_argument(f"--{key}", type=kind, metavar=metavar, help=f"{purpose} (default: {shown})")


def _add_spend(command: argparse.ArgumentParser) -> None:
    for rate in ("alpha", "beta"):
        command.add_argument(f"--{rate}-spending", choices=SPENDING_FAMILIES, help="default: obrien-fleming")
        command.add_argument(f"--{rate}-parameter", type=number, metavar="X", help="for the last two families")
    _add_design_flags(command, is_search=False)


def _add_clusters(command: argparse.ArgumentParser) -> None:
    command.add_argument("--m", type=int, required=True, help="measurements per cluster-period")
    purpose = "switching in each period, and optionally never (default: equal steps)"
    command.add_argument("--proportions", type=number, nargs="+", metavar="X", help=purpose)
    command.add_argument("--optimise-allocation", action="store_true", help="then optimise the switch times")
    _add_design_flags(command)
