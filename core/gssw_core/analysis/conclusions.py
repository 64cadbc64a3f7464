"""Estimates, p-values and limits once a trial has stopped.

The direction and margin are applied in `benefit_in` on the way in, and in `_reported` on the way out.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from gssw_core.analysis.rule import Decision, StoppingRule
from gssw_core.estimation.estimate import Estimate
from gssw_core.model.hypothesis import Hypothesis, Number
from gssw_core.sequential.inference import Inference, naive_inference, stagewise_inference


def benefit_in(hypothesis: Hypothesis, effect: Estimate[Number]) -> Estimate[Number]:
    """Return an estimate of intervention minus control as one of the benefit beyond the null hypothesis."""
    return replace(effect, value=hypothesis.benefit_of(effect.value))


def conclusions(
    rule: StoppingRule,
    information: Sequence[float],
    benefit: Estimate[float],
    decision: Decision,
    *,
    was_overruled: bool = False,
) -> tuple[Inference, Inference]:
    """Return the naive and the adjusted results after a stop at the last of these information levels.

    Both are found for the normal value with the statistic's tail probability, and are then carried back to t.
    """
    z, stage, alpha = float(benefit.z), len(information), rule.hypothesis.alpha
    is_harm = decision == "harm"
    fractions = [level / information[-1] for level in information]

    def stagewise(*, obeying: bool) -> Inference:
        ordering = rule.ordering(after_harm=is_harm, obeying=obeying)
        return stagewise_inference(fractions, ordering, stage, z / rule.inflation, alpha)

    adjusted = stagewise(obeying=False)
    if not (rule.is_binding or was_overruled or is_harm):
        # Ignoring futility boundaries lowers both limits, which is conservative for the lower one only.
        adjusted = replace(adjusted, upper=max(adjusted.upper, stagewise(obeying=True).upper))
    return _reported(rule.hypothesis, benefit, naive_inference(1, z, alpha), 1), _reported(
        rule.hypothesis, benefit, adjusted, rule.inflation
    )


def interval_within(hypothesis: Hypothesis, benefit: Estimate[float], z: float) -> tuple[float, float]:
    """Return the effects that would not be rejected with this critical value on either side."""
    lower, upper = sorted(hypothesis.effect_of(benefit.shifted_by([-z, z])).tolist())
    return lower, upper


def effect_at(hypothesis: Hypothesis, benefit: Estimate[float], z: float | None) -> float | None:
    """Return the estimate that would have this Z, in the outcome's own sign, if it were as precise as the `benefit`."""
    return (
        None if z is None else hypothesis.effect_of(float(replace(benefit, value=0.0).shifted_by(hypothesis.signed(z))))
    )


def suggests_harm(hypothesis: Hypothesis, benefit: Estimate[float], adjusted: Inference) -> bool:
    """Return whether the intervention is significantly worse than control, by the naive test or a two-sided one."""
    is_worse = benefit.value < hypothesis.margin
    is_significant = (
        hypothesis.sides == 2 and adjusted.p_value <= 2 * hypothesis.alpha and hypothesis.signed(adjusted.estimate) < 0
    )
    return bool(is_worse and (is_significant or benefit.shifted_by(-ndtri(hypothesis.alpha)) < hypothesis.margin))


def _reported(hypothesis: Hypothesis, benefit: Estimate[float], drifts: Inference, inflation: float) -> Inference:
    """Return results that are drifts of the normal statistic as effects, with a two-sided p-value if need be."""
    offsets = inflation * np.array([drifts.estimate, drifts.lower, drifts.upper]) - benefit.z
    estimate, *limits = hypothesis.effect_of(benefit.shifted_by(offsets)).tolist()
    p_value = drifts.p_value if hypothesis.sides == 1 else 2 * max(min(drifts.p_value, 1 - drifts.p_value), 0)
    return Inference(estimate, p_value, min(limits), max(limits))
