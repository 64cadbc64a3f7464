"""Estimates, p-values and confidence limits once a test has stopped."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from gssw_core.foundation.display import Summarised
from gssw_core.sequential.boundaries import Boundaries
from gssw_core.sequential.crossing import crossing_probabilities


@dataclass(frozen=True)
class Inference(Summarised):
    """An estimate of the effect with its p-value and confidence limits. For a ratio they are logs.

    In a one-sided trial the p-value is one-sided, and `lower` and `upper` are each a 1 - α limit, so that together
    they make a 1 - 2α interval. In a two-sided trial the p-value is two-sided, and the interval's level is 1 - α.
    """

    _headline = "estimate", "p_value", "lower", "upper"

    estimate: float
    p_value: float
    lower: float
    upper: float


def naive_inference(information: float, z: float, alpha: float) -> Inference:
    """Return what a fixed-sample analysis would report."""
    standard_error = 1 / math.sqrt(information)
    margin = -float(ndtri(alpha)) * standard_error
    estimate = z * standard_error
    return Inference(estimate, float(ndtr(-z)), estimate - margin, estimate + margin)


def stagewise_inference(
    information: Sequence[float], boundaries: Boundaries, stage: int, z: float, alpha: float
) -> Inference:
    """Return inference under the stage-wise ordering; the estimate is median unbiased. Stages count from 1."""
    if stage == 1:
        return naive_inference(information[0], z, alpha)
    observed = boundaries.ending_at(stage, z)
    # In units of the last standard error, tolerances mean the same whatever the outcome's scale.
    fractions = [level / information[stage - 1] for level in information[:stage]]

    def more_extreme(drift: float) -> float:
        return crossing_probabilities(fractions, observed, drift).rejection

    def effect_at(probability: float) -> float:
        reach = 1.0
        while not more_extreme(z - reach) < probability < more_extreme(z + reach):
            reach *= 2
        drift = brentq(lambda d: more_extreme(d) - probability, z - reach, z + reach, xtol=1e-12, maxiter=500)
        return float(drift) / math.sqrt(information[stage - 1])

    return Inference(effect_at(0.5), more_extreme(0), effect_at(alpha), effect_at(1 - alpha))
