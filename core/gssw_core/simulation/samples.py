"""The statistics of many trials under each hypothesis, from which error rates and sizes are counted."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gssw_core.analysis.rule import EFFICACY, StoppingRule
from gssw_core.design.calibration import Figure, SimulatedRates
from gssw_core.design.design import Design
from gssw_core.design.scenario import Scenario, estimates_variances
from gssw_core.foundation.arrays import Flags, Floats
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.simulation.batches import Simulator
from gssw_core.simulation.monte_carlo import mean_of
from gssw_core.simulation.results import SimulationPlan


@dataclass(frozen=True)
class Sample:
    """Z by trial and analysis, as if no trial had stopped."""

    m: int
    null: Floats
    alternative: Floats
    drifts: Floats  # about the part of the latter that is the effect
    measurements: Floats  # by trial and analysis

    def false_rejections(self, rule: StoppingRule) -> Flags:
        """Return which trials show a benefit under the null hypothesis, if they overrule any non-binding futility."""
        return np.asarray(rule.binding_part().stops(self.null)[1] == EFFICACY)

    def rates(self, rule: StoppingRule) -> SimulatedRates:
        """Return the error rates and sizes that a rule has in these trials."""

        def mean(scores: Floats | Flags) -> Figure:
            return mean_of(float(scores.sum()), float((scores.astype(float) ** 2).sum()), len(scores))

        (null_stages, _), (stages, decisions) = rule.stops(self.null), rule.stops(self.alternative)
        trials = np.arange(len(stages))
        return SimulatedRates(
            m=self.m,
            type_i_error=mean(float(rule.hypothesis.sides) * self.false_rejections(rule)),
            power=mean(decisions == EFFICACY),
            enm_null=mean(self.measurements[trials, null_stages]),
            enm_alternative=mean(self.measurements[trials, stages]),
            max_measurements=self.measurements[:, -1].mean(),
        )


def under_each_hypothesis(scenario: Scenario, **settings: Any) -> SimulationPlan:
    """Return the plan that simulates the null hypothesis and then the alternative."""
    return SimulationPlan(effects=(scenario.hypothesis.null_effect, scenario.hypothesis.alternative_effect), **settings)


def sample_of(
    scenario: Scenario,
    design: Design,
    plan: SimulationPlan,
    stream: int,
    checkpoint: Checkpoint,
    on_share: Callable[[float], None] | None = None,
    true_switches: tuple[int, ...] | None = None,
) -> Sample:
    """Simulate a plan whose last effect is the alternative. If it has no other, the null's statistics are the same."""
    simulator, parts, done = Simulator(scenario, design, plan, stream, true_switches), [], 0
    for batch in simulator.batches(checkpoint, mirrored=plan.variance == "plan"):
        null, alternative = batch[0], batch[-1]
        drifts = scenario.hypothesis.effect_to_detect / alternative.benefits.standard_error
        if alternative.benefits.degrees_of_freedom is not None:  # about as much less as Z is than t
            drifts = drifts / np.sqrt(1 + drifts**2 / (2 * alternative.benefits.degrees_of_freedom))
        parts.append((null.statistics, alternative.statistics, drifts, simulator.layout.measurements[null.assignments]))
        done += len(drifts)
        if on_share is not None:
            on_share(done / plan.replicates)
    return Sample(design.m, *map(np.concatenate, zip(*parts, strict=True)))


def is_quick_to_fit(scenario: Scenario) -> bool:
    """Return whether the fit that estimates the variances has the closed form that takes microseconds."""
    model = scenario.model
    specification = (
        model.by_plan(model.plan) if model.plan and estimates_variances(scenario) else model.with_estimated_variances()
    )
    is_plain = (
        set(specification.structure.parameters) <= {"cluster", "cluster_period", "individual"}
        and specification.test != "robust"
    )
    return (
        is_plain and model.has_one_covariance and model.variance.retention == 1 and not set(scenario.period_sizes) - {1}
    )
