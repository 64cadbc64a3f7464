"""Questions data whose outcome is not on the scale, or not near the level, that their study planned."""

import math
from collections.abc import Sequence

from gssw_core.analysis.doubts import Doubt, figure
from gssw_core.analysis.tallies import ConditionOutcomes, PeriodOutcomes
from gssw_core.design.scenario import Scenario
from gssw_core.model.family import FAMILIES
from gssw_core.model.outcome import RATIO_SCALES, Outcome
from gssw_core.model.variance import Variance
from gssw_core.study.naming import period_noun
from gssw_core.study.schema import Study

# A plan may be out by these factors, and then by so many standard errors, before the data are questioned.
_MEAN_FACTOR, _REVERSED_FACTOR, _SD_FACTOR, _CHANCE_ERRORS = 3.0, 2.0, 2.0, 2.5


def outcome_doubts(study: Study, outcomes: Sequence[PeriodOutcomes], clusters: int) -> list[Doubt]:
    """Return any doubt about all the periods together, or else about those that are new since the last analysis."""
    scenario, done = study.scenario, study.records[-1].period if study.records else 0
    if not isinstance(scenario.variance, Variance):
        return []
    for first in dict.fromkeys((0, done)):
        cells = [condition for period in outcomes[first:] for condition in period.conditions]
        where = f" from {period_noun(study.calendar).one} {first + 1} on" if first else ""
        if cells and (found := _about(scenario, cells, clusters, where)):
            return found
    return []


def _about(scenario: Scenario, cells: Sequence[ConditionOutcomes], clusters: int, where: str) -> list[Doubt]:
    variance = scenario.model.variance
    if scenario.outcome is None:
        return _about_spread(variance, cells, clusters, where)
    return _about_level(scenario.outcome, variance, cells, clusters, where)


def _about_spread(variance: Variance, cells: Sequence[ConditionOutcomes], clusters: int, where: str) -> list[Doubt]:
    """Compare the SD within periods and conditions with the planned one."""
    parts = [(cell.measurements - 1, square) for cell in cells if (square := _variance_in(cell)) is not None]
    if (freedom := sum(weight for weight, _ in parts)) < 1:
        return []
    sd = math.sqrt(sum(weight * square for weight, square in parts) / freedom)
    people = max(cell.measurements for cell in cells)
    chance = math.sqrt((1 / freedom + variance.iac**2 / people + variance.icc**2 / clusters) / 2)
    if sd > 0 and abs(math.log(sd / variance.sd)) <= math.log(_SD_FACTOR) + _CHANCE_ERRORS * chance:
        return []
    message = f"The outcome’s SD{where} is {figure(sd)}, where {figure(variance.sd)} was planned."
    advice = "Check the outcome’s column and its units, and that no code such as 999 stands for a missing value."
    return [Doubt(kind="outcome", message=message, advice=advice)]


def _variance_in(cell: ConditionOutcomes) -> float | None:
    if cell.sd is not None:
        return cell.sd**2
    is_binary = cell.events is not None and cell.person_time is None and 0 <= cell.mean <= 1
    return cell.mean * (1 - cell.mean) if is_binary else None


def _about_level(
    outcome: Outcome, variance: Variance, cells: Sequence[ConditionOutcomes], clusters: int, where: str
) -> list[Doubt]:
    """Compare the proportion or rate with the range from the planned control to the planned intervention.

    Control is compared alone if it is most of the data, since the effect may be anything.
    """
    is_binary, family = outcome.kind == "binary", FAMILIES[RATIO_SCALES[outcome.kind]]
    noun = "proportion with the event" if is_binary else "rate of events"
    control = [cell for cell in cells if cell.name == "control"]
    planned = [outcome.control, outcome.intervention]
    if 2 * sum(cell.measurements for cell in control) >= sum(cell.measurements for cell in cells):
        cells, planned, where = control, planned[:1], f" under control{where}"
    events = sum(cell.mean * (cell.person_time or cell.measurements) for cell in cells)
    total = sum(cell.person_time or cell.measurements * outcome.follow_up for cell in cells)
    mean, expected = events / total, " to ".join(map(figure, sorted(set(planned))))
    if mean < 0 or (is_binary and mean > 1):
        message = f"The outcome’s mean{where} is {figure(mean)}, which cannot be a {noun}."
        advice = "Check the outcome’s column. A binary one needs 0 and 1, or the value that is the event to be named."
        return [Doubt(kind="outcome", message=message, advice=advice)]
    steadied = (events + 0.5) / (total + 1 if is_binary else total)
    slope = math.sqrt(float(family.variance(steadied) * family.variance(planned[0])))
    between = (variance.cluster + variance.cluster_period) / clusters
    if not outcome.family.is_ratio:
        between /= float(family.variance(outcome.control)) ** 2
    chance = _CHANCE_ERRORS * math.sqrt(1 / (total * slope) + between)
    links, own = [float(family.link(each)) for each in planned], float(family.link(steadied))
    distance, mirrored = (max(min(links) - each, each - max(links), 0) for each in (own, -own))
    message = f"The {noun}{where} is {figure(mean)}, where {expected} was planned."
    if is_binary and distance > math.log(_REVERSED_FACTOR) + chance and mirrored < distance / 2:
        advice = "The events look reversed. Check which of the outcome’s two values is the event."
    elif distance > math.log(_MEAN_FACTOR) + chance:
        advice = "Check the outcome’s column" + ("." if is_binary else ", and the unit of time.")
    else:
        return []
    return [Doubt(kind="outcome", message=message, advice=advice)]
