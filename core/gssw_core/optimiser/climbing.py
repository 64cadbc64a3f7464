"""Good allocations and values of m, found by local moves that prove nothing."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gssw_core.design.information import Counts
from gssw_core.foundation.arrays import Floats
from gssw_core.optimiser.judges import Judge, Verdict
from gssw_core.optimiser.landscape import Landscape
from gssw_core.optimiser.moves import promising
from gssw_core.optimiser.planes import Planes, planes_for

_NEIGHBOURS = 24
_JUDGED_IN_A_STEP = 3
_DIFFERENCE = 1e-4
_LEAST_GAIN = 1e-11
_WORTH_KEEPING = 0.01  # a search that is stopped in mid-climb must not lose a gain larger than this


@dataclass(frozen=True)
class Summit:
    counts: Counts
    verdict: Verdict


class Climber:
    """Improves allocations by one judge's scores. `summits` has the best found at each m."""

    def __init__(self, landscape: Landscape, judge: Judge) -> None:
        self._landscape, self._judge = landscape, judge
        self._verdicts: dict[tuple[int, bytes], Verdict | None] = {}
        self._kept = math.inf
        self.summits: dict[int, Summit] = {}

    @property
    def best_m(self) -> int:
        return min(self.summits, key=lambda m: self.summits[m].verdict.score)

    def score_at(self, m: int, fallback: Callable[[int], Counts], precision: float) -> float:
        """Return the score after a climb from the nearest summit or, if that lacks the power, from the fallback."""
        if m not in self.summits:
            nearest = min(self.summits, key=lambda other: abs(other - m), default=None)
            if nearest is None or self.climb(m, self.summits[nearest].counts, precision) is None:
                self.climb(m, fallback(m), precision)
        return self.summits[m].verdict.score if m in self.summits else math.inf

    def climb(self, m: int, start: Counts, precision: float = 0.0) -> Summit | None:
        """Move clusters until a step gains less than `precision`. There is no result if the start lacks the power."""
        if (verdict := self._verdict(m, start)) is None:
            return None
        summit = Summit(start, verdict)
        while self._landscape.space.free_clusters:
            if summit.verdict.score < self._kept - _WORTH_KEEPING:
                self._keep(summit)
            candidates = promising(self._landscape, m, summit.counts, *self._slopes(m, summit), _NEIGHBOURS)
            previous, summit = summit, self._best_of(m, summit, candidates, precision)
            if summit.verdict.score >= previous.verdict.score - precision:
                break
        if m not in self.summits or summit.verdict.score < self.summits[m].verdict.score:
            self.summits[m] = summit
            if summit.verdict.score < self._kept:
                self._keep(summit)
        return summit

    def leap(self, m: int) -> None:
        """Climb again at an m, from the summit and from the fractional allocation that it points to."""
        summit = self.climb(m, self.summits[m].counts)
        if summit is not None and self._landscape.space.free_clusters:
            weights, prices = self._slopes(m, summit)
            self.climb_near(planes_for(self._landscape, m, weights[None], prices[None]))

    def climb_near(self, plane: Planes) -> None:
        """Climb from the whole allocation near a plane's peak that looks best."""
        landscape, m = self._landscape, int(plane.m[0])
        rounded = landscape.space.rounded(plane.peaks[0])
        near = promising(landscape, m, rounded, plane.weights[0], plane.prices[0], _NEIGHBOURS)
        candidates = np.vstack([landscape.space.usable(rounded[None]), near])
        guide = self.summits[min(self.summits, key=lambda other: abs(other - m))].verdict
        estimates = guide.estimate(landscape.information(m, candidates), landscape.measurements(candidates))
        if np.isfinite(estimates).any():
            start = candidates[estimates.argmin()]
            if (m, start.tobytes()) not in self._verdicts:
                self.climb(m, start)

    def _keep(self, summit: Summit) -> None:
        self._kept = summit.verdict.score
        summit.verdict.keep()

    def _verdict(self, m: int, counts: Counts) -> Verdict | None:
        self._landscape.checkpoint()
        if (key := (m, counts.tobytes())) not in self._verdicts:
            self._verdicts[key] = self._judge(m, counts)
        return self._verdicts[key]

    def _best_of(self, m: int, summit: Summit, candidates: Counts, precision: float) -> Summit:
        """Return the first of the most promising candidates that is really better, or else the summit."""
        if not len(candidates):
            return summit
        rows = self._landscape.information(m, candidates), self._landscape.measurements(candidates)
        estimates, target = summit.verdict.estimate(*rows), summit.verdict.score - _LEAST_GAIN
        for _ in range(_JUDGED_IN_A_STEP):
            if estimates[chosen := estimates.argmin()] >= target - precision / 4:
                break
            if (verdict := self._verdict(m, candidates[chosen])) is not None:
                if verdict.score < target:
                    return Summit(candidates[chosen], verdict)
                estimates = np.maximum(estimates, verdict.estimate(*rows))
            estimates[chosen] = np.inf
        return summit

    def _slopes(self, m: int, summit: Summit) -> tuple[Floats, Floats]:
        """Return how fast the score falls with each analysis's information, and rises with its measurements."""
        landscape = self._landscape
        point = np.append(landscape.information(m, summit.counts[None]), landscape.measurements(summit.counts))
        analyses = len(point) // 2
        steps = _DIFFERENCE * np.maximum(point, 1e-3 * point[[analyses - 1, -1]].repeat(analyses)) + 1e-30
        steps = steps[:analyses] if landscape.has_fixed_measurements else steps
        points = np.vstack([point, point + steps[:, None] * np.eye(len(steps), len(point))])
        scores = summit.verdict.estimate(points[:, :analyses], points[:, analyses:])
        slopes = np.zeros(len(point))
        if np.isfinite(scores).all():
            slopes[: len(steps)] = (scores[1:] - scores[0]) / steps
        weights = np.maximum(-slopes[:analyses], 0)
        # Where only the power matters, information is worth about what it would save in m.
        if summit.verdict.is_level and weights.any():
            weights /= weights @ point[:analyses]
        return weights + 1e-9 / max(point[analyses - 1], 1e-9), np.maximum(slopes[analyses:], 0)
