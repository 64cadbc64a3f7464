"""Words a trial's progress for the open report. It is given no study, so no outcome can reach it."""

import datetime
from collections.abc import Sequence
from itertools import accumulate

from gssw_core import Progress
from gssw_core.study import AnalysisProgress, ClusterProgress
from gssw_desktop.wording.stage_columns import Column
from gssw_desktop.wording.vocabulary import Vocabulary, short_date

_UNKNOWN = "–"


def last_counted(progress: Progress) -> AnalysisProgress | None:
    """Return the last analysis that read data."""
    return next((each for each in reversed(progress.analyses) if each.measurements is not None), None)


def headline(progress: Progress, words: Vocabulary) -> str:
    counted = last_counted(progress)
    if counted is None or counted.measurements is None:
        return f"The trial has been analysed to the end of {words.through_period(progress.analyses[-1].period)}."
    said = f"By the end of {words.through_period(counted.period)}, the trial had data on"
    said += f" {words.measurement.count(counted.measurements)}"
    if not counted.planned_measurements:
        return f"{said}."
    share = _share(counted.measurements, counted.planned_measurements)
    return f"{said}, which is {share} of the {counted.planned_measurements:,} planned by then."


def summary_points(progress: Progress, words: Vocabulary) -> list[str]:
    last, counted, points = progress.analyses[-1], last_counted(progress), []
    if progress.counted_periods:
        seen = progress.periods[progress.counted_periods - 1]
        plan = f"against {seen.planned_switched:,} planned" if seen.planned_clusters else "where no data were planned"
        points.append(
            f"In {words.period.one} {progress.counted_periods}, {words.cluster.count(seen.switched or 0)} had data "
            f"under the intervention, {plan}."
        )
    if counted is not None:
        rows = "the rows outside transition periods" if progress.transition_periods else "the rows"
        used = "" if counted.used is None else f", and {_used(counted)} of {rows} were used"
        points += [
            f"The information reached is {counted.information:.0%} of that planned for the end, against "
            f"{counted.planned_information:.0%} planned by then.",
            f"{_number_of(counted.rows_left_out, 'row', 'was', 'were')} left out of the analysis{used}.",
            f"{_number_of(counted.departures, 'departure', 'was', 'were')} found from the planned rollout.",
        ]
    if counted is not last:
        points.append(
            f"Analysis {len(progress.analyses)}, after {words.through_period(last.period)}, was typed from other "
            f"software, so the study has no counts for it. The plan has "
            f"{words.measurement.count(last.planned_measurements)} and {last.planned_information:.0%} of the final "
            "information by then."
        )
    if later := [period for period in progress.planned_analyses if period > last.period]:
        points.append(f"The design’s next analysis follows {words.through_period(later[0])}.")
    return points


def recruitment_columns(progress: Progress, words: Vocabulary) -> list[Column]:
    planned = [each.planned_measurements for each in progress.periods]
    seen = [each.measurements for each in progress.periods if each.measurements is not None]
    columns = [*_period_columns(progress, words), Column.named("Planned", map(_count, planned))]
    planned_so_far = Column.named("Planned\nso far", map(_count, accumulate(planned)))
    if not seen:
        return [*columns, planned_so_far]
    rest = [_UNKNOWN] * (len(planned) - len(seen))
    return [
        *columns,
        Column.named("Analysed", [*map(_count, seen), *rest]),
        Column.named("Share\nof plan", [*map(_share, seen, planned), *rest]),
        planned_so_far,
        Column.named("Analysed\nso far", [*map(_count, accumulate(seen)), *rest]),
        Column.named("Share\nso far", [*map(_share, accumulate(seen), accumulate(planned)), *rest]),
    ]


def rollout_columns(progress: Progress, words: Vocabulary) -> list[Column]:
    periods = progress.periods
    columns: dict[str, Sequence[int | None]] = {
        "With data,\nplanned": [each.planned_clusters for each in periods],
        "With data,\nseen": [each.clusters for each in periods],
        "Under intervention,\nplanned": [each.planned_switched for each in periods],
        "Under intervention,\nseen": [each.switched for each in periods],
    }
    return [*_period_columns(progress, words), *_counted_columns(columns)]


def cluster_columns(progress: Progress, words: Vocabulary) -> list[Column]:
    clusters, many = progress.clusters, words.measurement.capitalised.many
    columns = [Column.named(words.cluster.capitalised.one, (each.name for each in clusters))]
    if any(each.is_in_plan for each in clusters):
        columns.append(Column.named("Planned switch", (_planned_switch(each, words) for each in clusters)))
    if any(each.conditions for each in clusters):
        columns.append(Column.named("First data under\nintervention", (_seen_switch(each, words) for each in clusters)))
    columns += _counted_columns(
        {
            f"{many}\nplanned": [each.planned_measurements for each in clusters],
            f"{many}\nanalysed": [each.measurements for each in clusters],
        }
    )
    if any(each.planned_measurements for each in clusters):
        shares = (_share(each.measurements, each.planned_measurements) for each in clusters)
        columns.append(Column.named("Share\nof plan", shares))
    return columns


def completeness_columns(progress: Progress, words: Vocabulary) -> list[Column]:
    analyses = progress.analyses
    columns = _counted_columns(
        {
            f"{words.measurement.capitalised.many}\nanalysed": [each.measurements for each in analyses],
            "Rows\nleft out": [each.rows_left_out for each in analyses],
        }
    )
    if any(each.used is not None for each in analyses):
        columns.append(Column.named("Share of\nrows used", map(_used, analyses)))
    return [*_analysis_columns(progress, words), *columns]


def information_columns(progress: Progress, words: Vocabulary) -> list[Column]:
    analyses = progress.analyses
    days = (each.date and datetime.date.fromisoformat(each.date) for each in analyses)
    reached = (_UNKNOWN if each.information is None else f"{each.information:.0%}" for each in analyses)
    return [
        *_analysis_columns(progress, words),
        Column.named("Date", (short_date(day) if day else _UNKNOWN for day in days)),
        Column.named("Information\nplanned", (f"{each.planned_information:.0%}" for each in analyses)),
        Column.named("Information\nreached", reached),
    ]


def _analysis_columns(progress: Progress, words: Vocabulary) -> list[Column]:
    return [
        Column.named("Analysis", (str(number) for number in range(1, len(progress.analyses) + 1))),
        Column.named(f"After\n{words.period.one}", (str(each.period) for each in progress.analyses)),
    ]


def _period_columns(progress: Progress, words: Vocabulary) -> list[Column]:
    numbers = range(1, len(progress.periods) + 1)
    columns = [Column.named(words.period.capitalised.one, map(str, numbers))]
    if words.first_day(1) is not None:
        columns.append(Column.named("From", (short_date(words.first_day(number)) for number in numbers)))
    return columns


def _counted_columns(counts: dict[str, Sequence[int | None]]) -> list[Column]:
    """Return a column for each list of counts of which any is known."""
    return [Column.named(heading, map(_count, values)) for heading, values in counts.items() if set(values) != {None}]


def _planned_switch(cluster: ClusterProgress, words: Vocabulary) -> str:
    if cluster.switch_time is None:
        return "Not yet" if cluster.is_in_plan else "Not in the plan"
    day = words.first_day(cluster.switch_time)
    said = f"{words.period.capitalised.one} {cluster.switch_time}"
    return said if day is None else f"{said}, {short_date(day)}"


def _seen_switch(cluster: ClusterProgress, words: Vocabulary) -> str:
    treated = (number for number, letter in enumerate(cluster.conditions, start=1) if letter in "IM")
    return next((f"{words.period.capitalised.one} {number}" for number in treated), _UNKNOWN)


def _number_of(count: int | None, noun: str, singular: str, plural: str) -> str:
    return f"1 {noun} {singular}" if count == 1 else f"{f'{count:,}' if count else 'No'} {noun}s {plural}"


def _used(analysis: AnalysisProgress) -> str:
    if analysis.used is None:
        return _UNKNOWN
    return f"{min(analysis.used, 0.999):.1%}" if analysis.used < 1 else "100%"


def _count(value: int | None) -> str:
    return _UNKNOWN if value is None else f"{value:,}"


def _share(part: int | None, whole: int | None) -> str:
    return f"{part / whole:.0%}" if part is not None and whole else _UNKNOWN
