"""Builds the list of clusters and their sequences, for the screen and for a file."""

from gssw_core import Study
from gssw_core.design import measurements_by_cluster
from gssw_desktop.editing.edits import design_of, pinned_rows, unobserved_cells
from gssw_desktop.editing.matrix_text import cluster_names
from gssw_desktop.exports.spreadsheets import spreadsheet_csv, table_rows
from gssw_desktop.wording.stage_columns import Column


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
        columns.append(Column.named("Size", (f"{size:.10g}" for size in scenario.cluster_sizes)))
        sizes = measurements_by_cluster(scenario, design_of(study))
        columns.append(Column.named("Measurements\na period", (f"{size:.1f}" for size in sizes)))
    if pins:
        columns.append(Column.named("Pinned", ("yes" if row in pins else "no" for row in range(scenario.clusters))))
    return columns


def list_csv(study: Study) -> bytes:
    columns = list_columns(study)
    drawn = design_of(study).randomisation
    seed = "" if drawn is None or drawn.seed is None else drawn.seed
    seeds = Column.named("Seed", [str(seed)] * study.scenario.clusters)
    return spreadsheet_csv(table_rows([*columns, seeds], labelled=[0]))
