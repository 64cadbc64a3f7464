"""The best design so far, which every part of a search tries to beat."""

import math
from collections.abc import Sequence
from typing import Any

from gssw_core.design.characteristics import evaluate
from gssw_core.design.design import Design, design_with
from gssw_core.design.fixed_sample import has_power
from gssw_core.design.information import accrual
from gssw_core.design.scenario import Scenario
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.progress import ProgressTracker, Status
from gssw_core.optimiser.objective import boundary_problem, problem_for_rollout
from gssw_core.optimiser.result import PROOF_GAP, SearchResult
from gssw_core.sequential.dual import Dual, solve_dual
from gssw_core.sequential.optimal import optimal_boundaries

TIE = 1e-8  # costs this close, relatively, count as equal
_SETTLED = 1 - 10 * TIE


class Incumbent:
    """Holds a valid `design` from the start, and a `lower_bound` that is true at every moment, if there is one.

    No m below `least_m` is allowed or has the power.
    """

    def __init__(self, scenario: Scenario, design: Design, least_m: int, tracker: ProgressTracker[Any]) -> None:
        self.scenario, self.design, self.least_m, self._tracker = scenario, design, least_m, tracker
        self.problem = boundary_problem(scenario, tracker.checkpoint)
        if self.problem.has_fixed_futility:
            raise InputError("scenario.fixed_futility", "only error spending can keep these boundaries so far")
        self.characteristics = evaluate(scenario, design)
        self.lower_bound: float | None = None
        # The offer that would be best with binding futility and known information, and its objective then.
        self.best_rollout: Sequence[int] = design.switch_times
        self._ideal = self.characteristics.objective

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

    def offer(self, m: int, switch_times: Sequence[int], dual: Dual, ideal: float) -> float:
        """Keep the best design with this rollout if it is the best yet, and return its objective.

        `ideal` is the objective at the dual's bound. Designs that are averaged over assignments are
        slow to make, so for those the offer is only noted.
        """
        if ideal < self._ideal:
            self.best_rollout, self._ideal = switch_times, ideal
        # Non-binding futility costs more than its bound, and a scan over m has to know by how much.
        allowance = 1 if self.problem.binding else 1.05
        if ideal >= self.characteristics.objective * (allowance - TIE) or self.characteristics.spread is not None:
            return ideal
        return self.build(m, switch_times, dual)

    def build(self, m: int, switch_times: Sequence[int], dual: Dual | None = None) -> float:
        """Find the best boundaries, consider the design, and return its objective: infinity without the power."""
        scenario, randomisation = self.scenario, self.design.randomisation
        assigned = randomisation is not None
        problem, information = problem_for_rollout(
            self.problem, scenario, accrual(scenario.model, m, switch_times, assigned=assigned)
        )
        if dual is None and has_power(scenario, m, switch_times, assigned=assigned):
            dual = solve_dual(problem, information)
        if dual is None:
            return math.inf
        solution = optimal_boundaries(problem, information, dual)
        assert solution is not None
        return self.consider(design_with(m, switch_times, solution.boundaries, randomisation))

    def consider(self, design: Design) -> float:
        """Keep a design if it is valid and the best yet, and return its objective."""
        found = evaluate(self.scenario, design)
        if found.meets_alpha and found.meets_power and found.objective < self.characteristics.objective:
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
