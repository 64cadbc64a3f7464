"""Which cluster-periods are measured, how large each is, and how much of the effect it has."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gssw_core.foundation.arrays import Flags, Floats, Wholes
from gssw_core.model.restriction import Restriction


@dataclass(frozen=True, eq=False)
class Cells:
    """The grid of clusters and periods, before any switch times are chosen.

    An array "by switch time" has a row for each of the times from 1 to never, and a column for each period.
    """

    transition_periods: int
    build_up: tuple[float, ...]
    observed_window: tuple[int, int] | None  # how many periods are measured before a switch, and after it
    length_needed: int  # the length of exposure by which the effect can first be estimated
    patterns: Flags  # the periods that a cluster can be measured in; the first pattern has them all
    pattern_of: Wholes  # by cluster
    cluster_sizes: Floats  # as multiples of m, with a mean of 1
    period_sizes: Floats  # as multiples of m
    free_rows: Wholes  # the clusters that a randomisation assigns, which are those that are not pinned
    restriction: Restriction | None = None  # on the randomisation, if it has one that a draw could follow

    @property
    def periods(self) -> int:
        return len(self.period_sizes)

    @cached_property
    def lengths(self) -> Wholes:
        """The length of exposure by switch time: 1 in the first period after any transition, and 0 or less before."""
        return np.arange(self.periods) - np.arange(self.periods + 1)[:, None] - self.transition_periods + 1

    @cached_property
    def exposures(self) -> Floats:
        """The share of the effect by switch time."""
        return self.shares_at(self.lengths)

    @cached_property
    def measured(self) -> Flags:
        """By switch time, whether a cluster with no unobserved periods of its own is measured."""
        before, after = self.observed_window or (self.periods, self.periods)
        until_switch = 1 - self.lengths - self.transition_periods
        return ((self.lengths > 0) & (self.lengths <= after)) | ((until_switch > 0) & (until_switch <= before))

    @property
    def delay(self) -> int:
        """The number of periods from a switch until the effect can be estimated."""
        return self.transition_periods + self.length_needed - 1

    @cached_property
    def has_gaps(self) -> bool:
        """Whether some cluster-period may go unmeasured."""
        return len(self.patterns) > 1 or not self.measured.all()

    @cached_property
    def has_unequal_sizes(self) -> bool:
        """Whether the clusters differ in size."""
        return bool(np.ptp(self.cluster_sizes))

    @cached_property
    def has_random_sizes(self) -> bool:
        """Whether the randomisation decides which sizes go with which sequences."""
        return len(np.unique(self.cluster_sizes[self.free_rows])) > 1

    @property
    def is_uniform(self) -> bool:
        """Whether the clusters are of one size, and each is measured in every period."""
        return not (self.has_gaps or self.has_unequal_sizes)

    def shares_at(self, lengths: Wholes) -> Floats:
        """Return the share of the effect that has built up at each length of exposure."""
        shares = np.array([0.0, *self.build_up, 1.0])
        return np.asarray(shares[np.clip(lengths, 0, len(shares) - 1)])

    def observed(self, switch_times: Sequence[int] | Wholes) -> Flags:
        """Return whether each cluster is measured in each period, for one allocation or for each row."""
        return np.asarray(self.measured[np.asarray(switch_times) - 1] & self.patterns[self.pattern_of])

    def exposure_grid(self, switch_times: Sequence[int]) -> Floats:
        """Return each cluster-period's share of the effect, or NaN where it is not measured."""
        return np.where(self.observed(switch_times), self.exposures[np.asarray(switch_times) - 1], np.nan)

    def estimable(self, allocations: Wholes, period: int) -> Flags:
        """Return, for each allocation, whether some period so far measures clusters that differ in exposure."""
        differ = np.zeros(len(allocations), dtype=bool)
        for column in range(period):
            rows = allocations[~differ] - 1
            shares = self.exposures[:, column][rows]
            seen = self.measured[:, column][rows] & self.patterns[self.pattern_of, column]
            differ[~differ] = shares.max(axis=1, where=seen, initial=0) > shares.min(axis=1, where=seen, initial=1)
        return differ

    def estimable_among(self, used: Flags, period: int) -> Flags:
        """Return the same for rows that say which switch times are used, if no cluster has unobserved periods."""
        seen = used[:, :, None] & self.measured[:, :period]
        shares = np.broadcast_to(self.exposures[:, :period], seen.shape)
        return np.asarray(
            (shares.max(axis=1, where=seen, initial=0) > shares.min(axis=1, where=seen, initial=1)).any(axis=1)
        )
