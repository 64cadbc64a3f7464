"""Keeps a study's strata and characteristics in line with its clusters."""

from collections.abc import Sequence
from typing import Any

from gssw_core.model.restriction import Constraint, Restriction

TABLE_KEYS = ("strata", "constraint", "set_aside")


def restriction_of(strata: tuple[str, ...], constraint: Constraint | None) -> Restriction | None:
    return Restriction(strata=strata, constraint=constraint) if strata or constraint else None


def table_fields(table: Restriction | None, set_aside: Restriction | None, clusters: int) -> dict[str, Any]:
    """Return a study's keys. A table for another number of clusters is set aside, and comes back with its number."""
    if set_aside is not None and set_aside.rows == clusters and (table is None or table.rows != clusters):
        table, set_aside = set_aside, (table if table and table.rows else None)
    elif table is not None and table.rows not in (0, clusters):
        table, set_aside = None, table
    table = table or Restriction()
    return {"strata": table.strata, "constraint": table.constraint, "set_aside": set_aside}


def with_rows(table: Restriction, rows: Sequence[int | None]) -> Restriction:
    """Return the table with these of its rows, in this order. None, or a row that it lacks, gives blanks."""

    def taken(values: Sequence[float | str]) -> list[float | str]:
        return ["" if row is None or row >= len(values) else values[row] for row in rows] if values else []

    if (constraint := table.constraint) is not None:
        columns = [each.replace(values=taken(each.values)) for each in constraint.characteristics]
        constraint = constraint.replace(characteristics=columns)
    return Restriction(strata=taken(table.strata), constraint=constraint)  # type: ignore[arg-type]


def following_names(table: Restriction, before: Sequence[str], after: Sequence[str]) -> Restriction:
    """Return the table with its rows moved to follow named clusters that were reordered, added or removed.

    A new name in a row is only a renaming, if nothing else has moved.
    """
    old, new = ([name.strip().casefold() for name in names] for names in (before, after))
    rows = {name: row for row, name in enumerate(old)}
    if "" in (*old, *new) or not len(rows) == len(old) == table.rows or len(set(new)) < len(new):
        return table
    kept = {row: rows[name] for row, name in enumerate(new) if name in rows}
    if not kept or (len(new) == len(old) and all(row == was for row, was in kept.items())):
        return table
    return with_rows(table, [kept.get(row) for row in range(len(new))])
