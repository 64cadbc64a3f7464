"""How a design's objective compares with a search's bound, its best design and its other runs."""

from collections.abc import Sequence

from gssw_core.optimiser.result import PROOF_GAP

_NEAR = 1.01


def is_clearly_below(objective: float, other: float) -> bool:
    """Return whether an objective is below another by more than the gap that a proof allows."""
    return objective < other * (1 - PROOF_GAP)


def is_within_gap(objective: float, bound: float, gap: float = PROOF_GAP) -> bool:
    """Return whether an objective exceeds a lower bound by at most this share of it."""
    return objective <= bound * (1 + gap)


def runs_near(objectives: Sequence[float], best: float) -> int:
    """Return how many runs ended within 1% of the best objective, or below it."""
    return sum(objective <= _NEAR * best for objective in objectives)
