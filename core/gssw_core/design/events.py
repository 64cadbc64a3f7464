"""Whether the normal approximation serves a binary or count outcome."""

import math

import numpy as np

from gssw_core.design.assignments import free_rows
from gssw_core.design.cells import cells_of, relative_sizes
from gssw_core.design.characteristics import evaluate
from gssw_core.design.design import Design, boundaries_of, design_with
from gssw_core.design.scenario import Scenario, null_effect

ENOUGH_EVENTS = 20  # in each condition by the first analysis; a rule of thumb


def fewest_events(scenario: Scenario, design: Design) -> float | None:
    """The fewest expected in either condition by the first analysis, under either hypothesis.

    For a binary outcome, non-events count if they are rarer. None for a continuous one.
    """
    if (outcome := scenario.outcome) is None:
        return None
    cells, sizes, first = cells_of(scenario), relative_sizes(scenario), scenario.analyses[0]
    if design.randomisation is None and len(rows := free_rows(scenario)):
        sizes[rows] = sizes[rows].mean()
    measured = design.m * sizes[:, None] * cells.observed(design.switch_times)[:, :first]
    treated = float((measured * cells.exposures[np.array(design.switch_times) - 1, :first]).sum())
    arms = [
        (float(measured.sum()) - treated, outcome.control),
        (treated, outcome.intervention),
        (treated, outcome.control + null_effect(scenario)),
    ]
    return min(size * (min(mean, 1 - mean) if outcome.kind == "binary" else mean) for size, mean in arms)


def error_at_null_variance(scenario: Scenario, design: Design) -> float | None:
    """The type-I error of analyses that use the planned variances. None for a continuous outcome.

    Those are set midway to the alternative, but events vary by their mean, which the null hypothesis puts elsewhere.
    """
    if (outcome := scenario.outcome) is None:
        return None
    planned, null = (
        mean * (1 - mean) if outcome.kind == "binary" else mean
        for mean in ((outcome.control + outcome.intervention) / 2, outcome.control + null_effect(scenario) / 2)
    )
    boundaries = boundaries_of(design).divided_by(math.sqrt(null / planned))
    return evaluate(scenario, design_with(design.m, design.switch_times, boundaries, design.randomisation)).type_i_error
