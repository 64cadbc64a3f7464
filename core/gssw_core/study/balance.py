"""How well a restricted randomisation balances the clusters, and how much it leaves to chance."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from gssw_core.design.candidates import Candidates, candidates_for
from gssw_core.design.design import check_grid
from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.arrays import Flags, Floats, Wholes
from gssw_core.foundation.display import Summarised
from gssw_core.foundation.errors import InputError
from gssw_core.model.restriction import ClusterCharacteristic, Restriction
from gssw_core.study.randomisation import name_of_strata, restriction_to_follow
from gssw_core.study.schema import Study

ENOUGH_ALLOCATIONS = 100
_LOOSER_SHARES = 0.05, 0.1, 0.2, 0.3, 0.5, 0.8, 1.0
_MOST_COMPARISONS = 100_000_000  # allocations times pairs of clusters
_CHANCE_OF_A_FALSE_TIE = 0.01

_Pairs = tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class Imbalance(Summarised):
    """A characteristic's mean over cluster-periods in each condition, or the share of them that have one `level`.

    Differences are intervention less control. The two ranges hold the central 95% of the differences among the
    allowed allocations, and among all the candidates. The rest are None until the clusters are assigned.
    """

    _headline = "name", "level", "difference", "among_allowed", "among_candidates"

    name: str
    level: str | None
    control: float | None
    intervention: float | None
    difference: float | None
    among_allowed: tuple[float, float]
    among_candidates: tuple[float, float]


@dataclass(frozen=True)
class Balance(Summarised):
    """The allocations that a restricted draw chooses among, and where the one that was drawn stands.

    Clusters are counted from 1. Scores are None or empty if nothing is balanced but strata.
    """

    _headline = "candidates", "allowed", "score", "limit"

    unrestricted: int  # the allocations that a simple draw could give
    candidates: int  # those that spread the strata evenly
    allowed: int  # those that can be drawn, which is an estimate unless `is_exhaustive`
    is_exhaustive: bool  # or else the figures below are those of a fixed sample of the candidates
    scores: tuple[float, ...] = field(repr=False)  # of the candidates, from the best
    limit: float | None
    score: float | None
    share_better: float | None  # of the candidates, than the one drawn
    imbalances: tuple[Imbalance, ...]
    is_too_few: bool
    always_together: _Pairs
    never_together: _Pairs  # although some candidates switch them together
    settled: tuple[int, ...]  # clusters that are not pinned, yet have just one possible switch time
    safer_share: float | None  # a larger share that would mend all of those that a share can


@checking_kinds
def balance(study: Study) -> Balance:
    """Describe the allocations that a study's strata and constraint allow, and the balance of any that was drawn.

    Parameters
    ----------
    study
        A study with a design. After a draw, its strata and constraint are taken as they were then.

    Returns
    -------
    Balance
        How many allocations are allowed, their scores, each characteristic's imbalance, and any tied clusters.

    Raises
    ------
    InputError
        If there is no design or no restriction, or the table of clusters is incomplete.
    """
    if (design := study.design) is None:
        raise InputError("design", "there is no design to randomise")
    check_grid(study.scenario, design.switch_times)
    drawn = design.randomisation
    restriction = drawn.restriction if drawn and drawn.seed is not None else restriction_to_follow(study)
    if restriction is None:
        raise InputError("constraint", "the randomisation has neither strata nor characteristics to balance")
    if restriction.rows != study.scenario.clusters:
        raise InputError("design.randomisation", f"the draw was made for {restriction.rows:,} clusters")
    rows = tuple(study.scenario.model.cells.free_rows.tolist())
    return _balance(restriction, rows, design.switch_times, study.scenario.periods, name_of_strata(study), bool(drawn))


@lru_cache(maxsize=2)  # the window asks again at every edit
def _balance(
    restriction: Restriction, rows: tuple[int, ...], times: tuple[int, ...], periods: int, name: str, is_drawn: bool
) -> Balance:
    free = np.array(rows, np.int64)
    candidates = candidates_for(restriction, free, times)
    is_allowed, actual = candidates.are_within(candidates.limit), np.array([times])
    places = Counter(times[row] for row in rows).values()
    unrestricted = math.factorial(len(rows)) // math.prod(map(math.factorial, places))
    faults = _Faults(candidates, free, unrestricted)
    found = faults.of(is_allowed)
    safer = None
    if candidates.limit is not None and found != (least := faults.of(candidates.are_within(None))):
        looser = (share for share in _LOOSER_SHARES if share > restriction.share)
        safer = next(
            share for share in looser if faults.of(candidates.are_within(candidates.limit_for(share))) == least
        )
    is_scored, unit = bool(restriction.characteristics), candidates.score.unit
    own = candidates.score(actual)[0] if is_scored and is_drawn else None
    strata = [ClusterCharacteristic(name=name or "stratum", values=restriction.strata)] if restriction.strata else []
    return Balance(
        unrestricted=unrestricted,
        candidates=candidates.count,
        allowed=faults.allowed(is_allowed),
        is_exhaustive=candidates.is_listed,
        scores=tuple(sorted((candidates.scores * unit.numerator / unit.denominator).tolist())) if is_scored else (),
        limit=None if candidates.limit is None else float(candidates.limit * unit),
        score=None if own is None else float(own * unit),
        share_better=None if own is None else float(np.mean(candidates.scores < own)),
        imbalances=tuple(
            _imbalances(
                [*restriction.characteristics, *strata],
                periods + 1 - candidates.considered,
                is_allowed,
                periods + 1 - actual if is_drawn else None,
                periods,
            )
        ),
        is_too_few=found[0],
        always_together=found[1],
        never_together=found[2],
        settled=found[3],
        safer_share=safer,
    )


class _Faults:
    """Finds where some of the candidates leave too little to chance."""

    def __init__(self, candidates: Candidates, free: Wholes, unrestricted: int) -> None:
        self._candidates, self._free, self._unrestricted = candidates, free, unrestricted
        self._times = candidates.considered[:, free]
        self._usual = self._together(self._times)[0]

    def allowed(self, is_allowed: Flags) -> int:
        return self._candidates.count * int(is_allowed.sum()) // len(is_allowed)

    def of(self, is_allowed: Flags) -> tuple[bool, _Pairs, _Pairs, tuple[int, ...]]:
        """Return whether they are too few, the pairs always and never together, and the clusters that cannot move."""
        if self._unrestricted == 1:
            return False, (), (), ()
        times = self._times[is_allowed]
        together, compared = self._together(times)
        never = (together == 0) & (self._usual > 0)
        if not self._candidates.is_listed:  # a sample can miss a pair by luck
            never &= (1 - self._usual) ** compared * self._usual.size / 2 < _CHANCE_OF_A_FALSE_TIE
        is_settled = (times == times[0]).all(axis=0)
        return (
            self.allowed(is_allowed) < min(ENOUGH_ALLOCATIONS, self._unrestricted),
            self._pairs(together == 1),
            self._pairs(never),
            tuple((self._free[is_settled] + 1).tolist()),
        )

    def _together(self, times: Wholes) -> tuple[Floats, int]:
        """Return the share of the allocations in which each two clusters switch together, and how many were used."""
        clusters = times.shape[1]
        if not self._candidates.is_listed:
            times = times[: _MOST_COMPARISONS // clusters**2]
        columns = np.ascontiguousarray(times.T, np.int8)
        return np.array([(columns == column).mean(axis=1) for column in columns]).reshape(clusters, clusters), len(
            times
        )

    def _pairs(self, is_tied: Flags) -> _Pairs:
        return tuple(map(tuple, (self._free[np.argwhere(np.triu(is_tied, 1))] + 1).tolist()))


def _imbalances(
    characteristics: Sequence[ClusterCharacteristic],
    treated: Wholes,
    is_allowed: Flags,
    own: Wholes | None,
    periods: int,
) -> Iterator[Imbalance]:
    """Yield a row for each number or level, given each allocation's periods under the intervention by cluster."""
    for each in characteristics:
        levels = sorted(set(map(str, each.values))) if each.is_categorical else [None]
        for level in levels:
            column = np.array(each.values if level is None else [value == level for value in each.values], float)
            before, after = _means(treated, periods, column)
            control, intervention = (None, None) if own is None else (float(x[0]) for x in _means(own, periods, column))
            difference = None if control is None or intervention is None else intervention - control
            ranges = _central((after - before)[is_allowed]), _central(after - before)
            yield Imbalance(each.name, level, control, intervention, difference, *ranges)


def _means(treated: Wholes, periods: int, column: Floats) -> tuple[Floats, Floats]:
    time, total = int(treated[0].sum()), treated @ column
    return (periods * column.sum() - total) / max(periods * len(column) - time, 1), total / max(time, 1)


def _central(values: Floats) -> tuple[float, float]:
    low, high = np.quantile(values, [0.025, 0.975], method="inverted_cdf")
    return float(low), float(high)
