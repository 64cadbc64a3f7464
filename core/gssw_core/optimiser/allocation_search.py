"""The best allocation at one m, with a bound that tightens as more work is put in."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gssw_core.design.information import Counts
from gssw_core.foundation.arrays import Floats
from gssw_core.optimiser.allocations import after_moves
from gssw_core.optimiser.boxes import Boxes, grouped_bounds
from gssw_core.optimiser.frontier import Frontier, weights_favouring
from gssw_core.optimiser.incumbent import TIE
from gssw_core.sequential.bayes import BayesRules
from gssw_core.sequential.dual import Dual, cost_bounds, information_values, solve_dual
from gssw_core.sequential.problem import BoundaryProblem

_WORTH_DESCENDING = 3_000  # among fewer allocations than this, single moves find the best as quickly
_NEIGHBOURS = 48
_PLANES_PER_ANALYSIS = 12
# Boxes halved in each round. Their sum is the effort after which a proof is given up.
_ROUNDS = (32, 32, 64, 64, 128, 128, 256, 256, *[512] * 8, *[1024] * 40)
_FURTHER_ROUNDS = (2048,) * 80  # only while the bound is further off than this:
_WORTH_MORE_EFFORT = 1e-3


@dataclass(frozen=True)
class Candidate:
    counts: Counts
    dual: Dual


class AllocationSearch:
    """Costs here are those of binding futility, which bound the non-binding ones too.

    `best` is the cheapest allocation found, if any has the power. No allocation costs less than
    `bound`, at this m or at any smaller one.
    """

    def __init__(self, problem: BoundaryProblem, frontier: Frontier, similar: BayesRules | None) -> None:
        self._problem = problem
        self._frontier = frontier
        self._rule = similar
        self._further_rules: deque[BayesRules] = deque(maxlen=3)
        self._analyses = len(problem.costs)
        self._weights = weights_favouring(-1, self._analyses)
        self.best: Candidate | None = None
        self.bound = problem.least_cost
        self.exhausted = False
        self._work = self._tighten()
        self._climb()

    @property
    def cost(self) -> float:
        return math.inf if self.best is None else self.best.dual.bound

    def deepen(self) -> None:
        """Does the next piece of work, which may raise the bound or find a better allocation."""
        bound = next(self._work, None)
        if bound is not None:
            self.bound = max(self.bound, min(bound, self.cost))
        self.exhausted = bound is None or self.bound >= self._cutoff

    @property
    def _cutoff(self) -> float:
        return self.cost * (1 - TIE)

    def _solve(self, counts: Counts | Floats) -> Dual | None:
        self._problem.checkpoint()
        return solve_dual(self._problem, self._frontier.information(counts), self._rule)

    def _consider(self, counts: Counts) -> Dual | None:
        dual = self._solve(counts)
        if dual is not None and dual.bound < self._cutoff:
            self.best = Candidate(counts, dual)
            self._rule = dual.rule or self._rule
        return dual

    def _cost_bounds(self, information: Floats) -> Floats:
        self._problem.checkpoint()
        bounds = cost_bounds(self._problem, information, self._rule)
        for rule in self._further_rules:
            alive = bounds < self._cutoff
            bounds[alive] = np.maximum(bounds[alive], cost_bounds(self._problem, information[alive], rule))
        return bounds

    def _aim_from(self, rule: BayesRules) -> None:
        """Weights each analysis by what its information is worth under this rule."""
        self._rule, information = rule, rule.information[0]
        worth = information_values(self._problem, rule) * information
        if worth.max() > 0:
            self._weights = np.maximum(worth / worth.max(), 1e-4) / np.maximum(information, 1e-3)

    def _climb(self) -> None:
        """Finds a good allocation: with fractional clusters first, and then one move at a time."""
        problem, frontier = self._problem, self._frontier
        if problem.first_can_decide:
            # If the first analysis can have the power nothing is cheaper, and more power breaks the tie.
            earliest = frontier.whole_peak(frontier.plane(weights_favouring(0, self._analyses)))
            if frontier.information(earliest)[0] >= problem.sufficient_information:
                self._consider(earliest)
                return
        strongest = frontier.plane(self._weights)
        if problem.stops_early and frontier.space.size_bound > _WORTH_DESCENDING:
            self._descend(strongest.peak)
            self._consider(frontier.whole_peak(frontier.plane(self._weights)))
        if self.best is None:
            self._consider(frontier.whole_peak(strongest))
        while self.best is not None and (rule := self.best.dual.rule) is not None:
            current = self.best
            if frontier.space.free_clusters:
                self._aim_from(rule)
                self._settle(self._promising_moves(current.counts), attempts=3)
            if self.best is current:
                break

    def _descend(self, fractional: Floats) -> None:
        """Steps towards the peak of the linearised cost, leaving the weights aimed from the last point."""
        dual = self._solve(fractional)
        for _ in range(6):
            if dual is None or dual.rule is None:
                return
            self._aim_from(dual.rule)
            step = self._frontier.plane(self._weights).peak - fractional
            information = self._frontier.information(np.array([fractional, fractional + step]))
            if (information[1] - information[0]) @ self._weights < 1e-4 * information[0] @ self._weights:
                return
            for share in (1, 0.4, 0.15, 0.05):
                trial = self._solve(fractional + share * step)
                if trial is not None and trial.bound < dual.bound:
                    fractional, dual = fractional + share * step, trial
                    break
            else:
                return

    def _promising_moves(self, counts: Counts) -> Counts:
        space = self._frontier.space
        moved = after_moves(counts, *space.moves(counts))
        information = self._frontier.information(moved)
        usable = space.estimable(moved) & (information[:, -1] >= self._problem.sufficient_information)
        return moved[usable][np.argsort(-information[usable] @ self._weights, kind="stable")[:_NEIGHBOURS]]

    def _settle(self, candidates: Counts, attempts: int) -> float:
        """Solves the most promising candidates in turn. Returns a bound on any that are left."""
        information = self._frontier.information(candidates)
        bounds = self._cost_bounds(information)
        for _ in range(attempts):
            alive = bounds < self._cutoff
            candidates, information, bounds = candidates[alive], information[alive], bounds[alive]
            if not len(bounds):
                break
            chosen = np.lexsort((-information @ self._weights, bounds))[0]
            dual = self._consider(candidates[chosen])
            if dual is not None:
                bounds = np.maximum(bounds, cost_bounds(self._problem, information, dual.rule))
                bounds[(information <= information[chosen] * (1 + 1e-12)).all(axis=1)] = np.inf
            bounds[chosen] = np.inf
        return float(bounds.min(initial=np.inf))

    def _tighten(self) -> Iterator[float]:
        """Yields ever better bounds on the allocations other than the best."""
        frontier = self._frontier
        most = np.array([frontier.plane(unit).height for unit in np.eye(self._analyses)])
        ideal = solve_dual(self._problem, most, self._rule)
        yield math.inf if ideal is None else ideal.bound
        # A fixed seed spreads the planes round the best allocation's, and keeps the search repeatable.
        tilts = np.random.default_rng(0).normal(size=(_PLANES_PER_ANALYSIS * self._analyses, self._analyses))
        planes = []
        for tilt in tilts * np.linspace(0, 1.5, len(tilts))[:, None]:
            self._problem.checkpoint()
            planes.append(frontier.plane(self._weights * np.exp(tilt)))
        least = np.append(np.zeros(self._analyses - 1), self._problem.sufficient_information)
        boxes = Boxes(planes, least, most, self._cost_bounds)
        for number, count in enumerate(_ROUNDS + _FURTHER_ROUNDS, start=1):
            if number > len(_ROUNDS) and self.bound > self.cost * (1 - _WORTH_MORE_EFFORT):
                return
            boxes.refine(count, self._cutoff)
            yield float(boxes.bounds.min(initial=self._cutoff))
            if number in (4, 8, 16, 32, len(_ROUNDS)) and (bound := self._list(boxes.lows)) is not None:
                yield bound
                return
            if len(boxes.bounds):
                self._reprice(boxes.highs[boxes.bounds.argmin()], float(boxes.bounds.min()))

    def _reprice(self, corner: Floats, bound: float) -> None:
        """Adds the weakest corner's own multipliers, if the others are what holds its bound down."""
        dual = solve_dual(self._problem, corner, self._rule)
        if dual is not None and dual.rule is not None and dual.bound - bound > (min(self._cutoff, 1) - bound) / 4:
            self._further_rules.append(dual.rule)

    def _list(self, lows: Floats) -> float | None:
        """Settles every allocation that could lie in boxes with these corners; None if there are too many."""
        frontier = self._frontier
        plane = frontier.plane(self._weights)
        floor = float((lows @ plane.weights).min())
        counts = frontier.allocations_within(plane, plane.height - floor, self._problem.checkpoint)
        if counts is None:
            return None
        information = frontier.information(counts)
        near = information @ plane.weights >= floor * (1 - 1e-9)
        counts, information = counts[near], information[near]
        if len(counts) > _NEIGHBOURS:
            counts = counts[grouped_bounds(information, plane.weights, self._cost_bounds, self._cutoff) < self._cutoff]
        return min(self._cutoff, self._settle(counts, attempts=100))
