"""Draws trials and analyses them, a batch at a time, so that memory does not grow with their number."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gssw_core.analysis.conclusions import benefit_in
from gssw_core.design.characteristics import checked_accrual
from gssw_core.design.design import Design
from gssw_core.design.scenario import Scenario
from gssw_core.estimation.batch.cut import groups_of
from gssw_core.estimation.batch.fitting import check_can_be_fitted, fit_trials
from gssw_core.estimation.batch.layout import Events, Layout, Trials
from gssw_core.estimation.batch.linear import needs_matrices, planned_ratios
from gssw_core.estimation.estimate import Estimate
from gssw_core.foundation.arrays import Floats, Wholes
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import LARGEST_Z
from gssw_core.model.model import Model
from gssw_core.model.specification import Specification
from gssw_core.model.variance import Variance
from gssw_core.simulation.event_trials import EventTrials
from gssw_core.simulation.normal_trials import normal_trials, with_squares
from gssw_core.simulation.ratio_trials import RatioTrials
from gssw_core.simulation.results import SimulationPlan
from gssw_core.simulation.true_effect import true_shares

_BATCH_CELLS = 600_000  # in the largest array
_LARGEST_BATCH = 8192


@dataclass(frozen=True)
class Fits:
    """Every analysis of some trials, as if none had stopped."""

    benefits: Estimate[Floats]  # by trial and analysis
    assignments: Wholes

    @cached_property
    def statistics(self) -> Floats:
        """The Z that meets each boundary."""
        return self.benefits.z


def check_effects(scenario: Scenario, information: Floats, effects: tuple[float, ...], field: str = "effects") -> None:
    """Raise if an effect is too far from the null hypothesis to be computed with."""
    furthest = max((abs(scenario.hypothesis.benefit_of(effect)) for effect in effects), default=0)
    if furthest > LARGEST_Z / information.max() ** 0.5:
        raise InputError(field, "must be within a million standard errors of the null hypothesis")


def specification_of(model: Model, variance: str) -> Specification:
    """Return the analysis that a SimulationPlan's `variance` names."""
    if variance != "plan":
        return model.with_known_variances() if variance == "known" else model.with_estimated_variances()
    if model.plan is None:
        raise InputError("variance", "the scenario has no analysis plan to follow")
    return model.by_plan(model.plan)


class Simulator:
    """Raises InputError at once if the plan does not suit the design. Each `stream` has its own random numbers.

    The effect starts at the `true_switches` if they are given, though the analysis still goes by the design's.
    """

    def __init__(
        self,
        scenario: Scenario,
        design: Design,
        plan: SimulationPlan,
        stream: int = 0,
        true_switches: tuple[int, ...] | None = None,
    ) -> None:
        self.information = checked_accrual(scenario, design).information  # as planned, by assignment
        self._model, self._plan, self._stream = scenario.model, plan, stream
        self._specification = specification = specification_of(self._model, plan.variance)
        self._is_estimated, self._fits_people = specification.known is None, "individual" in specification.structure
        self._truth = plan.true_variance or scenario.variance
        self._has_people = self._fits_people or (isinstance(self._truth, Variance) and self._truth.individual > 0)
        self._check(scenario)
        outcome = None if plan.normal_outcome else scenario.outcome
        self.layout = layout = Layout(scenario, design, whole_people=outcome is not None)
        if plan.variance == "plan":
            check_can_be_fitted(layout, specification)
        self._trend = np.zeros(layout.observed.shape) + (plan.period_effects or 0)
        switched, self._is_as_analysed = np.array(true_switches or design.switch_times), true_switches is None
        self._shares = true_shares(self._model, switched, plan.true_build_up) * layout.observed
        self._events: list[EventTrials | RatioTrials] = []
        if outcome is not None:
            truth, kind = (
                plan.true_variance or self._model.variance,
                RatioTrials if outcome.family.is_ratio else EventTrials,
            )
            baseline = outcome.family.link(outcome.control) + self._trend
            self._events = [kind(outcome, layout, baseline + effect * self._shares, truth) for effect in plan.effects]

    def _check(self, scenario: Scenario) -> None:
        plan = self._plan
        if len(plan.period_effects) not in (0, scenario.periods):
            raise InputError(
                "period_effects",
                f"must have {scenario.periods} entries, one for each period, not {len(plan.period_effects)}",
            )
        check_effects(scenario, self.information, plan.effects)
        check_effects(scenario, self.information, plan.period_effects, "period_effects")
        if plan.normal_outcome and self._model.family.is_ratio:
            raise InputError("normal_outcome", "a ratio is fitted to events, so its outcome cannot be drawn as normal")
        if self._has_people and set(scenario.period_sizes) - {1}:
            raise InputError(
                "scenario.period_sizes", "periods of unequal size cannot go with a cohort, which has one size"
            )
        if isinstance(self._truth, Variance) and not (self._truth.residual or self._model.family.is_ratio):
            raise InputError("true_variance.residual", "is missing")

    def batches(self, checkpoint: Checkpoint, *, mirrored: bool = False) -> Iterator[list[Fits]]:
        """Yield the same trials' fits at each effect.

        If they may be `mirrored`, normal trials come in pairs with opposite errors. The second of a pair has the
        same variance estimates, and so costs nothing to fit.
        """
        plan, is_shifted = self._plan, self._is_as_analysed and not (self._events or self._plan.true_build_up)
        mirrored &= is_shifted
        size = self._batch_size() * (1 + mirrored)
        for index, first in enumerate(range(0, plan.replicates, size)):
            count = min(size, plan.replicates - first)
            seed = np.random.SeedSequence(plan.seed, spawn_key=(self._stream, index))
            if not is_shifted:
                yield [self._fits(seed, count, place, checkpoint) for place in range(len(plan.effects))]
            else:
                # An effect in normal data adds to the estimate and changes nothing else, so one fit serves all.
                fits = self._fits(seed, (count + 1) // 2 if mirrored else count, None, checkpoint)
                fits = _with_mirror_images(fits, self._model.hypothesis.benefit_of(0.0), count) if mirrored else fits
                benefits, shifts = fits.benefits, (self._model.hypothesis.signed(effect) for effect in plan.effects)
                yield [Fits(replace(benefits, value=benefits.value + shift), fits.assignments) for shift in shifts]

    def draw(
        self, random: np.random.Generator, count: int, sizes: Floats, place: int | None, checkpoint: Checkpoint
    ) -> Trials | Events:
        """Return some trials at the effect with this place in the plan, or with no effect."""
        if self._events and place is not None:
            return self._events[place].draw(
                random, count, sizes, squares=self._is_estimated, cohort=self._fits_people, checkpoint=checkpoint
            )
        expected = self._trend if place is None else self._trend + self._plan.effects[place] * self._shares
        trials = normal_trials(random, count, sizes, self.layout, expected, self._truth)
        if self._is_estimated and isinstance(self._truth, Variance):
            return with_squares(random, trials, self.layout, self._truth, self._fits_people)
        return trials

    def _fits(self, seed: np.random.SeedSequence, count: int, place: int | None, checkpoint: Checkpoint) -> Fits:
        random = np.random.default_rng(seed)
        assignments = self.layout.assign(random, count)
        trials = self.draw(random, count, self.layout.sizes[assignments], place, checkpoint)
        estimates = fit_trials(self.layout, trials, self._specification, checkpoint)
        return Fits(benefit_in(self._model.hypothesis, estimates), np.broadcast_to(assignments, count))

    def _batch_size(self) -> int:
        """Return the trials in a batch. That depends on the problem alone, so a seed gives the same on any machine."""
        layout, (clusters, periods, columns), specification = (
            self.layout,
            self.layout.columns.shape,
            self._specification,
        )
        groups = len(groups_of(layout, periods, specification.structure)[0])
        cells = [clusters * periods, len(self._plan.effects) * len(layout.analyses) // 4]
        if groups > 1 or columns > 1:
            cells.append((periods + columns + 1) ** 2)
        if needs_matrices(layout, planned_ratios(layout, specification)):
            cells.append(groups * periods**2 * columns)
        if specification.test == "robust":
            cells.append(clusters * periods * (periods + columns))
        if self._has_people:
            cells.append(layout.visits.size * len(layout.analyses))
        cells += [events.numbers_held(squares=self._is_estimated, cohort=self._has_people) for events in self._events]
        return max(1, min(_BATCH_CELLS // max(cells), _LARGEST_BATCH))


def _with_mirror_images(fits: Fits, centre: float, count: int) -> Fits:
    """Return so many trials: these, and then the same with their estimates reflected about their mean."""
    benefits, rows = fits.benefits, np.arange(count) % len(fits.assignments)
    values = np.concatenate([benefits.value, 2 * centre - benefits.value])[:count]
    freedom = None if benefits.degrees_of_freedom is None else benefits.degrees_of_freedom[rows]
    return Fits(Estimate(values, benefits.standard_error[rows], freedom), fits.assignments[rows])
