"""Simulates a design over a range of true effects."""

import math
from collections.abc import Callable

import numpy as np

from gssw_core.design.calibration import Figure
from gssw_core.design.design import Design, boundaries_of
from gssw_core.design.scenario import Scenario, futility_can_be_overruled
from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.progress import ProgressTracker
from gssw_core.simulation.adjustment import Adjustment
from gssw_core.simulation.batches import Fits, Simulator, beyond_null, stops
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
    """Draws trial data, and analyses each trial until it stops. If cancelled, it returns the results so far."""
    simulator, tracker = Simulator(scenario, design, plan), ProgressTracker(None, on_progress, should_cancel)
    tally = _Tally(scenario, design, plan, simulator, tracker.checkpoint)

    def work() -> None:
        for batch in simulator.batches(tracker.checkpoint):
            tally.add(batch)

    return tracker.run(work, lambda _: tally.simulation())


def mean_of(total: float, squares: float, count: int) -> Figure:
    mean = total / count
    return Figure(value=mean, error=math.sqrt(max(squares / count - mean**2, 0) / count))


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
        self._sums: Floats = np.zeros(1)  # by effect, score, and whether it is squared

    def add(self, batch: list[Fits]) -> None:
        scores = map(self._scores, self._plan.effects, batch)
        self._sums = self._sums + [np.column_stack([each.sum(axis=1), (each**2).sum(axis=1)]) for each in scores]
        self._count += len(batch[0].estimates)

    def _scores(self, effect: float, fits: Fits) -> Floats:
        """A row for each thing whose mean is wanted, and a column for each trial."""
        self._checkpoint()
        statistics, boundaries = fits.statistics, boundaries_of(self._design)
        stages, rejects = stops(statistics, boundaries)
        z, information = (values[np.arange(len(stages)), stages] for values in (statistics, fits.information))
        results, analyses = np.empty((2, 2, len(z))), statistics.shape[1]
        tables = self._adjustment.kind_of[fits.assignments] * analyses + stages
        for table in np.flatnonzero(np.bincount(tables)).tolist():
            rows = np.flatnonzero(tables == table)
            results[:, :, rows] = self._adjustment.results(table // analyses, table % analyses, z[rows])
        excess = results / np.sqrt(information) - beyond_null(self._scenario, effect)
        errors, covers = self._scenario.hypothesis.direction * excess[:, 0], excess[:, 1] < 0
        overruled = stops(statistics, boundaries.without_futility())[1]
        return np.vstack([rejects, overruled, self._measurements[fits.assignments, stages], errors, errors**2, covers])

    def simulation(self) -> Simulation:
        results = tuple(map(self._performance, self._plan.effects, self._sums)) if self._count else ()
        return Simulation(
            scenario=self._scenario, design=self._design, plan=self._plan, replicates=self._count, results=results
        )

    def _performance(self, effect: float, sums: Floats) -> Performance:
        rejects, overruled, size, *rest = (mean_of(total, squares, self._count) for total, squares in sums.tolist())
        naive, adjusted = (
            Accuracy(bias=bias, rmse=_root(mse), coverage=coverage) for bias, mse, coverage in (rest[::2], rest[1::2])
        )
        return Performance(
            effect=effect,
            rejection_rate=rejects,
            enm=size,
            naive=naive,
            adjusted=adjusted,
            rejection_rate_ignoring_futility=overruled if futility_can_be_overruled(self._scenario) else None,
        )


def _root(square: Figure) -> Figure:
    root = math.sqrt(square.value)
    return Figure(value=root, error=square.error / (2 * root) if root else 0)
