"""Questions data whose clusters, switches or size suggest that they are another trial's.

A cluster or two that drop out or switch late are departures from the rollout, and raise no doubt.
"""

import numpy as np

from gssw_core.analysis.doubts import Doubt
from gssw_core.analysis.outlook import planned_sizes
from gssw_core.data.matching import names_by_row
from gssw_core.design.design import Design
from gssw_core.foundation.arrays import Flags, Floats
from gssw_core.foundation.phrases import listed, quoted
from gssw_core.study.fitting import StudyData

_MOST_ABSENT, _MOST_OFF_PLAN = 0.25, 1 / 3  # shares of the clusters
_LEAST_SIZE, _MOST_SIZE = 0.125, 2.5  # as multiples of the planned size
_NAMED = 4
_WHOSE = "Check that the file is this trial’s"


def rollout_doubts(placed: StudyData, design: Design, period: int) -> list[Doubt]:
    """Return the doubts about the clusters, their switches and their sizes, up to a period."""
    data, scenario = placed.data, placed.study.scenario
    planned, places = planned_sizes(scenario, design, period), data.places_within(period)
    grid = scenario.model.cells.exposure_grid(design.switch_times)
    plan = np.pad(grid, [(0, 0), (0, max(period - scenario.periods, 0))], constant_values=np.nan)[:, places]
    found = _about_clusters(placed, planned.sum(axis=1) > 0)
    # Until they are named or drawn, the design's rows are sequences that any cluster might have.
    is_assigned = bool(placed.rows) and (design.randomisation is not None or any(placed.study.cluster_names))
    if is_assigned:
        found += _about_switches(placed, plan)
    elif not found:
        found += _about_numbers_switched(placed, plan)
    return found + _about_size(placed, float(planned[:, places].sum()), period)


def _about_clusters(placed: StudyData, is_due: Flags) -> list[Doubt]:
    data, rows, due = placed.data, placed.rows, int(is_due.sum())
    names, noun = names_by_row(placed.study.cluster_names, len(is_due)), placed.nouns.cluster
    present = np.flatnonzero(data.sizes.any(axis=1)).tolist()
    strangers = [quoted(data.clusters[cluster]) for cluster in present if cluster not in rows]
    if strangers and not rows and any(names):
        message = f"None of the file’s {noun.many} has a name from the study: they are {listed(strangers, _NAMED)}."
        advice = f"{_WHOSE}. The study’s are {listed(map(quoted, filter(None, names)), _NAMED)}."
    elif strangers and rows and all(names):
        message = f"The file has {noun.many} that the study does not: {listed(strangers, _NAMED)}."
        advice = f"{_WHOSE}, and that no name is misspelt."
    elif len(present) > len(is_due) or due - len(present) > max(_MOST_ABSENT * due, 1):
        message = f"The file has {noun.count(len(present))}, where {due:,} were planned by now."
        advice = f"{_WHOSE}, that it is complete, and that the right column names the {noun.many}."
    else:
        return []
    return [Doubt(kind="clusters", message=message, advice=advice)]


def _about_switches(placed: StudyData, plan: Floats) -> list[Doubt]:
    clusters, rows = map(list, zip(*placed.rows.items(), strict=True))
    actual, plan = placed.data.exposures[clusters], plan[rows]
    early, late = (actual > 0) & (plan == 0), (actual == 0) & (plan > 0)
    if (early | late).sum() > 0.75 * np.isfinite(actual + plan).sum():
        message = "The file has the intervention where the study has control, and the reverse."
        return [Doubt(kind="switches", message=message, advice="Check which value of the treatment is control.")]
    is_off = (early | late).any(axis=1)
    if is_off.sum() < max(_MOST_OFF_PLAN * len(rows), 3) and early.any(axis=1).sum() < max(len(rows) / 10, 2):
        return []
    names = listed((quoted(placed.data.clusters[clusters[each]]) for each in np.flatnonzero(is_off)), _NAMED)
    clusters_in_all, periods = placed.nouns.cluster.count(len(rows)), placed.nouns.period.many
    message = f"In the file, {is_off.sum():,} of {clusters_in_all} did not switch when the study says."
    advice = f"They are {names}. {_WHOSE}, that the study holds the real draw, and that the {periods} line up."
    return [Doubt(kind="switches", message=message, advice=advice)]


def _about_numbers_switched(placed: StudyData, plan: Floats) -> list[Doubt]:
    """Compare the share of clusters under the intervention in each period, where they cannot be compared singly."""
    exposures, cluster, period = placed.data.exposures, placed.nouns.cluster, placed.nouns.period
    (treated, seen), (due, planned) = (((x > 0).sum(axis=0), np.isfinite(x).sum(axis=0)) for x in (exposures, plan))
    gaps = np.where(planned > 0, np.abs(treated - seen * due / np.maximum(planned, 1)), 0)
    if gaps[worst := int(gaps.argmax())] < max(_MOST_OFF_PLAN * len(plan), 3):
        return []
    message = (
        f"In {period.one} {placed.data.periods[worst]}, {treated[worst]:,} of {cluster.count(int(seen[worst]))} have "
        f"the intervention, where {due[worst]:,} of {planned[worst]:,} were planned."
    )
    advice = f"{_WHOSE}, that the {period.many} line up, and which value of the treatment is control."
    return [Doubt(kind="switches", message=message, advice=advice)]


def _about_size(placed: StudyData, planned: float, period: int) -> list[Doubt]:
    data = placed.data
    has_time = data.used_rows is not None and data.used_rows.person_time is not None  # so a row is not a person
    if has_time or period > placed.study.scenario.periods or not planned:
        return []
    if _LEAST_SIZE <= data.measurements / planned <= _MOST_SIZE:
        return []
    size = placed.nouns.measurement.count(data.measurements)
    message = f"The file has {size}, where {planned:,.0f} were planned by now."
    advice = f"{_WHOSE}, that no rows are repeated or lost, and whether a row is one measurement or a summary."
    return [Doubt(kind="size", message=message, advice=advice)]
