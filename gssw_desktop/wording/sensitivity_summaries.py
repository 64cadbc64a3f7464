"""Words a design's sensitivity to its assumptions, as sentences and tables.

Figures are as analysed. Those of a case that has yet to be simulated are for known variances, and say so.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import Literal

from gssw_core import AsAnalysed, Figure, Scenario, SensitivityCase
from gssw_core.design import target_power
from gssw_core.simulation import Topic, falls_short_of_power, is_simulated
from gssw_desktop.wording import error_rates
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.assumption_names import AssumptionNames
from gssw_desktop.wording.scenario_summaries import cases
from gssw_desktop.wording.shown import Shown
from gssw_desktop.wording.stage_columns import Column

Rate = Literal["power", "type_i_error"]

TOPICS: dict[Topic, str] = {
    "in practice": "In practice",
    "variances": "Wrong variances",
    "left out": "Left out of the model",
}
RATES: dict[Rate, str] = {"power": "Power", "type_i_error": "Type-I error"}
ABOVE_ALPHA = "A type-I error is marked ▲ if it is above α by more than a tenth, and by more than chance explains."
_NO_FIGURE = "–"


def awaits_simulation(case: SensitivityCase) -> bool:
    return case.as_analysed is None and not case.refusal


def rates_of(case: SensitivityCase) -> AsAnalysed:
    """Return the error rates of a case that was not refused: as analysed, or else with known variances."""
    rates = case.as_analysed or case.with_known_variances
    assert rates is not None
    return rates


def verdict(names: AssumptionNames, found: Sequence[SensitivityCase]) -> str:
    """Return the worst power and any excess of the type-I error, in one sentence."""
    found = [case for case in found if not case.refusal]
    if not found:
        return ""
    if is_known := any(map(awaits_simulation, found)):
        found = [replace(case, as_analysed=None) for case in found]
    assumed = next((case for case in found if case.is_assumed), None)
    weakest = min(found, key=lambda case: rates_of(case).power)
    least, condition = text.chance(rates_of(weakest).power), names.condition(weakest)
    power = f"power is as low as {least} if {condition}"
    if assumed is not None:
        planned = text.chance(rates_of(assumed).power)
        power = f"power falls from {planned} to {least} if {condition}"
        power = f"power is {planned} or more in every case" if least == planned else power
    if is_known:
        return f"With known variances, the {power}."
    if not (excessive := [case for case in found if case.exceeds_alpha]):
        return f"The {power}; none of these cases has a type-I error clearly above α."
    worst = max(excessive, key=lambda case: rates_of(case).type_i_error)
    when = "in that case" if worst is weakest and condition in power else f"if {names.condition(worst)}"
    return f"The {power}; the type-I error is {text.chance(rates_of(worst).type_i_error)} {when}."


def method(names: AssumptionNames, found: Sequence[SensitivityCase]) -> str:
    """Return how the figures were worked out."""
    said = "The design stays as it is, and its analysis does not know the truth: it"
    if not is_simulated(names.scenario, names.design):
        return f"{said} keeps the planned variances. The figures are calculated by the normal approximation."
    counts = [count for case in found if case.as_analysed and (count := case.as_analysed.replicates)]
    trials = f" Each departure has {min(counts):,} simulated trials under each hypothesis." if counts else ""
    return f"{said} uses {error_rates.analysis_name(names.scenario)}.{trials}"


def _figure(scenario: Scenario, rates: AsAnalysed, rate: Rate) -> Shown:
    """Return a rate as a percentage. An export has its Monte Carlo error too."""
    if rates.replicates is not None:
        error = rates.power_se if rate == "power" else rates.type_i_error_se
        return text.rate(Figure(value=getattr(rates, rate), error=error))
    if rate == "power":
        return text.percent_against(rates.power, target_power(scenario), at_most=False)
    return (
        text.chance(rates.type_i_error)
        if scenario.alpha >= 0.01
        else text.percent_against(rates.type_i_error, scenario.alpha)
    )


def _marked(figure: Shown, mark: str, meaning: str) -> Shown:
    return Shown(f"{mark} {figure}", figure.value, {**figure.parts, "note": meaning})


def sensitivity_columns(names: AssumptionNames, found: Sequence[SensitivityCase]) -> list[Column]:
    """Return the table of cases, whose first two columns are words. The case as assumed is listed once, and first."""
    scenario = names.scenario
    found = [*[case for case in found if case.is_assumed][:1], *(case for case in found if not case.is_assumed)]

    def as_analysed(case: SensitivityCase, rate: Rate) -> str:
        if case.as_analysed is None:
            return _NO_FIGURE
        figure = _figure(scenario, case.as_analysed, rate)
        return _marked(figure, "▲", "above α") if rate == "type_i_error" and case.exceeds_alpha else figure

    def condition(case: SensitivityCase) -> Shown:
        if case.is_assumed:
            return Shown("All is as assumed", None, {"in words": "all is as assumed"})
        said = names.condition(case)
        return Shown(
            said[0].upper() + said[1:], None, {"in words": said, "parameter": case.parameter, "value": case.value}
        )

    known = (
        _figure(scenario, case.with_known_variances, "power") if case.with_known_variances else _NO_FIGURE
        for case in found
    )
    return [
        Column.named("If really", map(condition, found)),
        Column.named("Note", map(names.detail, found)),
        *([Column.named("Power, known\nvariances", known)] if any(map(awaits_simulation, found)) else []),
        *(Column.named(name, (as_analysed(case, rate) for case in found)) for rate, name in RATES.items()),
        *(
            Column.named(
                f"Expected size,\n{effect.words}",
                (text.size(getattr(case.as_analysed, key)) if case.as_analysed else _NO_FIGURE for case in found),
            )
            for key, effect in zip(("enm_null", "enm_alternative"), cases(scenario), strict=True)
        ),
    ]


def grid_rows(found: Sequence[SensitivityCase]) -> list[list[SensitivityCase]]:
    return [list(row) for _, row in groupby(found, key=lambda case: case.value)]


def misses_target(scenario: Scenario, case: SensitivityCase, rate: Rate) -> bool:
    if case.refusal:
        return False
    return falls_short_of_power(scenario, rates_of(case)) if rate == "power" else case.exceeds_alpha


def grid_columns(names: AssumptionNames, found: Sequence[SensitivityCase], rate: Rate) -> list[Column]:
    """Return one rate for a whole grid, after a column of the rows' values."""
    rows = grid_rows(found)

    def cell(case: SensitivityCase) -> str:
        if case.refusal:
            return _NO_FIGURE
        figure = _figure(names.scenario, rates_of(case), rate)
        if awaits_simulation(case):
            figure = Shown(f"{figure}*", figure.value, {"basis": "known variances"})
        mark = ("▼", "below the target") if rate == "power" else ("▲", "above α")
        return _marked(figure, *mark) if misses_target(names.scenario, case, rate) else figure

    first = Column.named(
        names.title(found[0].parameter), (names.value((row[0].parameter, row[0].value)) for row in rows)
    )
    return [
        first,
        *(
            Column(
                f"{names.title(second[0])} {second[1]:.15g}",
                f"{names.title(second[0])}\n{names.value(second)}",
                tuple(map(cell, column)),
            )
            for column in zip(*rows, strict=True)
            if (second := column[0].second)
        ),
    ]


def grid_title(rate: Rate) -> str:
    return f"{RATES[rate]} if two assumptions are wrong at once"


def grid_key(names: AssumptionNames, found: Sequence[SensitivityCase], rate: Rate) -> str:
    """Return what the marks in a grid mean."""
    refusals = dict.fromkeys(case.refusal for case in found if case.refusal)
    said = [
        f"▼ marks a power below the target of {text.percent(target_power(names.scenario))}."
        if rate == "power"
        else ABOVE_ALPHA,
        "* marks a figure that takes the variances as known." if any(map(awaits_simulation, found)) else "",
        f"A dash has no figure, as {', or '.join(refusals)}." if refusals else "",
    ]
    return " ".join(filter(None, said))


def usual_grid(scenario: Scenario) -> tuple[str, str]:
    """Return the two assumptions that are crossed unless the user chooses others."""
    return "control" if scenario.outcome else "icc", "recruitment"
