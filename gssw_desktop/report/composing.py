"""Chooses a report for a study, and works out its content. It needs no Qt, and can run on any thread."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from gssw_core import Design, InputError, Study, trial_progress
from gssw_core.foundation import Checkpoint, carry_on
from gssw_desktop.report.analysis_report import monitoring_report, observation_report
from gssw_desktop.report.content import Report
from gssw_desktop.report.design_report import design_report
from gssw_desktop.report.log_section import log_section, log_warnings
from gssw_desktop.report.open_report import open_report
from gssw_desktop.report.optimality import TIME_LIMIT
from gssw_desktop.wording.vocabulary import Vocabulary

Kind = Literal["design", "open", "analysis"]

FORMATS = {"pdf": "PDF", "docx": "Word", "html": "HTML"}
_UNTITLED = "Stepped-wedge cluster randomised trial"
_NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def default_kind(study: Study) -> Kind:
    if study.blinded is not None and study.blinded.analyses:
        return "open"
    return "analysis" if study.records else "design"


def format_of(path: Path) -> str:
    if (suffix := path.suffix[1:].lower()) not in FORMATS:
        raise InputError("", f"a report’s name must end in .pdf, .docx or .html, which {path.name} does not")
    return suffix


def check_reportable(study: Study, kind: Kind) -> Design:
    if study.design is None:
        raise InputError("design", "the study has no design to report yet")
    if kind == "analysis" and study.blinded is not None:
        raise InputError("blinded", "a blinded copy has no results, so only its open report can be written")
    has_open_analysis = bool(study.blinded and study.blinded.analyses)
    if kind != "design" and not (study.records or has_open_analysis or (kind == "analysis" and study.observation)):
        raise InputError("records", "the study has no analysis to report yet")
    return study.design


def compose_report(
    study: Study,
    kind: Kind,
    checkpoint: Checkpoint = carry_on,
    time_limit: float = TIME_LIMIT,
    *,
    conceals: bool = False,
    announce: Callable[[str], None] = lambda _: None,
) -> Report:
    """Return the content of a study's report.

    `checkpoint` is called often, and may raise to end the work. `time_limit` is for the search, in seconds.
    A design report that `conceals` leaves the allocation out. `announce` is told of each of its long steps.
    """
    study = Study(**_without_illegal_characters(study.model_dump()))
    design = check_reportable(study, kind)
    if kind == "open":
        report = open_report(trial_progress(study), Vocabulary.of(study), study.scenario)
    elif kind == "design":
        report = design_report(study, design, time_limit, checkpoint, announce, conceals=conceals)
    elif study.observation is not None and not study.records:
        report = observation_report(study, design, study.observation)
    else:
        report = monitoring_report(study, design)
    if kind == "analysis" and (study.records or study.log):
        report = replace(report, sections=[*report.sections, log_section(study)])
    if kind != "open":
        report = replace(report, opening=[*report.opening, *log_warnings(study)])
    return replace(report, title=study.title.strip() or _UNTITLED)


def _without_illegal_characters(value: Any) -> Any:
    """Return the value without the few characters that Word and SVG cannot hold."""
    if isinstance(value, dict):
        return {key: _without_illegal_characters(each) for key, each in value.items()}
    if isinstance(value, tuple):
        return tuple(map(_without_illegal_characters, value))
    return _NOT_IN_XML.sub("\N{REPLACEMENT CHARACTER}", value) if isinstance(value, str) else value
