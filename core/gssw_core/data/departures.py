"""How the data depart from the planned rollout."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from gssw_core.data.matching import match_clusters, names_by_row
from gssw_core.data.trial_data import TrialData
from gssw_core.design.design import Design, check_grid
from gssw_core.design.scenario import Scenario
from gssw_core.foundation.arrays import Flags, Floats
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.nouns import USUAL_NOUNS, Nouns
from gssw_core.foundation.phrases import listed, quoted

_SAME_EXPOSURE = 0.005  # allows for shares such as 1/3 being rounded in the file


@dataclass(frozen=True)
class RolloutDeparture:
    """`cluster` and `periods` are places in the data's arrays, where the departure has any."""

    kind: str
    message: str
    cluster: int | None = None
    periods: tuple[int, ...] = ()


@dataclass(frozen=True)
class RolloutCheck:
    """`basis` says in words what the data were compared with, and how clusters were `matched` to the design's rows."""

    matched: Literal["name", "number"] | None
    basis: str
    departures: tuple[RolloutDeparture, ...]
    has_plan: bool = True


def compare_rollout(
    data: TrialData,
    scenario: Scenario | None = None,
    design: Design | None = None,
    names: Sequence[str] = (),
    nouns: Nouns = USUAL_NOUNS,
) -> RolloutCheck:
    """Compare a trial's data with its planned rollout, up to the data's last period.

    Parameters
    ----------
    data : TrialData
        The data, as `read_trial_data` returns them.
    scenario : Scenario, optional
    design : Design, optional
        The plan. Without both, only what no stepped wedge should have is found, such as a return to control.
    names : sequence of str, optional
        The study's names for the design's clusters, any of which may be blank.
    nouns : Nouns, optional
        The study's words, for the messages, and so that "Hospital 3" matches a third row that has no name.

    Returns
    -------
    RolloutCheck
        The departures, and how the clusters were matched. A design that does not suit the scenario counts as none.
    """
    found = [
        departure for cluster in range(len(data.clusters)) for departure in _against_any_plan(data, cluster, nouns)
    ]
    try:
        if scenario is None or design is None:
            raise InputError("design", "there is no design")
        check_grid(scenario, design.switch_times)
    except InputError as error:
        return RolloutCheck(None, f"The data were not compared with a plan: {error.reason}.", tuple(found), False)
    numbers = np.array(data.period_numbers)
    grid = scenario.model.cells.exposure_grid(design.switch_times)
    found += _periods_against_plan(data, grid, nouns)
    plan = np.pad(grid, [(0, 0), (0, max(numbers[-1] - scenario.periods, 0))], constant_values=np.nan)[:, numbers - 1]
    is_planned = numbers <= scenario.periods
    given = names_by_row(names, scenario.clusters)
    matched, rows = match_clusters(data.clusters, given, scenario.clusters, nouns.cluster.one)
    if matched is None:
        found += _counts_against_plan(data, plan, is_planned, nouns)
        basis = (
            f"The data’s {nouns.cluster.many} match the design’s neither by name nor by number, so only the numbers "
            f"under intervention in each {nouns.period.one} were compared. Give the design’s {nouns.cluster.many} the "
            "data’s names to compare each."
        )
    else:
        for cluster, label in enumerate(data.clusters):
            if cluster in rows:
                found += _cluster_against_plan(data, cluster, plan[rows[cluster]], is_planned, nouns)
            elif data.sizes[cluster].any():
                message = f"{_named(label, nouns)} is not in the plan."
                found.append(RolloutDeparture("unplanned cluster", message, cluster))
        found += [
            RolloutDeparture(
                "missing cluster", f"{_named(name or str(row + 1), nouns)} is in the plan, but has no data."
            )
            for row, name in enumerate(given)
            if row not in rows.values() and np.isfinite(plan[row]).any()
        ]
        how = "by name" if matched == "name" else f"by number, so {nouns.cluster.one} 1 is the design’s first row"
        basis = f"{nouns.cluster.capitalised.many} were matched to the design {how}."
    if data.periods[0] != str(numbers[0]):
        basis += f" The plan’s {nouns.period.one} {numbers[0]} was taken to be {quoted(data.periods[0])}."
    return RolloutCheck(matched, basis, tuple(found))


def _against_any_plan(data: TrialData, cluster: int, nouns: Nouns) -> Iterator[RolloutDeparture]:
    exposures, where = data.exposures[cluster], partial(_where, data, cluster, nouns)
    returned = (exposures == 0) & (np.fmax.accumulate(exposures) > 0)
    yield from where(returned, "return to control", "is back under control in {}")
    mixed = data.scatter[cluster, :, 0, 0] > 0
    yield from where(mixed, "mixed exposure", "has measurements that differ in treatment within {}")


def _cluster_against_plan(
    data: TrialData, cluster: int, plan: Floats, is_planned: Flags, nouns: Nouns
) -> Iterator[RolloutDeparture]:
    where = partial(_where, data, cluster, nouns)
    actual, seen = data.exposures[cluster], data.sizes[cluster] > 0
    late = (actual == 0) & (plan > 0) & (np.fmax.accumulate(actual) == 0)
    yield from where(late, "late switch", "is late to switch: it is still under control in {}")
    early = (actual > 0) & (plan == 0)
    yield from where(early, "early switch", "switched early: it has the intervention in {}")
    other = (actual > 0) & (plan > 0) & (np.abs(actual - plan) > _SAME_EXPOSURE)
    yield from where(other, "other exposure", "has another share of the effect than planned in {}")
    yield from where(~seen & np.isfinite(plan), "missing cell", "has no data in {}")
    extra = seen & np.isnan(plan) & is_planned
    yield from where(extra, "unplanned cell", "has data in {}, when none were planned")


def _periods_against_plan(data: TrialData, grid: Floats, nouns: Nouns) -> Iterator[RolloutDeparture]:
    periods = grid.shape[1]
    if extra := [place for place, number in enumerate(data.period_numbers) if number > periods]:
        message = f"The plan has {nouns.period.count(periods)}, but the data go on to {_during(data, extra, nouns)}."
        yield RolloutDeparture("unplanned period", message, None, tuple(extra))
    for number in range(1, min(data.period_numbers[-1], periods) + 1):
        if number not in data.period_numbers and np.isfinite(grid[:, number - 1]).any():
            yield RolloutDeparture("missing period", f"There are no data for the plan’s {nouns.period.one} {number}.")


def _counts_against_plan(data: TrialData, plan: Floats, is_planned: Flags, nouns: Nouns) -> Iterator[RolloutDeparture]:
    for place in np.flatnonzero(is_planned).tolist():
        actual, planned = (
            f"{(shares[:, place] > 0).sum():,} of {np.isfinite(shares[:, place]).sum():,}"
            for shares in (data.exposures, plan)
        )
        if actual != planned:
            message = f"In {_during(data, [place], nouns)}, {actual} {nouns.cluster.many} have the intervention"
            message += f"; the plan has {planned}."
            yield RolloutDeparture("other numbers", message, None, (place,))


def _where(
    data: TrialData, cluster: int, nouns: Nouns, flags: Flags, kind: str, phrase: str
) -> Iterator[RolloutDeparture]:
    if places := np.flatnonzero(flags).tolist():
        message = f"{_named(data.clusters[cluster], nouns)} {phrase.format(_during(data, places, nouns))}."
        yield RolloutDeparture(kind, message, cluster, tuple(places))


def _named(label: str, nouns: Nouns) -> str:
    says_its_kind = label.casefold().startswith("cluster") or nouns.cluster.one.casefold() in label.casefold()
    return label if says_its_kind else f"{nouns.cluster.capitalised.one} {label}"


def _during(data: TrialData, places: Sequence[int], nouns: Nouns) -> str:
    labels, period = [data.periods[place] for place in places], nouns.period
    says_its_kind = labels[0].casefold().startswith(("period", period.one))
    noun = "" if says_its_kind else f"{period.one if len(labels) == 1 else period.many} "
    is_run = len(places) > 2 and places[-1] - places[0] == len(places) - 1
    return noun + (f"{labels[0]} to {labels[-1]}" if is_run else listed(labels))
