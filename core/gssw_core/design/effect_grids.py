"""The true effects at which a design is plotted or simulated."""

from collections.abc import Iterable, Sequence

import numpy as np

from gssw_core.design.scenario import Scenario


def effects_to_plot(scenario: Scenario, *, is_averaged: bool | None = None) -> list[float]:
    """Return rising effects that run from well short of the null hypothesis to well beyond the alternative.

    There are half as many if each figure `is_averaged` over assignments, as it is by default for unequal clusters.
    """
    if is_averaged is None:
        is_averaged = scenario.model.cells.has_random_sizes
    return sorted(scenario.hypothesis.effects_at(step / 16) for step in range(-12, 33, 2 if is_averaged else 1))


def effects_spanning(effects: Sequence[float], count: int = 65) -> tuple[float, ...]:
    """Return evenly spaced effects from the least of these to the greatest, or just one if they are all equal."""
    low, high = min(effects), max(effects)
    return tuple(np.linspace(low, high, count if high > low else 1).tolist())


def rounded_effects(effects: Iterable[float]) -> tuple[float, ...]:
    """Return a grid of effects without the rounding error of its steps, so that 0 is exactly 0."""
    values = list(effects)
    least = 1e-12 * max(map(abs, values))
    return tuple(float(f"{value:.12g}") if abs(value) > least else 0.0 for value in values)


def default_effects(scenario: Scenario) -> tuple[float, ...]:
    """Return the effects to simulate by default: the paper's range for TDS1, scaled to this scenario.

    They include both hypotheses, and no impossible proportion or rate.
    """
    effects = rounded_effects(scenario.hypothesis.effects_at(step / 4) for step in range(-6, 11))
    if (outcome := scenario.outcome) is not None:
        most = 1 if outcome.kind == "binary" else np.inf
        effects = tuple(effect for effect in effects if 1e-13 < outcome.mean_at(effect) < most - 1e-13)
    return tuple(sorted(effects))
