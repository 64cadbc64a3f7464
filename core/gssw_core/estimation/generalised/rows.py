"""One trial's events, as the arrays that a generalised model is fitted to."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from gssw_core.foundation.arrays import Flags, Floats, Wholes
from gssw_core.foundation.cancelling import Checkpoint


@dataclass(frozen=True, eq=False)
class EventRows:
    """Rows that are each a person's measurement, or a total of like ones.

    `cluster` and `period` are places, from 0, and `person` holds numbers that no two people share. `columns`
    has the covariates and then the intervention's columns, of which the last is τ's; the fit adds the period
    effects. `totals` are the people at risk of a binary outcome, or the person-time of a count. `periods`
    gives the periods' numbers, and `exposures` is by cluster and period, with 0 under control and where empty.
    """

    cluster: Wholes
    period: Wholes
    person: Wholes | None
    columns: Floats
    events: Floats
    totals: Floats
    periods: tuple[int, ...]
    exposures: Floats

    @property
    def condition(self) -> Wholes:
        """0 for each row under control, and 1 for each under the intervention."""
        return np.asarray(self.exposures[self.cluster, self.period] != 0, dtype=np.int64)

    def taking(self, chosen: Flags | Wholes) -> Self:
        """Return only some of the rows."""
        if chosen.dtype == bool and chosen.all():
            return self
        return replace(
            self,
            cluster=self.cluster[chosen],
            period=self.period[chosen],
            person=None if self.person is None else self.person[chosen],
            columns=self.columns[chosen],
            events=self.events[chosen],
            totals=self.totals[chosen],
        )

    def sums(self, groups: Wholes, count: int) -> tuple[Floats, Floats]:
        """Return the events and the totals in each of so many groups, given each row's group."""
        return np.asarray(np.bincount(groups, self.events, count)), np.asarray(np.bincount(groups, self.totals, count))

    def collapsed(self, checkpoint: Checkpoint) -> tuple[Self, Wholes]:
        """Return the totals of rows that differ only in their outcome, and the total that each row went into."""
        groups, examples = _grouped(self.period * len(self.exposures) + self.cluster)
        for values in (*([] if self.person is None else [self.person]), *self.columns.T):
            checkpoint()
            if (values != values[examples][groups]).any():
                codes = np.unique(values, return_inverse=True)[1]
                checkpoint()
                groups, examples = _grouped(groups * len(groups) + codes)
        checkpoint()
        events, totals = self.sums(groups, len(examples))
        return replace(self.taking(examples), events=events, totals=totals), groups


def _grouped(keys: Wholes) -> tuple[Wholes, Wholes]:
    """Return each key's rank among the distinct keys, and a place at which each distinct key occurs."""
    distinct, groups = np.unique(keys, return_inverse=True)
    examples = np.empty(len(distinct), dtype=np.int64)
    examples[groups] = np.arange(len(keys))
    return groups, examples
