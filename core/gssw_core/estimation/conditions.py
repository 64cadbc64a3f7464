"""A trial's measurements, divided between control and the intervention."""

from typing import Literal

import numpy as np

from gssw_core.data.trial_data import TrialData, UsedRows
from gssw_core.estimation.exposure import has_mixed_cells, is_treatment_binary
from gssw_core.estimation.results import Condition
from gssw_core.model.family import Family


def rows_of(data: TrialData) -> UsedRows | None:
    """Return rows whose measurements each have one treatment, or None if the cells' sums cannot be so divided."""
    if data.used_rows is not None:
        return data.used_rows
    cluster, period = np.nonzero(data.sizes)
    sizes, shares, means = (cells[cluster, period] for cells in (data.sizes.astype(float), data.exposures, data.means))
    if not has_mixed_cells(data):
        return UsedRows(cluster, period, sizes, shares, means)
    if not is_treatment_binary(data):
        return None
    treated = (sizes * shares).round()
    total_treated = data.scatter[cluster, period, 0, 1] + treated * means
    sizes, totals = np.append(sizes - treated, treated), np.append(sizes * means - total_treated, total_treated)
    shares = np.repeat([0.0, 1.0], len(cluster))
    return UsedRows(np.tile(cluster, 2), np.tile(period, 2), sizes, shares, totals / np.maximum(sizes, 1)).where(
        sizes > 0
    )


def conditions_of(data: TrialData, family: Family) -> tuple[Condition, ...]:
    """Return the totals under each condition that has measurements. Any share of the intervention counts as it."""
    return () if (rows := rows_of(data)) is None else totals_by_condition(data, rows, family)


def totals_by_condition(data: TrialData, rows: UsedRows, family: Family) -> tuple[Condition, ...]:
    """Return the totals under each condition among some of the data's rows."""
    # Whole numbers alone do not make an outcome a count: they may be scores.
    has_events = family.is_ratio or data.layout == "events" or data.outcome_kind == "binary"
    found, is_treated = [], rows.exposures > 0
    for own in (~is_treated, is_treated):
        if size := float(rows.sizes[own].sum()):
            total = float(rows.sizes[own] @ rows.means[own])
            time = None if rows.person_time is None else float(rows.person_time[own].sum())
            events = round(total) if has_events else None
            name: Literal["control", "intervention"] = "intervention" if own is is_treated else "control"
            found.append(
                Condition(
                    name=name, measurements=round(size), events=events, person_time=time, mean=total / (time or size)
                )
            )
    return tuple(found)
