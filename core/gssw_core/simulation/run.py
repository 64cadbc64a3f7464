"""Simulates a design over a range of true effects."""

import math
from collections.abc import Callable

import numpy as np

from gssw_core.analysis.rule import CONTINUE, EFFICACY, HARM
from gssw_core.design.calibration import Figure
from gssw_core.design.design import Design
from gssw_core.design.scenario import Scenario
from gssw_core.estimation.estimate import Estimate
from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.arrays import Flags, Floats, Wholes
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.progress import ProgressTracker
from gssw_core.simulation.adjustment import Adjustment
from gssw_core.simulation.batches import Fits, Simulator
from gssw_core.simulation.monte_carlo import mean_of
from gssw_core.simulation.results import Accuracy, Performance, Simulation, SimulationPlan


@checking_kinds
def simulate(
    scenario: Scenario,
    design: Design,
    plan: SimulationPlan,
    *,
    on_progress: Callable[[Simulation], None] | None = None,
    should_cancel: Callable[[], bool] | None = None,
) -> Simulation:
    """Draw trials, and analyse each until it stops.

    Parameters
    ----------
    scenario, design
        The trial and its design.
    plan
        The true effects, the number of trials, and how they are drawn and analysed.
    on_progress, should_cancel
        Called often, on this thread. The first is given the results so far. Once the second returns true,
        those results are returned.

    Returns
    -------
    Simulation
        The performance at each effect, with Monte Carlo standard errors.

    Raises
    ------
    InputError
        If the design or the plan does not suit the scenario.
    """
    plan = plan.for_scenario(scenario)
    simulator, tracker = Simulator(scenario, design, plan), ProgressTracker(None, on_progress, should_cancel)
    tally = _Tally(scenario, design, plan, simulator, tracker.checkpoint)

    def work() -> None:
        for batch in simulator.batches(tracker.checkpoint):
            tally.add(batch)

    return tracker.run(work, lambda _: tally.simulation())


class _Tally:
    def __init__(
        self,
        scenario: Scenario,
        design: Design,
        plan: SimulationPlan,
        simulator: Simulator,
        checkpoint: Checkpoint,
    ) -> None:
        self._scenario, self._design, self._plan, self._checkpoint = scenario, design, plan, checkpoint
        self._adjustment = Adjustment(scenario, design, simulator.information, checkpoint)
        self._measurements = simulator.layout.measurements
        self._count = 0
        self._sums: list[dict[str, Floats]] = [{} for _ in plan.effects]  # each score's total, squares and number

    def add(self, batch: list[Fits]) -> None:
        scored = list(map(self._scores, self._plan.effects, batch))  # all first, since that may be cancelled
        for sums, scores in zip(self._sums, scored, strict=True):
            for name, each in scores.items():
                total = each.sum()
                sums[name] = sums.get(name, 0) + np.array(
                    [total, total if each.dtype == bool else each @ each, len(each)]
                )
        self._count += len(batch[0].assignments)

    def _scores(self, effect: float, fits: Fits) -> dict[str, Floats | Flags]:
        """Return each thing whose mean is wanted, for each trial."""
        self._checkpoint()
        rule, hypothesis = self._adjustment.rule, self._scenario.hypothesis
        stages, decisions = rule.stops(fits.statistics)
        scores: dict[str, Floats | Flags] = {
            "rejects": decisions == EFFICACY,
            "undecided": decisions == CONTINUE,
            "size": self._measurements[fits.assignments, stages],
        }
        if not rule.is_binding:
            scores["overruled"] = rule.binding_part().stops(fits.statistics)[1] == EFFICACY
        if hypothesis.sides == 2:
            scores["harm"] = decisions == HARM
        decided = np.flatnonzero(decisions != CONTINUE)
        last = decided * fits.statistics.shape[1] + stages[decided]
        z, seen = fits.statistics.take(last), fits.benefits
        freedom = None if seen.degrees_of_freedom is None else seen.degrees_of_freedom.take(last)
        error = Estimate(seen.value.take(last) - hypothesis.benefit_of(effect), seen.standard_error.take(last), freedom)
        offsets, pivot = (
            self._results(self._adjustment.kind_of[fits.assignments[decided]], stages[decided], z) - z,
            -error.z,
        )
        for method, (middle, lower, *upper) in zip(("naive", "adjusted"), offsets, strict=True):
            errors = hypothesis.signed(error.value if method == "naive" else error.shifted_by(middle))
            scores |= {f"{method} error": errors, f"{method} square": errors**2, f"{method} limit": lower < pivot}
            if upper:
                scores[f"{method} interval"] = (lower < pivot) & (pivot < upper[0])
        return scores

    def _results(self, kinds: Wholes, stages: Wholes, z: Floats) -> Floats:
        analyses, with_upper = len(self._scenario.analyses), self._plan.intervals
        results, tables = np.empty((2, 2 + with_upper, len(z))), kinds * analyses + stages
        for table in np.flatnonzero(np.bincount(tables)).tolist():
            rows = np.flatnonzero(tables == table)
            results[:, :, rows] = self._adjustment.results(
                table // analyses, table % analyses, z[rows], with_upper=with_upper
            )
        return results

    def simulation(self) -> Simulation:
        results = tuple(map(self._performance, self._plan.effects, self._sums)) if self._count else ()
        return Simulation(
            scenario=self._scenario, design=self._design, plan=self._plan, replicates=self._count, results=results
        )

    def _performance(self, effect: float, sums: dict[str, Floats]) -> Performance:
        means = {name: mean_of(*each.tolist()) for name, each in sums.items()}
        naive, adjusted = (
            Accuracy(
                bias=means[f"{method} error"],
                rmse=_root(means[f"{method} square"]),
                coverage=means[f"{method} limit"],
                interval_coverage=means.get(f"{method} interval"),
            )
            for method in ("naive", "adjusted")
        )
        return Performance(
            effect=effect,
            rejection_rate=means["rejects"],
            enm=means["size"],
            naive=naive,
            adjusted=adjusted,
            rejection_rate_ignoring_futility=means.get("overruled"),
            harm_rate=means.get("harm"),
            undecided_rate=means["undecided"] if means["undecided"].value else None,
        )


def _root(square: Figure) -> Figure:
    root = math.sqrt(square.value)
    return Figure(value=root, error=square.error / (2 * root) if root else 0)
