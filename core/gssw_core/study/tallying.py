"""Counts and summarises a trial's data by cluster and period, for the record of an analysis."""

import hashlib
import json
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from gssw_core.analysis.outlook import planned_sizes
from gssw_core.analysis.tallies import (
    CONTROL,
    INTERVENTION,
    MIXED,
    MOST_DEPARTURES,
    MOST_REASONS,
    UNMEASURED,
    ClusterTally,
    ConditionOutcomes,
    Conduct,
    Departure,
    PeriodOutcomes,
    PeriodTally,
    RowsLeftOut,
)
from gssw_core.data.departures import RolloutCheck
from gssw_core.data.entries import key_of
from gssw_core.data.trial_data import AFTER_THE_CUT, TrialData, UsedRows
from gssw_core.design.design import Design
from gssw_core.design.scenario import Scenario
from gssw_core.estimation.conditions import rows_of, totals_by_condition
from gssw_core.foundation.arrays import Floats, Wholes
from gssw_core.foundation.values import as_name

# With the most analyses that a study can hold, the clusters' tallies then take under half of its limit.
_MOST_BYTES, _BYTES_OF_LAYOUT = 220_000, 110


def conduct_of(
    scenario: Scenario, design: Design, data: TrialData, period: int, rows: Mapping[int, int], check: RolloutCheck
) -> Conduct:
    """Return how the trial was run up to a period. `rows` has the design's row for each matched cluster."""
    places = data.places_within(period)
    planned = planned_sizes(scenario, design, period)
    control, treated = np.zeros((2, len(data.clusters), period), dtype=np.int64)
    treated[:, places] = _treated_sizes(data)
    control[:, places] = data.sizes - treated[:, places]
    labels = dict(zip(places.tolist(), data.periods, strict=True))
    dated = np.concatenate([np.zeros(0, np.int64), *(unused.periods for unused in data.unused)])
    left_out = np.bincount(places[dated[(dated >= 0) & (dated < len(places))]], minlength=period)
    periods = [
        PeriodTally(
            label=as_name(labels.get(place, "")),
            planned=float(planned[:, place].sum()),
            control=int(control[:, place].sum()),
            intervention=int(treated[:, place].sum()),
            control_clusters=int(np.count_nonzero(control[:, place])),
            intervention_clusters=int(np.count_nonzero(treated[:, place])),
            rows_left_out=int(left_out[place]),
            digest=_digest(data, control[:, place], treated[:, place]),
        )
        for place in range(period)
    ]
    letters = np.array([[UNMEASURED, INTERVENTION], [CONTROL, MIXED]])[np.sign(control), np.sign(treated)]
    clusters: list[dict[str, Any]] = [
        {"name": as_name(name), "sizes": sizes, "conditions": "".join(letters[cluster])}
        | ({} if (row := rows.get(cluster)) is None else _as_planned(design, planned, row))
        for cluster, (name, sizes) in enumerate(zip(data.clusters, (control + treated).tolist(), strict=True))
    ]
    has_room = len(json.dumps(clusters)) + _BYTES_OF_LAYOUT * len(clusters) <= _MOST_BYTES
    reasons = [group for group in data.left_out if group.reason != AFTER_THE_CUT][:MOST_REASONS]
    return Conduct(
        periods=tuple(periods),
        clusters=tuple(ClusterTally(**fields) for fields in clusters) if has_room else (),
        left_out=tuple(RowsLeftOut(reason=as_name(group.reason), count=group.count) for group in reasons),
        departures=tuple(
            Departure(kind=each.kind, message=each.message) for each in check.departures[:MOST_DEPARTURES]
        ),
        basis=check.basis,
    )


def outcomes_of(scenario: Scenario, data: TrialData, period: int) -> tuple[PeriodOutcomes, ...]:
    """Return the outcomes of each period from the first to this one."""
    weights = np.array([1 + zlib.crc32(key_of(name).encode(errors="replace")) / 2**32 for name in data.clusters])
    digests, rows = weights @ (data.sizes * np.nan_to_num(data.means)), rows_of(data)
    found = [PeriodOutcomes(digest=0)] * period
    for column, place in enumerate(data.places_within(period).tolist()):
        conditions = [] if rows is None else _conditions_in(scenario, data, rows, column)
        found[place] = PeriodOutcomes(conditions=tuple(conditions), digest=float(digests[column]))
    return tuple(found)


def _as_planned(design: Design, planned: Floats, row: int) -> dict[str, float]:
    return {"row": row + 1, "switch_time": design.switch_times[row], "planned": float(planned[row].sum())}


def _treated_sizes(data: TrialData) -> Wholes:
    """Return each cell's measurements with any share of the intervention, or all of them if that cannot be told."""
    if (rows := rows_of(data)) is None:
        return np.where(data.exposures > 0, data.sizes, 0)
    cells = rows.cluster * len(data.periods) + rows.period
    treated = np.bincount(cells, np.where(rows.exposures > 0, rows.sizes, 0), data.sizes.size)
    return treated.round().astype(np.int64).reshape(data.sizes.shape)


def _digest(data: TrialData, control: Wholes, treated: Wholes) -> str:
    cells = zip(map(key_of, data.clusters), control.tolist(), treated.tolist(), strict=True)
    return hashlib.sha256(json.dumps(sorted(cell for cell in cells if any(cell[1:]))).encode()).hexdigest()[:16]


def _conditions_in(scenario: Scenario, data: TrialData, rows: UsedRows, column: int) -> list[ConditionOutcomes]:
    sizes, means, exposures = data.sizes[:, column], data.means[:, column], data.exposures[:, column]
    is_mixed = data.scatter[:, column, 0, 0].any()
    found = []
    for condition in totals_by_condition(data, rows.where(rows.period == column), scenario.model.family):
        own = exposures > 0 if condition.name == "intervention" else exposures == 0
        sd = None
        if condition.events is None and condition.measurements > 1 and not is_mixed:
            squares = data.scatter[own, column, 1, 1].sum() + sizes[own] @ (means[own] - condition.mean) ** 2
            sd = float(np.sqrt(squares / (condition.measurements - 1)))
        found.append(ConditionOutcomes(**dict(condition), sd=sd))
    return found
