"""A trial's data, summarised by cluster and period."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from gssw_core.foundation.arrays import Flags, Floats, Wholes
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.phrases import counted
from gssw_core.foundation.values import checked_whole

AFTER_THE_CUT = "after the last period analysed"
NO_PERIOD = -1
_MOST_ROWS_NAMED = 5


@dataclass(frozen=True)
class LeftOut:
    """Rows that were not used, with the first few of their numbers in the file."""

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


@dataclass(frozen=True, eq=False)
class TrialData:
    """The arrays are by cluster and period. An empty cell has a size of 0, and NaN for its mean and exposure.

    `periods` are labels, in time order. `period_numbers` count them from the trial's start, and skip
    any period that the labels show to be absent. `notes` say how the file was interpreted, and `warnings`
    what may be wrong with it.
    """

    file_name: str
    sha256: str
    clusters: tuple[str, ...]
    periods: tuple[str, ...]
    period_numbers: tuple[int, ...]
    sizes: Wholes = field(repr=False)
    means: Floats = field(repr=False)
    exposures: Floats = field(repr=False)
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    rows: Wholes = field(repr=False)  # of the file
    scatter: Floats = field(repr=False)  # each cell's 2 by 2 sums of squares and products of exposure and outcome
    used_rows: UsedRows | None = field(repr=False)  # kept only if there are people, covariates or person-time
    unused: tuple[UnusedRows, ...] = field(repr=False)
    rows_after_cut: int = 0

    def __post_init__(self) -> None:
        for array in (self.sizes, self.means, self.exposures, self.rows, self.scatter):
            array.setflags(write=False)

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

    def through(self, periods: int) -> Self:
        """The first so many periods."""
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
            unused=tuple(rows.through(periods) for rows in self.unused),
            rows_after_cut=self.rows_after_cut + int(later),
            used_rows=self.used_rows and self.used_rows.where(self.used_rows.period < periods),
            **{key: getattr(self, key)[:, :periods] for key in ("sizes", "means", "exposures", "rows", "scatter")},
        )


def cell_means(cell: Wholes, sizes: Floats, values: Floats, cells: int) -> tuple[Floats, Floats]:
    """Each cell's weighted mean, and each value less that mean.

    Sums are taken about one of the cell's own values, so equal values have exactly that mean, and a
    large offset costs no digits.
    """
    origin = np.full(cells, np.nan)
    origin[cell] = values
    values = values - origin[cell]
    shift = np.bincount(cell, sizes * values, cells) / np.maximum(np.bincount(cell, sizes, cells), 1)
    return origin + shift, values - shift[cell]
