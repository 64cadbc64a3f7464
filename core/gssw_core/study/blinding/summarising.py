"""Works out a trial's progress from its records, taking only what cannot depend on the outcomes."""

import re

import numpy as np

from gssw_core.analysis.error_spending import SpendingPlan
from gssw_core.analysis.outlook import planned_sizes
from gssw_core.analysis.records import AnalysisRecord
from gssw_core.analysis.tallies import UNMEASURED, Conduct, RowsLeftOut
from gssw_core.data.matching import names_by_row
from gssw_core.data.transition import IN_TRANSITION
from gssw_core.design.design import Design, check_shape
from gssw_core.design.scenario import Scenario
from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.errors import InputError
from gssw_core.study.blinding.progress import AnalysisProgress, ClusterProgress, PeriodProgress, Progress
from gssw_core.study.schema import Study


@checking_kinds
def trial_progress(study: Study) -> Progress:
    """Sum up how the trial is being run, with nothing from which its effect could be inferred.

    Parameters
    ----------
    study
        A study with a design, or a blinded copy of one.

    Returns
    -------
    Progress
        Recruitment against plan, the rollout so far, completeness and the information reached.

    Raises
    ------
    InputError
        If there is no design, or it does not suit the scenario.
    """
    if study.blinded is not None:
        return study.blinded
    scenario, design = study.scenario, study.design
    if design is None:
        raise InputError("design", "the study has no design yet")
    check_shape(scenario, design)
    conducts = [each.data.conduct for each in study.records if each.data and each.data.conduct]
    conduct, now = conducts[-1] if conducts else None, periods_analysed(study)
    planned = planned_sizes(scenario, design, max(scenario.periods, now, len(conduct.periods) if conduct else 0))
    planned = _with_later_sizes_evened(scenario, design, planned, now)
    plan = SpendingPlan(scenario, design) if study.records else None
    return Progress(
        planned_clusters=scenario.clusters,
        planned_analyses=scenario.analyses,
        transition_periods=scenario.transition_periods,
        analyses=tuple(_analysis(record, plan, planned) for record in study.records if plan),
        periods=_periods(design, planned, conduct),
        clusters=tuple(sorted(_clusters(study, design, planned, conduct), key=_place_in_list)),
        left_out=_left_out(conduct),
        departures=tuple(sorted((each.message for each in conduct.departures), key=natural_order)) if conduct else (),
    )


def periods_analysed(study: Study) -> int:
    return max((record.period for record in study.records), default=0)


def natural_order(text: str) -> list[str | int]:
    """Return a key that puts "Ward 2" before "Ward 10"."""
    return [int(part) if place % 2 else part for place, part in enumerate(re.split("([0-9]{1,9})", text.casefold()))]


def _with_later_sizes_evened(scenario: Scenario, design: Design, planned: Floats, now: int) -> Floats:
    """Give the clusters still to switch their mean size in the periods to come.

    Where some go unmeasured, as in a transition, a period's true total would show by their sizes which they are.
    """
    is_waiting, sizes, evened = np.array(design.switch_times) > now, scenario.model.cells.cluster_sizes, planned.copy()
    if is_waiting.any():
        evened[is_waiting, now:] *= (sizes[is_waiting].mean() / sizes[is_waiting])[:, None]
    return evened


def _analysis(record: AnalysisRecord, plan: SpendingPlan, planned: Floats) -> AnalysisProgress:
    """A typed standard error or information fraction may rest on the outcomes, so neither is used."""
    final = plan.information[-1]
    found = AnalysisProgress(
        period=record.period,
        date=record.date,
        planned_measurements=round(planned[:, : record.period].sum()),
        planned_information=_percentage(plan.planned_information_by(record.period) / final),
    )
    if (data := record.data) is None:
        return found
    by_design = sum(group.count for group in _left_out(data.conduct) if group.reason == IN_TRANSITION)
    rows = data.rows_used + max(data.rows_left_out - by_design, 0)
    return found.replace(
        measurements=data.measurements,
        information=_percentage(data.planned_standard_error**-2 / plan.unit / final),
        rows_left_out=data.rows_left_out,
        used=data.rows_used / rows if rows and data.rows_used == data.measurements else None,
        departures=data.departures,
    )


def _percentage(share: float) -> float:
    """More digits could show which of the unequal clusters switch next."""
    return round(share, 2)


def _left_out(conduct: Conduct | None) -> tuple[RowsLeftOut, ...]:
    groups = sorted(conduct.left_out, key=lambda group: group.reason) if conduct else []
    return tuple(RowsLeftOut(reason=group.reason, count=group.count) for group in groups)


def _periods(design: Design, planned: Floats, conduct: Conduct | None) -> tuple[PeriodProgress, ...]:
    times, found = np.array(design.switch_times), []
    for place, sizes in enumerate(planned.T):
        period = PeriodProgress(
            planned_measurements=round(round(sizes.sum(), 6)),  # or the order of the rows could settle a tie
            planned_switched=int(((times <= place + 1) & (sizes > 0)).sum()),
            planned_clusters=int(np.count_nonzero(sizes)),
        )
        if conduct is not None and place < len(conduct.periods):
            seen = conduct.periods[place]
            clusters = sum(each.conditions[place] != UNMEASURED for each in conduct.clusters)
            period = period.replace(
                measurements=seen.control + seen.intervention,
                switched=seen.intervention_clusters,
                clusters=clusters if conduct.clusters else None,
            )
        found.append(period)
    return tuple(found)


def _clusters(study: Study, design: Design, planned: Floats, conduct: Conduct | None) -> list[ClusterProgress]:
    count, due = study.scenario.clusters, min(periods_analysed(study), study.scenario.periods)
    tallies, counted = (conduct.clusters, len(conduct.periods)) if conduct else ((), 0)
    matched = {each.row - 1: each for each in tallies if each.row is not None and each.row <= count}
    found = [
        ClusterProgress(name=each.name, is_in_plan=False, measurements=sum(each.sizes), conditions=each.conditions)
        for each in tallies
        if each.row is None or each.row > count
    ]
    if tallies and not matched:  # the design's rows would list the same clusters again, under other names
        return found
    for row, (name, time) in enumerate(zip(names_by_row(study.cluster_names, count), design.switch_times, strict=True)):
        tally = matched.get(row)
        cluster = ClusterProgress(
            name=name or (tally.name if tally else str(row + 1)), switch_time=time if time <= due else None
        )
        if tallies:
            cluster = cluster.replace(
                planned_measurements=round(planned[row, :counted].sum()),
                measurements=sum(tally.sizes) if tally else 0,
                conditions=tally.conditions if tally else UNMEASURED * counted,
            )
        found.append(cluster)
    return found


def _place_in_list(cluster: ClusterProgress) -> tuple[float, list[str | int], str]:
    """Neither the design's order nor the file's will do, since either may be that of the switches to come."""
    seen = (place + 1.5 for place, letter in enumerate(cluster.conditions) if letter in "IM")
    return cluster.switch_time or next(seen, np.inf), natural_order(cluster.name), cluster.name
