"""Words a design's sensitivity to its assumptions, as a sentence and a table."""

from collections.abc import Sequence

from gssw_core import Scenario, SensitivityCase
from gssw_core.simulation import Parameter
from gssw_desktop.wording import design_summaries
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.scenario_summaries import cases
from gssw_desktop.wording.stage_columns import Column

NAMES: dict[Parameter, str] = {"icc": "ICC", "cac": "CAC", "decay": "decay", "iac": "IAC", "sd": "SD"}
METHOD = (
    "One assumption departs at a time. The rollout, m and Z boundaries stay as they are, "
    "and the analysis is taken to use the true variances."
)


def verdict(departures: Sequence[SensitivityCase]) -> str:
    assumed = next(departure for departure in departures if departure.is_assumed).characteristics.power
    worst = min(departures, key=lambda departure: departure.characteristics.power)
    return (
        f"The power is {assumed:.1%} as assumed. Over these ranges it falls to {worst.characteristics.power:.1%}, "
        f"with the {NAMES[worst.parameter]} at {worst.value:.3g}."
    )


def sensitivity_columns(scenario: Scenario, departures: Sequence[SensitivityCase]) -> list[Column]:
    found = [departure.characteristics for departure in departures]
    null, alternative = cases(scenario)
    labels = (f"{NAMES[d.parameter]} {d.value:.3g}{' (assumed)' if d.is_assumed else ''}" for d in departures)
    return [
        Column.named("If really", labels),
        Column.named("Power", (design_summaries.power(scenario, each) for each in found)),
        Column.named("Type-I\nerror", (text.probability(each.type_i_error) for each in found)),
        Column.named(null.enm, (text.size(each.enm_null) for each in found)),
        Column.named(alternative.enm, (text.size(each.enm_alternative) for each in found)),
    ]
