"""Builds the list of clusters and their sequences, for the screen and for a file."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from gssw_core import Restriction, Study
from gssw_core.design import measurements_by_cluster
from gssw_core.foundation import checked_whole
from gssw_desktop.editing.edits import design_of, pinned_rows, unobserved_cells
from gssw_desktop.editing.matrix_text import cluster_names
from gssw_desktop.exports.spreadsheets import spreadsheet_csv, table_rows
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.randomisation_summaries import restriction_in_use
from gssw_desktop.wording.stage_columns import Column
from gssw_desktop.wording.vocabulary import Vocabulary, short_date


def list_columns(study: Study) -> list[Column]:
    """Return the list's columns, with a row for each cluster. Sequences are numbered from the earliest switch."""
    scenario, times, gaps = study.scenario, design_of(study).switch_times, [""] * study.scenario.clusters
    for row, period in sorted(unobserved_cells(study)):
        gaps[row] = f"{gaps[row]} {period}".strip()
    sequences = list(zip(times, gaps, strict=True))
    numbers = {sequence: number for number, sequence in enumerate(sorted(set(sequences)), start=1)}
    pins = pinned_rows(study)
    columns = [
        Column.named("Cluster", cluster_names(study)),
        Column.named("Sequence", (str(numbers[sequence]) for sequence in sequences)),
        Column.named("Switch\nperiod", ("never" if time > scenario.periods else str(time) for time in times)),
    ]
    if scenario.unobserved:
        columns.append(Column.named("Unobserved\nperiods", gaps))
    if scenario.cluster_sizes:
        columns.append(Column.named("Size", (text.formatted(size, ".10g") for size in scenario.cluster_sizes)))
        sizes = measurements_by_cluster(scenario, design_of(study))
        columns.append(Column.named("Measurements\na period", (text.formatted(size, ".1f") for size in sizes)))
    if pins:
        columns.append(Column.named("Pinned", ("yes" if row in pins else "no" for row in range(scenario.clusters))))
    return columns


def switch_dates(study: Study) -> dict[int, date]:
    """Return, by row, the day on which each cluster switches, if it does and the trial has a start date."""
    words, times = Vocabulary.of(study), design_of(study).switch_times
    days = {time: words.first_day(time) for time in set(times) if time <= study.scenario.periods}
    return {row: day for row, time in enumerate(times) if (day := days.get(time))}


def rows_by_switch(study: Study) -> list[int]:
    times = design_of(study).switch_times
    return sorted(range(len(times)), key=times.__getitem__)


def steps_of(study: Study) -> list[int]:
    """Return the switch times that the design uses, in order. Any clusters that never switch are the last step."""
    return sorted(set(design_of(study).switch_times))


def rows_at_step(study: Study, step: int) -> list[int]:
    steps = steps_of(study)
    time = steps[checked_whole(step, "step", 1, len(steps)) - 1]
    return [row for row, own in enumerate(design_of(study).switch_times) if own == time]


def rollout_columns(study: Study) -> list[Column]:
    """Return the list for reading: in order of switching, with dates, and in the trial's own words."""
    words, dates, (names, sequences, times, *rest) = Vocabulary.of(study), switch_dates(study), list_columns(study)
    columns = [Column.named(words.cluster.capitalised.one, names.cells), sequences]
    columns.append(Column.named(f"Switch\n{words.period.one}", times.cells))
    if dates:
        columns.append(Column.named("Switch\ndate", (short_date(dates.get(row)) for row in range(len(names.cells)))))
    each_period = f"{words.measurement.capitalised.many}\nper {words.period.one}"
    rest = [Column.named(each_period, each.cells) if each.title == "Measurements a period" else each for each in rest]
    return _of_rows([*columns, *_strata(study), *rest], rows_by_switch(study))


def sequence_columns(study: Study) -> list[Column]:
    """Return the steps that are to be filled, naming no cluster."""
    words, steps, times = Vocabulary.of(study), steps_of(study), design_of(study).switch_times
    starts = ("never" if time > study.scenario.periods else words.from_period(time) for time in steps)
    return [
        Column.named("Switch", starts),
        Column.named(words.cluster.capitalised.many, (str(times.count(time)) for time in steps)),
    ]


def step_columns(study: Study, step: int) -> list[Column]:
    """Return one step's clusters. There is no seed, since the later steps could be worked out from it."""
    told = [each for each in list_columns(study) if each.title in ("Cluster", "Switch period", "Unobserved periods")]
    return _of_rows([*told, *_dates(study)], rows_at_step(study, step))


def list_csv(study: Study) -> bytes:
    """Return the whole list in the order of the study's rows, on which the draw depends."""
    drawn = design_of(study).randomisation
    seed = "" if drawn is None or drawn.seed is None else drawn.seed
    seeds = Column.named("Seed", [str(seed)] * study.scenario.clusters)
    return _csv([*list_columns(study), seeds, *_dates(study), *_strata(study)])


def step_csv(study: Study, step: int) -> bytes:
    return _csv(step_columns(study, step))


def _dates(study: Study) -> list[Column]:
    dates = switch_dates(study)
    days = (dates[row].isoformat() if row in dates else "" for row in range(study.scenario.clusters))
    return [Column.named("Switch\ndate", days)] if dates else []


def _strata(study: Study) -> list[Column]:
    strata = (restriction_in_use(study) or Restriction()).strata
    return [Column.named("Stratum", strata)] if len(strata) == study.scenario.clusters else []


def _of_rows(columns: Sequence[Column], rows: Sequence[int]) -> list[Column]:
    return [replace(each, cells=tuple(each.cells[row] for row in rows)) for each in columns]


def _csv(columns: Sequence[Column]) -> bytes:
    labelled = [place for place, each in enumerate(columns) if each.title in ("Cluster", "Stratum")]
    return spreadsheet_csv(table_rows(columns, labelled))
