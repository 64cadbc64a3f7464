"""The best design so far, which every part of a search tries to beat."""

import math
from typing import Any

from gssw_core.optimiser.allocations import AllocationSpace
from gssw_core.optimiser.first_design import first_design
from gssw_core.optimiser.objective import boundary_problem, objective_of
from gssw_core.optimiser.result import PROOF_GAP, SearchResult, Status
from gssw_core.optimiser.supervision import Supervisor
from gssw_core.sequential.dual import Dual
from gssw_core.sequential.optimal import optimal_boundaries
from gssw_core.trial.characteristics import evaluate
from gssw_core.trial.design import Design, design_with
from gssw_core.trial.information import Counts, information_levels
from gssw_core.trial.scenario import Scenario, allowed_m

TIE = 1e-8  # costs this close, relatively, count as equal
_SETTLED = 1 - 10 * TIE


class Incumbent:
    """Holds a valid `design` from the start, and a `lower_bound` that is true at every moment."""

    def __init__(self, scenario: Scenario, space: AllocationSpace, supervisor: Supervisor[Any]) -> None:
        self.scenario, self.space, self._supervisor = scenario, space, supervisor
        self.problem = boundary_problem(scenario, supervisor.checkpoint)
        self.least_m, self.design = first_design(scenario, space)
        self.characteristics = evaluate(scenario, self.design)
        self.lower_bound = self.objective(self.least_m, self.problem.least_cost)
        self._least_with_binding_futility = self.characteristics.objective

    @property
    def target(self) -> float:
        """Whatever has a bound this high holds nothing better than what has been found."""
        return _SETTLED * min(self._least_with_binding_futility, self.characteristics.objective)

    @property
    def largest_useful_m(self) -> int:
        reach = int(self.characteristics.objective / self.objective(1, self.problem.least_cost))
        return min(allowed_m(self.scenario)[-1], max(reach, self.design.m))

    def objective(self, m: int, cost: float) -> float:
        if cost == math.inf:
            return cost
        return objective_of(self.scenario, m * self.scenario.clusters * self.scenario.periods, cost)

    def cutoff(self, m: int) -> float:
        """The cost at which a design with this m reaches the target."""
        fixed, whole = self.objective(m, 0), self.objective(m, 1)
        if whole == fixed:
            return math.inf if whole < self.target else 0.0
        return (self.target - fixed) / (whole - fixed)

    def raise_bound(self, bound: float) -> None:
        bound, target = max(self.lower_bound, min(bound, self.target)), self.target
        if bound - self.lower_bound > max(target - bound, 0.01 * target) / 10:
            self._supervisor.report_next()
        self.lower_bound = bound

    def offer(self, m: int, counts: Counts, dual: Dual) -> float:
        """Keeps the best design with this allocation if it is the best yet. Returns its objective."""
        scenario, objective = self.scenario, self.objective(m, dual.bound)
        self._least_with_binding_futility = min(self._least_with_binding_futility, objective)
        # Non-binding futility costs more than its bound, and a scan over m has to know by how much.
        allowance = 1 if self.problem.binding else 1.05
        if objective >= self.characteristics.objective * (allowance - TIE):
            return objective
        times = self.space.switch_times(counts)
        information = information_levels(scenario, m, times) * scenario.delta**2
        return self.consider(design_with(m, times, optimal_boundaries(self.problem, information, dual).boundaries))

    def consider(self, design: Design) -> float:
        """Keeps a design if it is valid and the best yet. Returns its objective."""
        found = evaluate(self.scenario, design)
        if found.meets_alpha and found.meets_power and found.objective < self.characteristics.objective:
            self.design, self.characteristics = design, found
            self._supervisor.report_next()
        return found.objective

    def result(self, status: Status) -> SearchResult:
        objective = self.characteristics.objective
        bound = min(self.lower_bound, objective)
        # Each tenfold fall in the gap counts as an equal share of the work.
        closed = math.log(max(objective / bound - 1, PROOF_GAP)) / math.log(PROOF_GAP)
        progress = self._supervisor.progress(status, closed)
        return SearchResult(self.design, self.characteristics, bound, status, progress, self._supervisor.elapsed)
