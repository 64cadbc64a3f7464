"""Defines what a command returns, and builds the parts that several commands share."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any

from gssw_core import Characteristics, Design, InputError, Scenario, Study
from gssw_desktop.cli.text_layout import design_text
from gssw_desktop.wording import design_summaries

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
    "futility_z",
    "efficacy_z",
    "futility_effects",
    "efficacy_effects",
    "people",
    "spread",
)


@dataclass(frozen=True)
class Output:
    text: str
    fields: dict[str, Any]
    exit_code: int = 0


Command = Callable[[Namespace], Output]


def design_of(study: Study) -> Design:
    if study.design is None:
        raise InputError("design", 'the study has no design yet; make one with "gssw optimise STUDY --output FILE"')
    return study.design


def futility_rule(scenario: Scenario) -> str:
    if scenario.reasons_to_stop == "efficacy":
        return "none"
    return "binding" if scenario.binding_futility else "non-binding"


def design_fields(design: Design) -> dict[str, Any]:
    """Return a design's fields for JSON output, as they are in the study file."""
    return design.model_dump(exclude_none=True)


def design_output(scenario: Scenario, design: Design, found: Characteristics) -> Output:
    figures = asdict(found)
    fields = {
        "design": design_fields(design),
        "characteristics": {key: figures[key] for key in _CHARACTERISTICS},
        "futility_rule": futility_rule(scenario),
        "warnings": design_summaries.shortfalls(scenario, design, found),
    }
    return Output(design_text(scenario, design, found), fields)
