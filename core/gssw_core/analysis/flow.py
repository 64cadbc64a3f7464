"""Groups a trial's clusters by sequence, and counts them and their sizes in each period, for a flow diagram."""

import math
import statistics
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from gssw_core.analysis.tallies import CONTROL, INTERVENTION, MIXED, ClusterTally, Conduct
from gssw_core.design.design import Design
from gssw_core.design.scenario import Scenario


@dataclass(frozen=True)
class FlowCell:
    """The `clusters` of one sequence that have data in one period, of which so many were `treated` at all.

    `off_plan` counts those that were not wholly in their allocated condition, and `absent` those that were due but
    have no data. The `variance` of their sizes needs two of them.
    """

    clusters: int
    measurements: int
    mean_size: float | None
    variance: float | None
    treated: int
    off_plan: int
    absent: int


@dataclass(frozen=True)
class SequenceFlow:
    """So many clusters that were `allocated` to switch at one time, those `seen` in the data, and a cell by period.

    Clusters that match no row of the design are not `is_planned`, and go by their first period of intervention.
    """

    switch_time: int
    is_planned: bool
    allocated: int
    seen: tuple[ClusterTally, ...]
    cells: tuple[FlowCell, ...]


def trial_flow(scenario: Scenario, design: Design, conduct: Conduct) -> list[SequenceFlow]:
    """Return the sequences in order of switching, and then any clusters in none. With no tallies it is empty."""
    periods, grid = len(conduct.periods), scenario.model.cells.exposure_grid(design.switch_times).tolist()
    plans = [(row + [math.nan] * periods)[:periods] for row in grid]
    # The design may have changed since the analysis, and then its rows say nothing of these clusters.
    times = dict(enumerate(design.switch_times, start=1))
    placed = {x.row: x for x in conduct.clusters if x.row is not None and times.get(x.row) == x.switch_time}
    found = []
    for time, allocated in sorted(Counter(design.switch_times).items()) if placed else ():
        rows = [row for row in times if times[row] == time]
        members = [(placed.get(row), plans[row - 1]) for row in rows]
        seen = tuple(placed[row] for row in rows if row in placed)
        found.append(SequenceFlow(time, True, allocated, seen, _cells(members, periods)))
    others = [each for each in conduct.clusters if placed.get(each.row or 0) is not each and any(each.sizes)]
    for time in sorted(set(map(first_treated, others))):
        seen = tuple(each for each in others if first_treated(each) == time)
        cells = _cells([(each, [math.nan] * periods) for each in seen], periods)
        found.append(SequenceFlow(time, False, len(seen), seen, cells))
    return found


def first_treated(cluster: ClusterTally) -> int:
    """Return the first period in which a cluster has any intervention, or else the one after its last."""
    places = (place for place, letter in enumerate(cluster.conditions) if letter in (INTERVENTION, MIXED))
    return next(places, len(cluster.conditions)) + 1


def _cells(members: Sequence[tuple[ClusterTally | None, Sequence[float]]], periods: int) -> tuple[FlowCell, ...]:
    found = []
    for place in range(periods):
        seen = [(x.sizes[place], x.conditions[place], plan[place]) for x, plan in members if x and x.sizes[place]]
        sizes, due = [size for size, _, _ in seen], [(letter, share) for _, letter, share in seen if share >= 0]
        found.append(
            FlowCell(
                clusters=len(sizes),
                measurements=sum(sizes),
                mean_size=statistics.fmean(sizes) if sizes else None,
                variance=float(statistics.variance(sizes)) if len(sizes) > 1 else None,
                treated=sum(letter != CONTROL for _, letter, _ in seen),
                off_plan=sum(letter != (INTERVENTION if share else CONTROL) for letter, share in due),
                absent=sum(plan[place] >= 0 for _, plan in members) - len(due),
            )
        )
    return tuple(found)
