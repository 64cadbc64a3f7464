"""Whether the normal approximation serves a binary or count outcome."""

import math

import numpy as np

from gssw_core.design.characteristics import evaluate
from gssw_core.design.design import Design, boundaries_of, design_with
from gssw_core.design.scenario import Scenario

ENOUGH_EVENTS = 20  # in each condition by the first analysis; a rule of thumb


def fewest_events(scenario: Scenario, design: Design) -> float | None:
    """Return the fewest events expected in either condition by the first analysis, under either hypothesis.

    For a binary outcome, non-events count if they are rarer. None for a continuous one.
    """
    if (outcome := scenario.outcome) is None:
        return None
    cells, sizes, first = scenario.model.cells, scenario.model.cells.cluster_sizes, scenario.analyses[0]
    sizes = sizes.copy()
    if design.randomisation is None and len(rows := scenario.model.cells.free_rows):
        sizes[rows] = sizes[rows].mean()
    measured = design.m * sizes[:, None] * (cells.observed(design.switch_times) * cells.period_sizes)[:, :first]
    treated = float((measured * cells.exposures[np.array(design.switch_times) - 1, :first]).sum())
    arms = [
        (float(measured.sum()) - treated, outcome.control),
        (treated, outcome.intervention),
        (treated, float(outcome.mean_at(scenario.hypothesis.null_effect))),
    ]
    return min(
        size * (min(mean, 1 - mean) if outcome.kind == "binary" else mean * outcome.follow_up) for size, mean in arms
    )


def error_at_null_variance(scenario: Scenario, design: Design) -> float | None:
    """Return the type-I error of analyses that use the planned variances, for a difference in proportions or rates."""
    if scenario.outcome is None or scenario.outcome.family.is_ratio:
        return None
    boundaries = boundaries_of(design).divided_by(math.sqrt(null_variance_ratio(scenario)))
    return evaluate(scenario, design_with(design.m, design.switch_times, boundaries, design.randomisation)).type_i_error


def null_variance_ratio(scenario: Scenario) -> float:
    """Return the outcome's variance under the null hypothesis, as a multiple of the planned one.

    That is set midway to the alternative, but events vary by their mean, which the null hypothesis puts elsewhere.
    """
    if (outcome := scenario.outcome) is None or outcome.family.is_ratio:
        return 1.0
    planned, null = (
        mean * (1 - mean) if outcome.kind == "binary" else mean
        for mean in (
            (outcome.control + outcome.intervention) / 2,
            outcome.control + scenario.hypothesis.null_effect / 2,
        )
    )
    return null / planned
