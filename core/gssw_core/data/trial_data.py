"""A trial's data, summarised by cluster and period."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

import numpy as np

from gssw_core.foundation.arrays import Flags, Floats, Wholes
from gssw_core.foundation.display import Summarised
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.phrases import counted, listed, quoted
from gssw_core.foundation.values import checked_whole

AFTER_THE_CUT = "after the last period analysed"
NO_PERIOD = -1
_MOST_ROWS_NAMED = 5
_COUNTS_NOTE = "The events were taken as totals of counts, which vary within a row as Poisson counts do."

Layout = Literal["outcome", "events", "summary"]
OutcomeKind = Literal["binary", "count", "continuous"]
OUTCOME_KINDS: tuple[OutcomeKind, ...] = ("binary", "count", "continuous")  # each includes those before it


@dataclass(frozen=True)
class LeftOut(Summarised):
    """Rows that were not used, with the first few of their numbers in the file."""

    _headline = ("reason", "count", "first_rows")

    reason: str
    count: int
    first_rows: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class UnusedRows:
    """Each one's number in the file, and its period's place in time order or NO_PERIOD."""

    reason: str
    numbers: Wholes
    periods: Wholes

    def summary(self) -> LeftOut:
        return LeftOut(self.reason, len(self.numbers), tuple(self.numbers[:_MOST_ROWS_NAMED].tolist()))

    def through(self, periods: int) -> Self:
        kept = self.periods < periods
        return replace(self, numbers=self.numbers[kept], periods=self.periods[kept])


@dataclass(frozen=True, eq=False, repr=False)
class Covariate:
    """One covariate's value in each row. For a category, that is a place in `levels`; a number has no levels."""

    name: str
    values: Floats
    levels: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class UsedRows:
    """The rows of a file that were used. A row is one measurement, or a summary of `sizes` like ones."""

    cluster: Wholes  # a place in TrialData.clusters
    period: Wholes  # a place in TrialData.periods
    sizes: Floats
    exposures: Floats
    means: Floats  # of the outcome
    person: Wholes | None = None  # a number that no two people share, even in different clusters
    person_time: Floats | None = None  # in all, for the row
    covariates: tuple[Covariate, ...] = ()

    def where(self, kept: Flags) -> Self:
        """Return only the rows that are flagged."""
        arrays: dict[str, Any] = {key: each[kept] for key, each in vars(self).items() if isinstance(each, np.ndarray)}
        return replace(self, **arrays, covariates=tuple(replace(x, values=x.values[kept]) for x in self.covariates))


@dataclass(frozen=True, eq=False, repr=False)
class TrialData(Summarised):
    """A trial's data, summarised by cluster and period, as `read_trial_data` returns them.

    The arrays have a row for each cluster and a column for each period.

    Attributes
    ----------
    file_name, sha256 : str
        The name of the file that was read, and the checksum of its content.
    clusters : tuple of str
        The clusters' labels, in natural order.
    periods : tuple of str
        The periods' labels, in time order.
    period_numbers : tuple of int
        The periods counted from the trial's start, skipping any that the labels show to be absent.
    sizes : array of int
        The number of measurements in each cell, which is 0 for an empty one.
    means, exposures : array of float
        Each cell's mean outcome and mean share of the effect, which are NaN for an empty one.
    layout : {"outcome", "events", "summary"}
        Whether each row held one measurement, a number of events, or a mean and SD.
    outcome_kind : {"binary", "count", "continuous"}
        The narrowest kind of outcome that the values allow.
    measurements, rows_read, rows_used : int
        The number of measurements, and of the rows that were read and used.
    left_out : tuple of LeftOut
        The rows that were not used, by reason.
    notes, warnings : tuple of str
        How the values were interpreted, and what may be wrong with them.
    """

    file_name: str
    sha256: str
    clusters: tuple[str, ...]
    periods: tuple[str, ...]
    period_numbers: tuple[int, ...]
    sizes: Wholes
    means: Floats
    exposures: Floats
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    rows: Wholes  # of the file
    scatter: Floats  # each cell's 2 by 2 sums of squares and products of exposure and outcome
    used_rows: UsedRows | None  # kept only if there are people, covariates or person-time
    unused: tuple[UnusedRows, ...]
    rows_after_cut: int = 0
    layout: Layout = "outcome"
    period_kinds: tuple[OutcomeKind, ...] = ()  # by period, so that a cut gives what a shorter file would
    count_squares: Floats | None = None  # each cell's sum of squares of the outcome, were its events counts
    stated_starts: Mapping[int, int] = field(default_factory=dict)  # by cluster: its first period after any transition

    def __post_init__(self) -> None:
        for array in (self.sizes, self.means, self.exposures, self.rows, self.scatter):
            array.setflags(write=False)

    def __repr__(self) -> str:
        sizes = map(counted, (*self.sizes.shape, self.measurements), ("cluster", "period", "measurement"))
        return f"<TrialData from {quoted(self.file_name)}: {', '.join(sizes)}>"

    def _fields(self) -> Iterator[tuple[str, object]]:
        yield "file name", self.file_name
        for name in ("clusters", "periods"):
            yield name, f"{len(getattr(self, name)):,}: {listed(getattr(self, name), 8)}"
        yield from (("measurements", self.measurements), ("outcome", self.outcome_kind))
        if self.used_rows is not None and self.used_rows.covariates:
            yield "covariates", listed((covariate.name for covariate in self.used_rows.covariates), 8)
        yield from (("rows read", self.rows_read), ("rows used", self.rows_used))
        yield from (("warning", warning) for warning in self.warnings)
        yield from (("note", note) for note in self.notes)
        if self.left_out:
            yield "left out", self.left_out

    @property
    def outcome_kind(self) -> OutcomeKind:
        return max(self.period_kinds, key=OUTCOME_KINDS.index, default="continuous")

    @property
    def measurements(self) -> int:
        return int(self.sizes.sum())

    @property
    def people(self) -> Wholes | None:
        """The number of the person in each of `used_rows`, or None if no column identifies people."""
        return None if self.used_rows is None else self.used_rows.person

    @property
    def rows_used(self) -> int:
        return int(self.rows.sum())

    @property
    def left_out(self) -> tuple[LeftOut, ...]:
        """A row of a later period counts only as being after the cut, whatever else it lacks."""
        groups = (*(rows.summary() for rows in self.unused), LeftOut(AFTER_THE_CUT, self.rows_after_cut))
        return tuple(group for group in groups if group.count)

    @property
    def rows_read(self) -> int:
        return self.rows_used + sum(group.count for group in self.left_out)

    def places_within(self, period: int) -> Wholes:
        """Return each period's place among the first so many of the trial. Labels that run past those are ignored."""
        numbers = np.array(self.period_numbers)
        return numbers - 1 if numbers[-1] <= period else np.arange(len(numbers))

    def through(self, periods: int) -> Self:
        """Return the data of the first so many periods.

        Parameters
        ----------
        periods : int
            How many periods to keep, from the first in time order.

        Returns
        -------
        TrialData
            The data as they stood then. The later rows are counted in `rows_after_cut`.

        Raises
        ------
        InputError
            If the data have fewer periods.
        """
        periods = checked_whole(periods, "through_period", 1, 10**9)
        if periods > len(self.periods):
            raise InputError("through_period", f"the data have only {counted(len(self.periods), 'period')}")
        if periods == len(self.periods):
            return self
        later = self.rows[:, periods:].sum() + sum((rows.periods >= periods).sum() for rows in self.unused)
        return replace(
            self,
            periods=self.periods[:periods],
            period_numbers=self.period_numbers[:periods],
            period_kinds=self.period_kinds[:periods],
            count_squares=None if self.count_squares is None else self.count_squares[:, :periods],
            unused=tuple(rows.through(periods) for rows in self.unused),
            rows_after_cut=self.rows_after_cut + int(later),
            used_rows=self.used_rows and self.used_rows.where(self.used_rows.period < periods),
            **{key: getattr(self, key)[:, :periods] for key in ("sizes", "means", "exposures", "rows", "scatter")},
        )

    def as_counts(self) -> Self:
        """Return data of events and sizes with the events taken as totals of counts, and other data unchanged."""
        if self.count_squares is None:
            return self
        scatter = self.scatter.copy()
        scatter[..., 1, 1] = self.count_squares
        return replace(
            self,
            scatter=scatter,
            period_kinds=tuple("count" for _ in self.periods),
            count_squares=None,
            notes=(*self.notes, _COUNTS_NOTE),
        )


def cell_means(cell: Wholes, sizes: Floats, values: Floats, cells: int) -> tuple[Floats, Floats]:
    """Return each cell's weighted mean, and each value less that mean.

    Sums are taken about one of the cell's own values, so equal values have exactly that mean, and a
    large offset costs no digits.
    """
    origin = np.full(cells, np.nan)
    origin[cell] = values
    values = values - origin[cell]
    shift = np.bincount(cell, sizes * values, cells) / np.maximum(np.bincount(cell, sizes, cells), 1)
    return origin + shift, values - shift[cell]
