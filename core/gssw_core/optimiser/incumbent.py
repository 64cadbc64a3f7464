"""The best design so far, which every part of a search tries to beat."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from gssw_core.design.characteristics import evaluate
from gssw_core.design.design import Design, design_with
from gssw_core.design.information import accrual
from gssw_core.design.scenario import Scenario, allowed_m
from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.progress import ProgressTracker, Status
from gssw_core.optimiser.objective import boundary_problem, objective_of, problem_for_rollout
from gssw_core.optimiser.result import PROOF_GAP, SearchResult
from gssw_core.sequential.boundaries import Boundaries
from gssw_core.sequential.dual import Dual, solve_dual
from gssw_core.sequential.optimal import optimal_boundaries
from gssw_core.sequential.problem import BoundaryProblem

TIE = 1e-8  # costs this close, relatively, count as equal
_SETTLED = 1 - 10 * TIE
_WORTH_BUILDING = 0.92
_QUICK_WORK = 60  # periods times analyses


class Incumbent:
    """Holds a valid `design` from the start, and a `lower_bound` that is true at every moment, if there is one."""

    def __init__(self, scenario: Scenario, design: Design, tracker: ProgressTracker[Any]) -> None:
        self.scenario, self.design, self._tracker = scenario, design, tracker
        self.problem = boundary_problem(scenario, tracker.checkpoint)
        self.characteristics = evaluate(scenario, design)
        self.lower_bound: float | None = None
        self.fewest_measurements = np.zeros(len(scenario.analyses))  # by each analysis, for each unit of m
        # The m and rollout that would be best if the Bayes rule could be used, and their objective then.
        self.best_offer = design.m, list(design.switch_times)
        self._ideal = math.inf
        self.least_rate = 0.0  # a bound on the objective for each unit of m

    def start_bound(self, fewest_measurements: Floats, *, is_true: bool) -> None:
        """Record the fewest measurements that any allocation takes, and bound the objective if that `is_true`."""
        # Some two cells must be measured by the first analysis, or it would have nothing to compare.
        cells = self.scenario.model.cells
        fewest = np.maximum(fewest_measurements, 2 * cells.cluster_sizes.min() * cells.period_sizes.min())
        cost = float(self.problem.least_costs(fewest / fewest[-1]))
        self.fewest_measurements, self.least_rate = fewest, objective_of(self.scenario, float(fewest[-1]), cost)
        self.lower_bound = allowed_m(self.scenario)[0] * self.least_rate if is_true else None

    @property
    def useful_m(self) -> range:
        """The allowed values of m, up to the last at which any design could be better."""
        allowed, reach = allowed_m(self.scenario), int(self.characteristics.objective / self.least_rate)
        return range(allowed[0], min(max(reach, self.design.m), allowed[-1]) + 1)

    @property
    def target(self) -> float:
        """The objective to beat. Whatever has a bound this high holds nothing better than what has been found."""
        return _SETTLED * min(self._ideal, self.characteristics.objective)

    def raise_bound(self, bound: float) -> None:
        """Record a lower bound on the objective, if it is better than the last."""
        if self.lower_bound is None:
            return
        bound, target = max(self.lower_bound, min(bound, self.target)), self.target
        if bound - self.lower_bound > max(target - bound, 0.01 * target) / 10:
            self._tracker.report_next()
        self.lower_bound = bound

    def offer(self, m: int, switch_times: list[int], dual: Dual, ideal: float) -> None:
        """Note the `ideal` objective at a dual's bound, and keep the design if that makes it the best yet.

        Where the Bayes rule cannot attain its bound, designs are slow to make and the best offer is refined later.
        """
        if ideal < self._ideal:
            self.best_offer, self._ideal = (m, switch_times), ideal
        is_attained = self.problem.can_attain_bound and self.characteristics.spread is None
        if ideal <= self.characteristics.objective * (1 + TIE) and (is_attained or self._is_worth_building(ideal)):
            self.build(m, switch_times, dual if is_attained else None)

    def _is_worth_building(self, ideal: float) -> bool:
        """Return whether the search is so large that it may be stopped before it refines an offer as good as this."""
        is_large = self.scenario.periods * len(self.scenario.analyses) > _QUICK_WORK
        return is_large and ideal < _WORTH_BUILDING * self.characteristics.objective

    def problem_for(self, m: int, switch_times: Sequence[int]) -> tuple[BoundaryProblem, Floats]:
        """Return the problem that the boundaries of one rollout and m must solve, and its mean information."""
        accrued = accrual(self.scenario.model, m, switch_times, assigned=self.design.randomisation is not None)
        return problem_for_rollout(self.problem, self.scenario, accrued)

    def build(
        self, m: int, switch_times: Sequence[int], dual: Dual | None = None, start: Boundaries | None = None
    ) -> float:
        """Find the best boundaries, consider the design, and return its objective: infinity without the power."""
        problem, information = self.problem_for(m, switch_times)
        dual = dual or solve_dual(problem, information)
        solution = None if dual is None else optimal_boundaries(problem, information, dual, start)
        return math.inf if solution is None else self.consider_boundaries(m, switch_times, solution.boundaries)

    def consider_boundaries(self, m: int, switch_times: Sequence[int], boundaries: Boundaries) -> float:
        """Consider the design that these make, and return its objective."""
        return self.consider(design_with(m, switch_times, boundaries, self.design.randomisation))

    def consider(self, design: Design) -> float:
        """Keep a design if it is valid and the best yet, and return its objective. More power breaks a tie."""
        found, best = evaluate(self.scenario, design), self.characteristics
        is_stronger = found.objective <= best.objective * (1 + 1e-14) and found.power > best.power + 1e-9
        if found.meets_alpha and found.meets_power and (found.objective < best.objective or is_stronger):
            self.design, self.characteristics = design, found
            self._tracker.report_next()
        return found.objective

    def result(self, status: Status) -> SearchResult:
        design, found, tracker = self.design, self.characteristics, self._tracker
        if self.lower_bound is None:
            progress = tracker.progress(status, 0)
            return SearchResult(design, found, None, status, progress, tracker.elapsed, method="local")
        bound = min(self.lower_bound, found.objective)
        # Each tenfold fall in the gap counts as an equal share of the work.
        closed = math.log(max(found.objective / bound - 1, PROOF_GAP)) / math.log(PROOF_GAP)
        return SearchResult(design, found, bound, status, tracker.progress(status, closed), tracker.elapsed)
