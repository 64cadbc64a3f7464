"""Defines what a command returns, and builds the parts that several commands share."""

from argparse import Namespace
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from gssw_core import (
    AsAnalysed,
    Characteristics,
    Design,
    InputError,
    Scenario,
    Study,
    as_analysed,
    evaluate,
    fixed_sample,
)
from gssw_core.design import estimates_variances, expected_periods, harm_boundary
from gssw_core.simulation import characteristics_as_analysed, rates_at_hand
from gssw_desktop.cli.text_layout import design_text
from gssw_desktop.wording import design_summaries, error_rates
from gssw_desktop.wording.savings import savings, without_comparator
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.wording.vocabulary import USUAL_WORDS, Vocabulary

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


def design_output(
    scenario: Scenario,
    design: Design,
    words: Vocabulary = USUAL_WORDS,
    *,
    may_simulate: bool = True,
    with_savings: bool = False,
) -> Output:
    """Return a design with its figures. Under a plan they are simulated, unless the design already holds them.

    The savings are only in the text, and take a search for the best fixed-sample trial.
    """
    rates, refusals = error_rates.simulated_at_hand(scenario, design), []
    found = evaluate(scenario, design)
    if rates is None and may_simulate and estimates_variances(scenario):
        try:
            rates = as_analysed(scenario, design)
        except InputError as error:
            refusals = [f"The analysis plan cannot be simulated. {sentence(error.reason)}"]
    is_comparable = with_savings and (rates is not None or not estimates_variances(scenario))
    saved = _savings(scenario, design, found, rates, words) if is_comparable else ""
    return described(scenario, design, found, rates, refusals, words, saved)


def _savings(
    scenario: Scenario, design: Design, found: Characteristics, rates: AsAnalysed | None, words: Vocabulary
) -> str:
    try:
        fixed = fixed_sample(scenario, best=True)
    except InputError as error:
        return without_comparator(error)
    return savings(scenario, design, found, rates, fixed, words)


def described(
    scenario: Scenario,
    design: Design,
    found: Characteristics,
    rates: AsAnalysed | None,
    refusals: Sequence[str] = (),
    words: Vocabulary = USUAL_WORDS,
    saved: str = "",
) -> Output:
    """Return a design with figures that are already worked out. `rates` are the simulated ones, if there are any."""
    figures, warnings = asdict(found), [*refusals, *design_summaries.shortfalls(scenario, design, found, rates, words)]
    quoted = characteristics_as_analysed(scenario, found, rates)
    fields: dict[str, Any] = {
        "design": design_fields(design),
        "characteristics": {key: figures[key] for key in _CHARACTERISTICS},
        "expected_periods": dict(zip(("null", "alternative"), expected_periods(scenario, quoted), strict=True)),
        "futility_rule": futility_rule(scenario),
        "warnings": warnings,
    }
    if scenario.plan is not None or rates is not None:
        fields["as_analysed"] = rates_fields(rates or rates_at_hand(scenario, design))
    if scenario.sides == 2:
        fields["harm_z"] = harm_boundary(scenario, found.efficacy_z)
    return Output(design_text(scenario, design, found, rates, warnings, words, saved), fields)


def rates_fields(rates: AsAnalysed | None) -> dict[str, Any] | None:
    """Return error rates as analysed for JSON output."""
    return None if rates is None else dict(rates)
