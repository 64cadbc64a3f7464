"""A trial's data, summarised by cluster and period."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from gssw_core.data.entries import counted
from gssw_core.errors import InputError
from gssw_core.sequential.quadrature import Floats
from gssw_core.trial.cells import Wholes
from gssw_core.values import checked_whole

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
class People:
    """For each measurement: its cell, a number for its person, and its exposure and outcome less the cell's means."""

    cluster: Wholes
    period: Wholes
    person: Wholes
    deviations: Floats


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
    people: People | None = field(repr=False)
    unused: tuple[UnusedRows, ...] = field(repr=False)
    rows_after_cut: int = 0

    def __post_init__(self) -> None:
        for array in (self.sizes, self.means, self.exposures, self.rows, self.scatter):
            array.setflags(write=False)

    @property
    def measurements(self) -> int:
        return int(self.sizes.sum())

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
        people = self.people
        if people is not None:
            kept = people.period < periods
            people = People(people.cluster[kept], people.period[kept], people.person[kept], people.deviations[kept])
        later = self.rows[:, periods:].sum() + sum((rows.periods >= periods).sum() for rows in self.unused)
        return replace(
            self,
            periods=self.periods[:periods],
            period_numbers=self.period_numbers[:periods],
            unused=tuple(rows.through(periods) for rows in self.unused),
            rows_after_cut=self.rows_after_cut + int(later),
            people=people,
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
