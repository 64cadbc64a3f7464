"""Draws trials and analyses them, a batch at a time, so that memory does not grow with their number."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gssw_core.design.characteristics import checked_accrual
from gssw_core.design.design import Design
from gssw_core.design.scenario import Scenario
from gssw_core.foundation.arrays import Flags, Floats, Wholes
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import LARGEST_Z
from gssw_core.model.structure import Structure
from gssw_core.model.variance import Variance
from gssw_core.sequential.boundaries import Boundaries
from gssw_core.simulation.event_trials import EventTrials
from gssw_core.simulation.fitting import fit_trials, has_decay
from gssw_core.simulation.layout import Layout, Trials
from gssw_core.simulation.normal_trials import normal_trials, with_squares
from gssw_core.simulation.results import SimulationPlan

_BATCH_CELLS = 600_000  # in the largest array
_LARGEST_BATCH = 8192


@dataclass(frozen=True)
class Fits:
    """Every analysis of some trials, as if none had stopped. Estimates are of the benefit beyond the margin."""

    estimates: Floats
    information: Floats
    assignments: Wholes

    @property
    def statistics(self) -> Floats:
        return np.asarray(self.estimates * np.sqrt(self.information))


def stops(statistics: Floats, boundaries: Boundaries) -> tuple[Wholes, Flags]:
    """For each trial, the index of the analysis at which it stops, and whether it rejects there."""
    stages, rejects = np.zeros(len(statistics), dtype=np.int64), np.zeros(len(statistics), dtype=bool)
    goes_on = ~rejects
    for z, lower, upper in zip(statistics.T, boundaries.futility, boundaries.efficacy, strict=True):
        rejects |= goes_on & (z > upper)
        goes_on &= (z > lower) & (z <= upper)
        stages += goes_on
    return stages, rejects


def beyond_null(scenario: Scenario, effect: float) -> float:
    return scenario.hypothesis.direction * effect + scenario.margin


def check_effects(scenario: Scenario, information: Floats, effects: tuple[float, ...], field: str = "effects") -> None:
    if (
        max((abs(effect - scenario.hypothesis.null_effect) for effect in effects), default=0)
        > LARGEST_Z / information.max() ** 0.5
    ):
        raise InputError(field, "must be within a million standard errors of the null hypothesis")


class Simulator:
    """Raises InputError at once if the plan does not suit the design. Each `stream` has its own random numbers."""

    def __init__(self, scenario: Scenario, design: Design, plan: SimulationPlan, stream: int = 0) -> None:
        self.information = checked_accrual(scenario, design).information  # as planned, by assignment
        self._scenario, self._plan, self._stream, self._reml = scenario, plan, stream, plan.variance == "estimated"
        if self._reml:
            Structure.of(scenario.model.variance)
        if len(plan.period_effects) not in (0, scenario.periods):
            raise InputError(
                "period_effects",
                f"must have {scenario.periods} entries, one for each period, not {len(plan.period_effects)}",
            )
        check_effects(scenario, self.information, plan.effects)
        check_effects(scenario, self.information, plan.period_effects, "period_effects")
        self._truth = plan.true_variance or scenario.variance
        outcome = None if plan.normal_outcome else scenario.outcome
        self.layout = layout = Layout(scenario, design, whole_people=outcome is not None)
        self._trend = np.zeros(layout.observed.shape) + (plan.period_effects or 0)
        self._events = []
        if outcome is not None:
            truth, baseline = plan.true_variance or scenario.model.variance, outcome.control + self._trend
            self._events = [
                EventTrials(outcome, layout, baseline + effect * layout.exposures, truth) for effect in plan.effects
            ]

    def batches(self, checkpoint: Checkpoint) -> Iterator[list[Fits]]:
        """The same trials' fits at each effect."""
        plan, size = self._plan, self._batch_size()
        for index, first in enumerate(range(0, plan.replicates, size)):
            count, seed = (
                min(size, plan.replicates - first),
                np.random.SeedSequence(plan.seed, spawn_key=(self._stream, index)),
            )
            if self._events:
                yield [self._fits(np.random.default_rng(seed), count, events, checkpoint) for events in self._events]
            else:
                # An effect in normal data adds to the estimate and changes nothing else, so one fit serves all.
                fits = self._fits(np.random.default_rng(seed), count, None, checkpoint)
                shifts = (self._scenario.hypothesis.direction * effect for effect in plan.effects)
                yield [Fits(fits.estimates + shift, fits.information, fits.assignments) for shift in shifts]

    def _fits(
        self, random: np.random.Generator, count: int, events: EventTrials | None, checkpoint: Checkpoint
    ) -> Fits:
        scenario, assignments = self._scenario, self.layout.assign(random, count)
        sizes = self.layout.sizes[assignments]
        if events is None:
            trials = self._normal_trials(random, count, sizes)
        else:
            trials = events.draw(
                random, count, sizes, squares=self._reml, cohort=scenario.model.is_cohort, checkpoint=checkpoint
            )
        estimates, information = fit_trials(
            self.layout, trials, scenario.variance, reml=self._reml, checkpoint=checkpoint
        )
        return Fits(
            scenario.hypothesis.direction * estimates + scenario.margin,
            information,
            np.broadcast_to(assignments, count),
        )

    def _normal_trials(self, random: np.random.Generator, count: int, sizes: Floats) -> Trials:
        trials = normal_trials(random, count, sizes, self._trend, self._truth)
        if self._reml and isinstance(self._truth, Variance):
            return with_squares(random, trials, self.layout, self._truth, self._scenario.model.is_cohort)
        return trials

    def _batch_size(self) -> int:
        """It depends on the problem alone, so that a seed gives the same trials on any machine."""
        layout, (clusters, periods) = self.layout, self.layout.observed.shape
        groups = len(np.unique(np.vstack([layout.pattern_of, layout.sizes]), axis=1).T)
        cells = [clusters * periods, len(self._plan.effects) * len(layout.analyses) // 4]
        if groups > 1:
            cells.append((periods + 2) ** 2)
        if has_decay(self._scenario.variance):
            cells.append(groups * periods**2)
        has_people = self._scenario.model.is_cohort or (
            isinstance(self._truth, Variance) and self._truth.individual > 0
        )
        if has_people:
            cells.append(layout.visits.size * len(layout.analyses))
        if any(events.needs_people(squares=self._reml, cohort=has_people) for events in self._events):
            cells.append(int(layout.sizes.max()) * periods // 4)
        return max(1, min(_BATCH_CELLS // max(cells), _LARGEST_BATCH))
