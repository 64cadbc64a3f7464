"""The allocations that a restricted randomisation chooses among, by the rule in the manual.

An allocation is a row with each cluster's switch time. Its chance comes from hashes of a text, its key, so that it
can be repeated in any language and any release.
"""

import hashlib
import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import count

import numpy as np

from gssw_core.design.balance_score import BalanceScore
from gssw_core.design.even_tables import MOST_WORK, EvenTables, Integers, work_to_count
from gssw_core.foundation.arrays import Flags, Wholes
from gssw_core.foundation.errors import InputError
from gssw_core.model.restriction import Restriction, check_filled, check_rows

_MOST_LISTED = 50_000
_SAMPLED, _SAMPLED_OF_MANY, _MANY_CLUSTERS = 10_000, 1_000, 50
_ATTEMPTS_AT_ONCE = 4


def digest(text: str) -> bytes:
    return hashlib.sha256(text.encode()).digest()


def check_restriction(restriction: Restriction, clusters: int, periods: int, pinned_rows: Sequence[int]) -> None:
    """Raise unless a draw could follow the restriction, whatever the rollout."""
    check_rows(restriction, clusters)
    check_filled(restriction)
    strata, sizes = restriction.strata, Counter(restriction.strata)
    with_pins = {strata[row] for row in pinned_rows} if strata else set()
    kinds = [label if label in with_pins else sizes[label] for label in _in_order(strata)]
    if work_to_count(kinds, min(clusters, periods + 1)) > MOST_WORK:
        raise InputError(
            "strata", f"{len(sizes):,} strata of these sizes are too many to spread evenly; merge some of them"
        )


def _in_order(strata: Sequence[str]) -> list[str]:
    """Return the strata from the smallest up, and otherwise in order of their first rows."""
    sizes = Counter(strata)
    return sorted(sizes, key=sizes.__getitem__)


class Candidates:
    """The allocations that keep the pins and spread the strata evenly. The best balanced of them are allowed."""

    def __init__(self, restriction: Restriction, free_rows: tuple[int, ...], switch_times: tuple[int, ...]) -> None:
        self._restriction, self._free_rows, self._times = restriction, free_rows, np.array(switch_times)
        strata = restriction.strata or ("",) * len(switch_times)
        numbers = {label: number for number, label in enumerate(_in_order(strata))}
        stratum_of = np.array([numbers[label] for label in strata])
        self._steps, step_of, places = np.unique(self._times, return_inverse=True, return_counts=True)
        self._rows = np.array(free_rows, np.int64)
        self._stratum_of = stratum_of[self._rows]
        pinned = np.zeros((len(numbers), len(places)), np.int64)
        np.add.at(pinned, (np.delete(stratum_of, self._rows), np.delete(step_of, self._rows)), 1)
        self._tables = EvenTables(np.bincount(stratum_of), places, pinned)
        self.score = BalanceScore(restriction.characteristics, switch_times)
        self.count = self._tables.allocations
        self.is_listed = self.count <= _MOST_LISTED

    @cached_property
    def considered(self) -> Wholes:
        """Every candidate if they are few enough to list, and otherwise the fixed sample of them."""
        if self.is_listed:
            return self._listed()
        size = _SAMPLED if len(self._times) <= _MANY_CLUSTERS else _SAMPLED_OF_MANY
        return self._from_chance(*_fixed_chance(self._free_rows, size))

    @cached_property
    def scores(self) -> Integers:
        """The score of each candidate that is considered."""
        return self.score(self.considered)

    def limit_for(self, share: float) -> int | None:
        """Return the worst score among this share of the best candidates, or None if every candidate is allowed."""
        if share == 1:
            return None
        return int(sorted(self.scores)[math.ceil(Fraction(repr(share)) * len(self.scores)) - 1])

    @cached_property
    def limit(self) -> int | None:
        """The worst score that is allowed."""
        return self.limit_for(self._restriction.share)

    def are_within(self, limit: int | None) -> Flags:
        """Return whether each candidate that is considered has a score within a limit."""
        return np.ones(len(self.considered), bool) if limit is None else np.asarray(self.scores <= limit)

    def drawn(self, seed: int) -> tuple[str, Wholes]:
        """Return the key and the allocation of a seed's first attempt that is allowed."""
        for first in count(1, _ATTEMPTS_AT_ONCE):
            keys = [f"{seed}/{attempt}" for attempt in range(first, first + _ATTEMPTS_AT_ONCE)]
            attempts = self._from_chance(*_chance(keys, self._free_rows))
            for key, allocation, score in zip(keys, attempts, self.score(attempts), strict=True):
                if self.limit is None or score <= self.limit:
                    return key, allocation
        raise AssertionError

    def spread_over(self, ranks: Wholes) -> Wholes:
        """Return a candidate for each ranking of the free clusters, from tables at even intervals in their order."""
        odd = 2 * np.arange(len(ranks)).astype(object) + 1
        return self._dealt(ranks, self._tables.at(odd * self._tables.total // (2 * len(ranks))))

    def _from_chance(self, ranks: Wholes, fractions: Integers) -> Wholes:
        return self._dealt(ranks, self._tables.at(fractions * self._tables.total >> 256))

    def _dealt(self, ranks: Wholes, tables: Wholes) -> Wholes:
        """Return the allocations in which each stratum's clusters, by rank, take its switch times in order."""
        takers = self._rows[np.argsort(self._stratum_of * len(self._rows) + ranks, axis=1)]
        times = np.broadcast_to(self._steps, tables.shape).ravel().repeat(tables.ravel()).reshape(takers.shape)
        allocations = np.tile(self._times, (len(ranks), 1))
        np.put_along_axis(allocations, takers, times, axis=1)
        return allocations

    def _listed(self) -> Wholes:
        tables = np.unique(self._tables.at(np.arange(self._tables.total).astype(object)), axis=0)
        used = tables.any(axis=(0, 1))
        left, steps = tables[:, :, used].astype(np.int16), self._steps[used]
        allocations = np.tile(self._times, (len(left), 1))
        for row, stratum in zip(self._rows, self._stratum_of, strict=True):
            parent, step = np.nonzero(left[:, stratum])
            left, allocations = left[parent], allocations[parent]
            left[np.arange(len(left)), stratum, step] -= 1
            allocations[:, row] = steps[step]
        return allocations


def candidates_for(restriction: Restriction, free_rows: Wholes, switch_times: Sequence[int]) -> Candidates:
    """Return the candidates for a rollout. They do not depend on which free cluster has which switch time now."""
    times = np.array(switch_times)
    times[free_rows] = np.sort(times[free_rows])
    return _candidates(restriction, tuple(free_rows.tolist()), tuple(times.tolist()))


_candidates = lru_cache(maxsize=4)(Candidates)


def _chance(keys: Sequence[str], rows: Sequence[int]) -> tuple[Wholes, Integers]:
    """Return, for each key, the clusters' ranks and a whole number below 2 to the power 256."""
    hashes = np.array([[digest(f"{key}:{row + 1}") for row in rows] for key in keys], "S32")
    fractions = np.array([int.from_bytes(digest(f"{key}:table")) for key in keys], object)
    return hashes.argsort(axis=1).argsort(axis=1), fractions


@lru_cache(maxsize=2)
def _fixed_chance(rows: tuple[int, ...], size: int) -> tuple[Wholes, Integers]:
    return _chance([f"candidate/{number}" for number in range(1, size + 1)], rows)
