"""Estimates, p-values and confidence limits once a test has stopped."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from gssw_core.sequential.boundaries import Boundaries
from gssw_core.sequential.crossing import crossing_probabilities


@dataclass(frozen=True)
class Inference:
    """`lower` and `upper` are each a one-sided 1-α limit; together they make a two-sided 1-2α interval."""

    estimate: float
    p_value: float
    lower: float
    upper: float


def naive_inference(information: float, z: float, alpha: float) -> Inference:
    """What a fixed-sample analysis would report."""
    standard_error = 1 / math.sqrt(information)
    margin = -float(ndtri(alpha)) * standard_error
    estimate = z * standard_error
    return Inference(estimate, float(ndtr(-z)), estimate - margin, estimate + margin)


def stagewise_inference(
    information: Sequence[float], boundaries: Boundaries, stage: int, z: float, alpha: float
) -> Inference:
    """Inference under the stage-wise ordering; the estimate is median unbiased. Stages count from 1."""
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
