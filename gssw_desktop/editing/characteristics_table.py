"""Takes a study's strata and characteristics from a table that was pasted or read from a file."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from gssw_core import InputError, Study
from gssw_core.data import is_missing, match_clusters, matching_name, read_small_table
from gssw_core.foundation import MAX_CLUSTERS, listed, quoted
from gssw_desktop.editing.edits import with_names
from gssw_desktop.editing.pasted_table import PastedTable
from gssw_desktop.editing.restriction_edits import with_characteristic, with_strata

_NAME_TITLES = "cluster", "clusters", "name", "names", "id", "cluster id", "cluster name", "site", "centre", "center"
_ROW_TITLES = "column 1", "(column 1)", "#", "no", "no.", "number", "row", "index"
_STRATA_TITLES = "stratum", "strata"


@dataclass(frozen=True)
class Choices:
    """Which columns hold what, by their titles. Whatever is None is guessed."""

    names: str | None = None
    strata: str | None = None
    balance: Sequence[str] | None = None
    categorical: Sequence[str] = ()
    decimal: str | None = None


def table_in_file(path: Path, sheet: str | None = None) -> tuple[PastedTable, str | None]:
    """Return a file's table, and its decimal mark if that can only be a point."""
    found = read_small_table(path, MAX_CLUSTERS, sheet)
    if not found.rows:
        raise InputError("", "the table has no rows beneath its header")
    table = PastedTable(found.header, found.rows)
    numbers = (cell for column in range(table.width) if table.is_numeric(column) for cell in table.texts(column))
    return table, None if found.point_may_group or any("," in cell for cell in numbers) else "point"


def with_columns(study: Study, table: PastedTable, choices: Choices) -> tuple[Study, str]:
    """Return the study with a table's columns added to its own, and a sentence on how the rows were matched."""
    if not table.header:
        raise InputError("", "the table needs a first row that names its columns")
    if len(table.rows) != study.scenario.clusters:
        raise InputError(
            "", f"the table has {len(table.rows):,} rows beneath its header, for {study.scenario.clusters:,} clusters"
        )
    columns = [
        column for column in range(table.width) if any(table.texts(column)) and not _numbers_rows(study, table, column)
    ]
    titles = [table.title(column).casefold() for column in columns]
    if repeated := [column for column, title in zip(columns, titles, strict=True) if titles.count(title) > 1]:
        raise InputError("", f"two columns are named {quoted(table.title(repeated[0]))}")
    strata = next((column for column in columns if table.title(column).casefold() in _STRATA_TITLES), None)
    strata = strata if choices.strata is None else _column(table, "strata", choices.strata)
    chosen = [_column(table, "balance", name) for name in choices.balance or ()]
    codes = [_column(table, "categorical", name) for name in choices.categorical]
    if choices.names is None:
        names = _names_column(study, table, [column for column in columns if column not in (strata, *chosen, *codes)])
    else:
        names = _column(table, "names", choices.names)
    if choices.balance is None and choices.strata is None:
        chosen = [column for column in columns if column not in (names, strata)]
    if strata is None and not chosen:
        raise InputError("", "the table has no column of strata or characteristics")
    study, order, note = _matched(study, table, names)
    if strata is not None:
        title, labels = table.title(strata), _labels(table, strata)
        study = with_strata(study, [labels[row] for row in order])
        study = study.replace(strata_name="" if title.casefold() in _STRATA_TITLES else title)
    for column in chosen:
        values = values_in(table, column, choices.decimal) if column not in codes else _labels(table, column)
        study = with_characteristic(study, table.title(column), [values[row] for row in order])
    return study.replace(set_aside=None), note


def values_in(table: PastedTable, column: int, decimal: str | None) -> Sequence[float | str]:
    """Return a column's numbers or else its labels, with a blank for each that is missing."""
    if not table.is_numeric(column):
        return _labels(table, column)
    return ["" if math.isnan(value) else value for value in table.numbers(column, decimal)]


def _labels(table: PastedTable, column: int) -> list[str]:
    return ["" if is_missing(label) else label for label in table.texts(column)]


def _column(table: PastedTable, role: str, name: str) -> int:
    if (title := matching_name(table.header, name)) is None:
        raise InputError(role, f"no column is named {quoted(name)}; they are {listed(map(quoted, table.header), 12)}")
    return table.header.index(title)


def _numbers_rows(study: Study, table: PastedTable, column: int) -> bool:
    """Return whether a first column merely counts the rows, as R and pandas write it."""
    if column or any(name.isdigit() for name in study.cluster_names):
        return False
    counts = ([str(first + row) for row in range(len(table.rows))] for first in (0, 1))
    return table.title(0).casefold() in (*_ROW_TITLES, *_name_titles(study)) and table.texts(0) in counts


def _name_titles(study: Study) -> tuple[str, ...]:
    return *_NAME_TITLES, study.units.cluster.casefold()


def _names_column(study: Study, table: PastedTable, columns: Sequence[int]) -> int | None:
    """Return the column that names the clusters: one that is titled so, or else the first with distinct words."""
    titles = _name_titles(study)
    titled = (column for column in columns if table.title(column).casefold().replace("_", " ") in titles)
    distinct = [column for column in columns if len(set(table.texts(column))) == len(table.rows)]
    worded = (column for column in distinct if not table.is_numeric(column))
    return next((column for column in titled if column in distinct or column == columns[0]), next(worded, None))


def _matched(study: Study, table: PastedTable, names: int | None) -> tuple[Study, list[int], str]:
    """Return the study with any new names, the table's row for each cluster, and how they were matched."""
    clusters = study.scenario.clusters
    if names is None:
        return study, list(range(clusters)), "The table’s rows were taken in the study’s order."
    labels, title = table.texts(names), table.title(names)
    if repeated := [label for label in labels if labels.count(label) > 1 or not label]:
        raise InputError("names", f"{quoted(title)} has {f'{quoted(repeated[0])} twice' if repeated[0] else 'a blank'}")
    rows = match_clusters(labels, study.cluster_names, clusters, study.units.cluster)[1]
    if len(rows) == clusters:
        return study, sorted(rows, key=rows.__getitem__), f"The table’s rows were matched by “{title}”."
    if any(study.cluster_names):
        strays = listed(quoted(label) for place, label in enumerate(labels) if place not in rows)
        raise InputError("names", f"the study has no cluster named {strays}")
    note = f"The table’s rows were taken in the study’s order, with names from “{title}”."
    return with_names(study, dict(enumerate(labels))), list(range(clusters)), note
