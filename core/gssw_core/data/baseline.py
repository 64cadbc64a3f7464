"""Reads data from before a trial, which have no treatment and may have no periods."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress
from operator import not_
from typing import Annotated, Any, Self

from pydantic import model_validator

from gssw_core.data.columns import Columns, guess_columns, named_columns
from gssw_core.data.entries import Entry, text_of
from gssw_core.data.files import DataFile
from gssw_core.data.summarising import TableAsRead, summarise_table
from gssw_core.data.table import Batch, Log, Table
from gssw_core.foundation.cancelling import Checkpoint, carry_on
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.phrases import quoted
from gssw_core.foundation.values import NAME

# The columns that stand in for those which the file lacks, with their one value.
_STAND_INS = {"treatment": ("(no treatment)", 0), "period": ("(one period)", 1)}
_TOTALS = ("total", "totals", "subtotal", "grand total", "sum", "all", "overall", "mean", "average")
_OF_A_TRIAL = ("treatment", "switch", "control", "transition_periods")
_OF_PERIODS = ("period_length", "period_start", "period_order", "date_order", "individual")


class BaselineColumns(Columns):
    """The columns of baseline data. They are as in `Columns`, but with no treatment, and `period` is optional."""

    period: Annotated[str, NAME] | None = None  # type: ignore[assignment]

    @model_validator(mode="after")
    def _check_treatment(self) -> Self:
        for key in _OF_A_TRIAL:
            if getattr(self, key) is not None:
                raise InputError(key, "baseline data have no treatment, so leave this out")
        for key in _OF_PERIODS:
            if self.period is None and getattr(self, key):
                raise InputError(key, "needs a column of periods")
        if self.person_time is not None and (self.individual is not None or self.covariates):
            raise InputError("person_time", "cannot go with a cohort or with covariates in baseline data")
        return self


def names_a_total(entry: Entry) -> bool:
    """Return whether a cluster's name is rather that of a row which sums the others up, as spreadsheets often have."""
    return text_of(entry).casefold().rstrip(":") in _TOTALS


def summarise_baseline(
    file: DataFile, table: Table, columns: BaselineColumns, checkpoint: Checkpoint = carry_on
) -> TableAsRead:
    """Read a table as that of a trial which is all in control, and in one period if it names none."""
    named = named_columns(columns)
    own = table.positions(named)
    cluster, width = own[[role for role, _ in named].index("cluster")], len(table.names)
    added = {role: each for role, each in _STAND_INS.items() if getattr(columns, role) is None}
    values = [value for _, value in added.values()]

    def batches(positions: Sequence[int], log: Log) -> Iterator[Batch]:
        for numbers, batch in table.batches(own, log):
            read = dict(zip(own, batch, strict=True))
            if totals := set(filter(names_a_total, set(read[cluster]))):
                kept = [entry not in totals for entry in read[cluster]]
                log.leave_out("a total, and not a cluster", list(compress(numbers, map(not_, kept))))
                numbers = list(compress(numbers, kept))
                read = {place: list(compress(entries, kept)) for place, entries in read.items()}
            # A blank row must stay blank, to be told from one that lacks a value.
            is_blank = {entry: not text_of(entry) for entry in set(read[cluster])}
            for place, value in enumerate(values, start=width):
                read[place] = ["" if is_blank[entry] else value for entry in read[cluster]]
            yield numbers, [read[place] for place in positions]

    names: dict[str, Any] = {role: name for role, (name, _) in added.items()}
    whole = replace(table, names=(*table.names, *names.values()), batches=batches)
    as_read = summarise_table(file, whole, Columns(**(dict(columns) | names)), None, checkpoint)
    offers = {key: values for key, values in as_read.worth_offering.items() if key != "control"}
    unused = [name for place, name in enumerate(table.names) if place not in own]
    warnings = [*as_read.data.warnings, *_unused_columns(unused, columns)]
    return replace(as_read, data=replace(as_read.data, warnings=tuple(warnings)), worth_offering=offers)


def _unused_columns(names: Sequence[str], columns: BaselineColumns) -> Iterator[str]:
    """Yield a warning for each column that is not read, but whose name suggests that it should matter."""
    guess = guess_columns(names)
    if "treatment" in guess:
        yield f"The column {quoted(guess['treatment'])} is ignored, so every row is taken to be under control."
    if "period" in guess and columns.period is None:
        yield f"The column {quoted(guess['period'])} is ignored, so all the rows are taken as one period."
