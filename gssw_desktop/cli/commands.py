"""What each command does."""

import signal
import sys
import threading
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from typing import Any

from gssw_core import (
    Characteristics,
    Design,
    InputError,
    SearchResult,
    Study,
    analyse,
    evaluate,
    load_study,
    optimise,
    save_study,
)
from gssw_desktop import summaries
from gssw_desktop.cli.layout import design_text, paragraphs, table
from gssw_desktop.examples import load_example

_CHARACTERISTICS = (
    "information",
    "type_i_error",
    "power",
    "enm_null",
    "enm_alternative",
    "max_measurements",
    "objective",
    "meets_alpha",
    "meets_power",
    "null",
    "alternative",
)
_PROGRESS_INTERVAL = 1.0


@dataclass(frozen=True)
class Output:
    text: str
    fields: dict[str, Any]


Command = Callable[[Namespace], Output]


def run_example(arguments: Namespace) -> Output:
    if arguments.output.exists():
        raise InputError("--output", f"{arguments.output} already exists")
    save_study(load_example(arguments.name), arguments.output)
    return Output(f"Wrote {arguments.output}.", {"output": str(arguments.output)})


def run_evaluate(arguments: Namespace) -> Output:
    study = load_study(arguments.study)
    design = _design_of(study)
    return _design_output(study, design, evaluate(study.scenario, design))


def run_optimise(arguments: Namespace) -> Output:
    study = load_study(arguments.study)
    if arguments.output is not None and not arguments.output.parent.is_dir():
        raise InputError("--output", f"the folder {arguments.output.parent} does not exist")
    next_report = _PROGRESS_INTERVAL

    def report(result: SearchResult) -> None:
        nonlocal next_report
        if result.elapsed >= next_report:
            next_report = result.elapsed + _PROGRESS_INTERVAL
            standing = f"objective {result.characteristics.objective:,.2f}, {summaries.optimality(result)}"
            print(f"{result.elapsed:4.0f} s  {standing}", file=sys.stderr)

    with _catching_interrupt() as interrupted:
        result = optimise(
            study.scenario,
            switch_times=_design_of(study).switch_times if arguments.keep_rollout else None,
            time_limit=arguments.time_limit,
            on_progress=report,
            should_cancel=interrupted.is_set,
        )
    if arguments.output is not None:
        save_study(study.replace(design=result.design), arguments.output)
    output = _design_output(study, result.design, result.characteristics)
    scope = " That is among designs with the given switch times." if arguments.keep_rollout else ""
    proof = {
        "lower_bound": result.lower_bound,
        "proven_optimal": result.proven_optimal,
        "status": result.status,
    }
    return Output(paragraphs(summaries.search_outcome(result) + scope, output.text), output.fields | proof)


def run_analyse(arguments: Namespace) -> Output:
    study = load_study(arguments.study)
    scenario, design = study.scenario, _design_of(study)
    analysis = analyse(scenario, design, stage=arguments.stage, z=arguments.z, estimate=arguments.estimate)
    verdict = f"{summaries.decision(scenario, analysis)} {summaries.decision_reason(scenario, design, analysis)}"
    if analysis.decision == "continue":
        raise InputError("", verdict)
    found = evaluate(scenario, design)
    warnings = [
        *summaries.shortfalls(scenario, design, found),
        summaries.inference_warning(scenario, found, analysis),
    ]
    text = paragraphs(
        verdict,
        table([["", "Naive", "Adjusted"], *summaries.inference_rows(scenario, analysis)]),
        summaries.inference_method(scenario, analysis),
        *(f"Warning: {warning}" for warning in warnings if warning),
    )
    extras = {"futility_rule": _futility_rule(study), "warnings": list(filter(None, warnings))}
    return Output(text, {"reject": analysis.reject, **asdict(analysis), **extras})


def _design_of(study: Study) -> Design:
    if study.design is None:
        raise InputError("design", 'the study has no design yet; make one with "gssw optimise STUDY --output FILE"')
    return study.design


def _futility_rule(study: Study) -> str:
    if study.scenario.stopping == "efficacy":
        return "none"
    return "binding" if study.scenario.binding_futility else "non-binding"


def _design_output(study: Study, design: Design, found: Characteristics) -> Output:
    figures = asdict(found)
    fields = {
        "design": design.model_dump(),
        "characteristics": {key: figures[key] for key in _CHARACTERISTICS},
        "futility_rule": _futility_rule(study),
        "warnings": summaries.shortfalls(study.scenario, design, found),
    }
    return Output(design_text(study.scenario, design, found), fields)


@contextmanager
def _catching_interrupt() -> Iterator[threading.Event]:
    """Ctrl+C ends a search with its best design, as Cancel does in the window."""
    interrupted = threading.Event()
    previous = signal.signal(signal.SIGINT, lambda *_: interrupted.set())
    try:
        yield interrupted
    finally:
        signal.signal(signal.SIGINT, previous)
