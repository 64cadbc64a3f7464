"""Words a design's sensitivity to its assumptions, as sentences and a table. Every figure is as analysed."""

from collections.abc import Sequence

from gssw_core import AsAnalysed, Figure, Scenario, SensitivityCase
from gssw_core.design import estimates_variances
from gssw_core.simulation import Parameter
from gssw_desktop.wording import error_rates
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.scenario_summaries import cases
from gssw_desktop.wording.stage_columns import Column

NAMES: dict[Parameter, str] = {
    "icc": "ICC",
    "cac": "CAC",
    "decay": "decay",
    "iac": "IAC",
    "sd": "SD",
    "retention": "retention",
    "treatment": "treatment variance",
    "build_up": "build-up",
    "fading": "fading",
}
AXIS_LABELS: dict[Parameter, str] = {key: f"True {name}" for key, name in NAMES.items()} | {
    "treatment": "Effect’s variance",
    "build_up": "Build-up periods",
    "fading": "Fading: share kept",
}
KEY = "Dots mark what is assumed, and any bars reach two Monte Carlo errors each way."


def rates_of(case: SensitivityCase) -> AsAnalysed:
    """Return a case's error rates as analysed, which front ends always ask for."""
    assert case.as_analysed is not None
    return case.as_analysed


def case_name(case: SensitivityCase) -> str:
    """Return what is true in a case, as a table's row names it."""
    if case.parameter == "build_up":
        return "Full effect at once" if case.value == 1 else f"Builds up over {case.value:g} periods"
    if case.parameter == "fading":
        return "No fading" if case.value == 1 else f"Fades by {1 - case.value:.0%} a period"
    name = NAMES[case.parameter]
    return f"{name[0].upper()}{name[1:]} {case.value:.3g}"


def condition(case: SensitivityCase) -> str:
    """Return the same as it reads after "if"."""
    if case.parameter in ("build_up", "fading"):
        return "the effect is constant" if case.value == 1 else f"the effect {case_name(case).lower()}"
    return f"the {NAMES[case.parameter]} is {case.value:.3g}"


def verdict(found: Sequence[SensitivityCase]) -> str:
    """Return the worst type-I error and the worst power, against those as assumed."""
    assumed = next((case for case in found if case.is_assumed), None)
    if assumed is None:
        return ""
    error, power = (_rounded(assumed, key) for key in ("type_i_error", "power"))
    weakest = min(found, key=lambda case: rates_of(case).power)
    alpha = f"The type-I error is {error} as assumed, and in no case clearly above α."
    if excessive := [case for case in found if case.exceeds_alpha]:
        worst = max(excessive, key=lambda case: rates_of(case).type_i_error)
        alpha = f"The type-I error is {error} as assumed, but {_rounded(worst, 'type_i_error')} if {condition(worst)}."
    return f"{alpha} The power falls from {power} to {_rounded(weakest, 'power')} if {condition(weakest)}."


def _rounded(case: SensitivityCase, key: str) -> str:
    rates = rates_of(case)
    return f"{rates.power:.1%}" if key == "power" else f"{text.significant(100 * rates.type_i_error, 2)}%"


def method(scenario: Scenario, found: Sequence[SensitivityCase]) -> str:
    """Return how the figures were worked out."""
    said = "One assumption departs at a time, and the design stays as it is. The analysis does not know the truth: it"
    counts = [count for case in found if (count := rates_of(case).replicates)]
    if not counts and not estimates_variances(scenario):
        return f"{said} keeps the planned variances. The figures are calculated for a normal outcome."
    trials = f" Each departure has {min(counts):,} simulated trials under each hypothesis." if counts else ""
    return f"{said} uses {error_rates.analysis_name(scenario)}.{trials} Each ± is one Monte Carlo standard error."


def sensitivity_columns(scenario: Scenario, found: Sequence[SensitivityCase]) -> list[Column]:
    rates, (null, alternative) = list(map(rates_of, found)), cases(scenario)
    marks = ["yes" if case.exceeds_alpha else "" for case in found]
    powers: Sequence[str]
    if any(each.replicates for each in rates):
        errors = text.figures([Figure(value=each.type_i_error, error=each.type_i_error_se) for each in rates])
        powers = text.figures([Figure(value=each.power, error=each.power_se) for each in rates])
    else:
        errors = [text.probability(each.type_i_error) for each in rates]
        powers = [error_rates.power(scenario, each) for each in rates]
    return [
        Column.named("If really", (f"{case_name(case)}{' (assumed)' if case.is_assumed else ''}" for case in found)),
        Column.named("Type-I\nerror", errors),
        *([Column.named("Above\nα", marks)] if any(marks) else []),
        Column.named("Power", powers),
        Column.named(null.enm, (f"{each.enm_null:,.0f}" for each in rates)),
        Column.named(alternative.enm, (f"{each.enm_alternative:,.0f}" for each in rates)),
    ]
