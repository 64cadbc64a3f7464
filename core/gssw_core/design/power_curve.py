"""A design's power as its cluster-periods grow or shrink."""

import numpy as np

from gssw_core.design.characteristics import evaluate
from gssw_core.design.design import Design, boundaries_of, design_with
from gssw_core.design.fixed_sample import final_power
from gssw_core.design.scenario import Scenario
from gssw_core.foundation.cancelling import Checkpoint, carry_on
from gssw_core.foundation.limits import MAX_M, MIN_M


def power_by_m(scenario: Scenario, design: Design, checkpoint: Checkpoint = carry_on) -> dict[int, float]:
    """Return the power for known variances of a design's rollout and boundaries, at values of m up to twice its own."""

    def power(m: int) -> float:
        checkpoint()
        if len(scenario.analyses) == 1:
            return final_power(scenario, m, design.switch_times, assigned=design.randomisation is not None)
        return evaluate(
            scenario, design_with(m, design.switch_times, boundaries_of(design), design.randomisation)
        ).power

    largest, points = min(max(2 * design.m, 10), MAX_M), 10 if scenario.model.cells.has_random_sizes else 24
    sizes = (MIN_M + (largest - MIN_M) * np.linspace(0, 1, points) ** 2).round().astype(int).tolist()
    return {m: power(m) for m in sorted({*sizes, design.m})}
